"""Each remedy is followed from its words alone, and brute force judges the outcome."""

import re
from functools import cache

import polars as pl
import pytest
from brute_force import brute_force
from longhaul.formats.case.contents import apply_overrides
from longhaul.schemas.ingest import Barred, Fleets, LegCosts, Legs, MaintenanceStations, OptionalLegs, Stations, Turns
from longhaul.solver import Deadline, SearchOptions
from longhaul.solver.lp import layered_rounds
from longhaul.tasks.diagnosis import inquiry
from longhaul.tasks.diagnosis.remedies import diagnose
from small_cases import small_case
from stage_run import changed


def findings(tables, settings):
    table, plan = diagnose(tables.__getitem__, settings, SearchOptions(threads=1), Deadline(), infeasible=True)
    assert plan is None
    return table


def has_plan(tables, settings):
    return brute_force(tables, settings).optimum is not None


def items(words):
    return re.split(", | and ", words)


def with_cells(table, key, column, values):
    edited = pl.col(key).replace_strict(values, default=pl.col(column), return_dtype=table[column].dtype)
    return table.with_columns(edited.alias(column))


def with_optional(tables, legs, cost):
    prices = dict.fromkeys(OptionalLegs.polars_schema(), 0.0) | {"cost": float(cost)}
    return tables | {OptionalLegs: OptionalLegs.frame([prices | {"leg": leg} for leg in legs])}


def followed(message, tables, settings):
    """The case after the edits that a message asks for."""
    tables, how = dict(tables), message.rpartition("To try it, ")[2]
    how = how[0].lower() + how[1:]
    settings = apply_overrides(settings, dict(re.findall(r"--set (\S+)=(\S+)", how)))
    if edit := re.search(r"set (\w+) to (\d+) for (.+) in fleets.csv", how):
        tables[Fleets] = with_cells(tables[Fleets], "fleet", edit[1], dict.fromkeys(items(edit[3]), int(edit[2])))
    if edit := re.search(r"empty (.+) in fleets.csv", how):
        tables[Fleets] = tables[Fleets].with_columns(pl.when(False).then(name).alias(name) for name in items(edit[1]))
    if counts := {fleet: int(count) for fleet, count in re.findall(r"(\w+) from \d+ to (\d+)", how)}:
        tables[Fleets] = with_cells(tables[Fleets], "fleet", "aircraft", counts)
    for fleets, minutes, station in re.findall(r"(?:give|,|and) (.+?) a turn of (\d+) at (\w+)", how):
        rows = Turns.frame([{"fleet": f, "station": station, "turn_minutes": int(minutes)} for f in items(fleets)])
        tables[Turns] = pl.concat([rows, tables[Turns]]).unique(["fleet", "station"], keep="first")
    if "maintenance.csv" in how:
        rows = [{"fleet": fleet, "station": station} for fleet, station in re.findall(r"(\w+) at (\w+)", how)]
        tables[MaintenanceStations] = pl.concat([tables[MaintenanceStations], MaintenanceStations.frame(rows)])
    if "stations.csv" in how:
        slots = {station: int(count) for count, station in re.findall(r"(\d+) at (\w+)", how)}
        tables[Stations] = with_cells(tables[Stations], "station", "maintenance_slots", slots)
    if "locks.csv" in how:
        freed = [leg for leg, flight in tables[Legs].select("leg", "flight").rows() if f"{flight} " in how]
        lifted = (pl.col("reason") == "lock") & (pl.col("leg").is_in(freed) | ("every row" in how))
        tables[Barred] = tables[Barred].filter(~lifted)
    if "optional.csv" in how:
        legs = [leg for leg, flight in tables[Legs].select("leg", "flight").rows() if f" {flight} " in message]
        tables = with_optional(tables, legs, 0)
    elif "cancel_penalty" in how:
        tables = with_optional(tables, tables[Legs]["leg"], settings.rules.cancel_penalty)
    if "through_flights=false" in how:
        tables[Legs] = tables[Legs].with_columns(through_leg=pl.lit(None, pl.Int64))
    return tables, settings


@cache
def spoilt_case(feature, spoilt):
    """The first small case that has a plan until this is done to it."""
    for seed in range(200):
        tables, settings = small_case(seed, **dict.fromkeys(filter(None, [feature]), True))
        rules = settings.maintenance
        maintenance = {
            "max_elapsed_hours": rules.max_elapsed_hours - 6,
            "max_flying_hours": 24,
            "duration_minutes": rules.duration_minutes + 900,
        }
        if spoilt in maintenance:
            settings = changed(settings, maintenance={spoilt: maintenance[spoilt]})
        elif spoilt == "turn_minutes":
            tables[Fleets] = tables[Fleets].with_columns(pl.col("turn_minutes") + 45)
        elif spoilt == "base":
            tables[MaintenanceStations] = tables[MaintenanceStations].filter(pl.col("station") != "AAA")
        if not has_plan(tables, settings) and has_plan(*small_case(seed)):
            return tables, settings
    raise AssertionError("no such case")


@pytest.mark.parametrize(
    ("feature", "spoilt", "cause"),
    [
        (None, "max_elapsed_hours", "max_elapsed_hours"),
        (None, "max_flying_hours", "max_flying_hours"),
        (None, "duration_minutes", "duration_minutes"),
        (None, "turn_minutes", "turns"),
        (None, "base", "bases"),
        *((rule, None, rule) for rule in ("locks", "max_changes", "through_flights", "turns", "fleet_maintenance")),
        ("max_cycles", None, "max_cycles"),
        ("hangars", None, "maintenance_slots"),
    ],
)
def test_the_cause_is_among_the_remedies_and_each_gives_a_plan_as_worded(feature, spoilt, cause):
    case = spoilt_case(feature, spoilt)
    remedies = findings(*case).filter(pl.col("message").str.contains("would give a plan.*To try it"))
    assert {cause, "cancellations"} <= set(remedies["cause"])
    for message in remedies["message"]:
        assert has_plan(*followed(message, *case)), message
        if "Cancelling" in message:
            tables, settings = case
            free = tables | {LegCosts: tables[LegCosts].with_columns(cost=0.0)}
            fewest = brute_force(with_optional(free, tables[Legs]["leg"], 1), settings).optimum
            assert message.startswith(f"Cancelling {round(fewest)} leg")
        elif smaller := re.search(r", and (\d+) would not.*=(\d+)$", message):
            assert not has_plan(*followed(message.removesuffix(smaller[2]) + smaller[1], *case)), message
    assert "may do" not in " ".join(remedies["message"])


def test_two_faults_get_a_remedy_in_two_parts():
    tables, settings = spoilt_case(None, "max_flying_hours")
    tables = tables | {Fleets: tables[Fleets].with_columns(pl.col("aircraft") // 2)}
    case = tables, changed(settings, maintenance={"max_flying_hours": 6})
    parts = findings(*case).filter(cause="part")["message"].to_list()
    assert len(parts) > 1
    for message in parts:
        assert not has_plan(*case)
        case = followed(message, *case)
    assert has_plan(*case)


def test_a_kind_is_called_no_help_only_if_all_of_it_gives_no_plan():
    tables, settings = small_case(0)
    tables[Fleets] = tables[Fleets].with_columns(aircraft=pl.Series([1] + [0] * (len(tables[Fleets]) - 1)))
    assert (
        "more hours between checks, shorter checks" in findings(tables, settings).filter(cause="no_help")["message"][0]
    )
    assert not has_plan(tables, changed(settings, maintenance={"enabled": False}))


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_way_of_large_cases_gives_remedies_that_work(seed, monkeypatch):
    monkeypatch.setattr(inquiry, "MOST_LEGS_TO_COUNT_AT_ONCE", 0)
    monkeypatch.setattr(inquiry, "ROUNDS", 1)
    tables, settings = small_case(seed)
    tables[Fleets] = tables[Fleets].with_columns(pl.col("aircraft") // 2)
    found = findings(tables, settings)
    for cause in ("add_aircraft", "cancellations"):
        assert has_plan(*followed(" ".join(found.filter(cause=cause)["message"]), tables, settings))


def pasted(found, tables):
    """The case with the printed rows as its optional.csv."""
    rows = pl.read_csv("\n".join(found.filter(cause="optional_row")["message"]).encode())
    legs = tables[Legs].join(rows, on=["flight", "origin", "day"])["leg"]
    assert len(legs) == found.filter(cause="cancellations")["amount"].item()
    return with_optional(tables, legs, 0)


@pytest.fixture
def as_a_whole_airline(monkeypatch):
    monkeypatch.setattr(layered_rounds, "MOST_LEGS_FOR_STRINGS", 0)


@pytest.mark.usefixtures("as_a_whole_airline")
@pytest.mark.parametrize(
    ("feature", "spoilt", "cause"),
    [(None, "max_elapsed_hours", "max_elapsed_hours"), (None, "base", "bases"), ("locks", None, "locks")],
)
def test_a_whole_airline_gets_remedies_that_work_with_the_smallest_first(feature, spoilt, cause):
    tables, settings = spoilt_case(feature, spoilt)
    found = findings(tables, settings)
    remedies = found.filter(pl.col("message").str.contains("would give a plan.*To try it"))
    causes = remedies["cause"].to_list()
    assert causes.index(cause) < causes.index("cancellations")
    assert has_plan(pasted(found, tables), settings)
    for message in remedies.filter(pl.col("cause") != "cancellations")["message"]:
        assert has_plan(*followed(message, tables, settings)), message
        if smaller := re.search(r", and (\d+) would not.*=(\d+)$", message):
            assert not has_plan(*followed(message.removesuffix(smaller[2]) + smaller[1], tables, settings)), message


@pytest.mark.usefixtures("as_a_whole_airline")
@pytest.mark.parametrize("hours", [None, 14])
def test_a_whole_airline_that_is_short_of_aircraft_is_told_which_to_add(hours):
    tables, settings = small_case(0)
    tables[Fleets] = tables[Fleets].with_columns(pl.col("aircraft") // 2)
    case = tables, changed(settings, maintenance={"max_elapsed_hours": hours} if hours else {})
    for message in findings(*case).filter(cause="part" if hours else "add_aircraft")["message"]:
        assert not has_plan(*case)
        case = followed(message, *case)
    assert has_plan(*case)


def test_an_imbalance_that_the_ferries_on_offer_cannot_mend_is_named():
    tables, settings = small_case(0, unbalanced=True, ferries=True)
    ferries = tables[Legs].filter("ferry")
    bars = ferries.join(tables[Fleets], how="cross").with_columns(reason=pl.lit("range"), detail=pl.lit("too far"))
    tables[Barred] = pl.concat([tables[Barred], Barred.frame(bars)])
    found = findings(tables, settings)
    assert found.select("cause", "proven").rows()[:2] == [("ferries", False), ("unbalanced", False)]
    assert "The ferries on offer cannot mend that" in found["message"][1]
    assert not set(found["leg"]) & set(ferries["leg"])
    assert "cancellations" in found["cause"]
