import polars as pl
import pytest
from longhaul.data.airline import FLEET_TYPES
from longhaul.data.generator import generate_case
from longhaul.data.sizes import ALL_PRESETS, MAX_FLEETS, PRESETS, Network
from longhaul.data.timetable import MAX_FLYING_HOURS
from longhaul.formats.case.contents import read_settings
from longhaul.report.verify import verify_plan
from longhaul.schemas.errors import InputError
from longhaul.schemas.ingest import (
    Barred,
    Fleets,
    InputWarnings,
    LegCosts,
    Legs,
    MaintenanceStations,
    Recaptures,
    Trips,
)
from longhaul.schemas.ip import Rotations
from longhaul.tasks.ingest import ingest_case


def ingested(case, folder, overrides=None):
    """The case as a run would read it, with the generator's own rotations as the plan."""
    case.write(folder)
    settings = read_settings(folder, overrides or {})
    tables = ingest_case(folder, settings)
    plan = case.rotations.join(tables[Legs], on=["flight", "origin", "destination", "day"])
    return {**tables, Rotations: Rotations.frame(plan)}, settings


def test_the_presets_have_the_sizes_of_the_thesis():
    assert list(PRESETS.items()) == [
        ("P1", (126, 2)),
        ("P2", (408, 2)),
        ("P3", (360, 4)),
        ("P4", (536, 4)),
        ("P5", (546, 7)),
        ("P6", (1162, 11)),
    ]
    assert len(FLEET_TYPES) == MAX_FLEETS


@pytest.mark.parametrize(("seed", "size"), list(enumerate([*PRESETS.values(), (20, 1), (41, 2), (151, 3), (321, 16)])))
def test_the_current_fleeting_is_flown_by_exactly_the_aircraft_given(tmp_path, size, seed):
    tables, settings = ingested(generate_case(*size, seed), tmp_path)
    verdict = verify_plan(tables, settings)
    assert (tables[Legs].height, tables[Fleets].height) == tuple(size)
    assert verdict.faults == ()
    assert verdict.aircraft_used == dict(tables[Fleets].select("fleet", "aircraft").iter_rows())
    assert tables[Rotations].join(tables[Legs], on="leg").filter(pl.col("fleet") != pl.col("current_fleet")).is_empty()
    assert tables[InputWarnings]["message"].to_list() == []


@pytest.mark.parametrize("network", [Network.SHORT_HAUL, Network.MIXED])
@pytest.mark.parametrize(("seed", "size"), list(enumerate([(101, 2), (250, 3), (423, 4)])))
def test_so_is_that_of_a_short_haul_or_mixed_network(tmp_path, network, size, seed):
    tables, settings = ingested(generate_case(*size, seed, network), tmp_path)
    verdict = verify_plan(tables, settings)
    assert (tables[Legs].height, tables[Fleets].height) == size
    assert (settings.maintenance.duration_minutes, settings.maintenance.max_elapsed_hours) == (360, 96)
    assert verdict.faults == ()
    assert verdict.aircraft_used == dict(tables[Fleets].select("fleet", "aircraft").iter_rows())
    assert (tables[Legs]["block_minutes"].max() > 300) == (network is Network.MIXED)


def test_a_short_haul_case_looks_like_an_airline(tmp_path):
    case = generate_case(1400, 5, 0, Network.SHORT_HAUL)
    tables, _ = ingested(case, tmp_path)
    legs, schedule = tables[Legs], case.tables["schedule"]
    assert 24 < legs.height / tables[Fleets]["aircraft"].sum() < 31
    assert legs["block_minutes"].is_between(60, 300).all()
    assert (schedule["days"] == "1234567").mean() > 0.85
    assert schedule.group_by("origin", "destination").len()["len"].max() >= 5  # a shuttle
    flown = tables[Rotations].join(legs, on="leg").sort("fleet", "rotation", "position")
    ground = (pl.col("departure_minute").shift(-1) - pl.col("departure_minute") - pl.col("block_minutes")) % 10_080
    nights = flown.filter(ground.over("fleet", "rotation") > 300)
    away = nights.join(
        tables[MaintenanceStations], left_on=["fleet", "destination"], right_on=["fleet", "station"], how="anti"
    )
    assert away.height > 0.4 * nights.height
    at_hub = legs.filter(origin="ORD")["departure_minute"] % 1440
    assert (at_hub // 20).n_unique() < 0.6 * 16.5 * 3  # banks leave much of the day's twenty minutes empty


@pytest.mark.parametrize(("seed", "size"), list(enumerate([(100, 2), (351, 3), (1200, 5), (2601, 16), (800, 16)])))
def test_a_whole_airline_has_a_plan_that_cancels_nothing(tmp_path, size, seed):
    tables, settings = ingested(generate_case(*size, seed, Network.AIRLINE), tmp_path)
    assert (tables[Legs].height, tables[Fleets].height) == size
    assert tables[Rotations].height == tables[Legs].height
    assert verify_plan(tables, settings).faults == ()
    assert tables[InputWarnings]["message"].to_list() == []


def test_the_airline_preset_has_a_plan_and_both_short_and_long_haul(tmp_path):
    size, network = ALL_PRESETS["AIRLINE"]
    case = generate_case(*size, 0, network)
    tables, settings = ingested(case, tmp_path)
    legs, fleets, bases = tables[Legs], tables[Fleets], tables[MaintenanceStations]
    verdict = verify_plan(tables, settings)
    assert (verdict.faults, tables[Rotations].height, fleets.height) == ((), 4500, 10)
    assert settings.generated
    assert settings.rules.cancel_penalty == 100_000
    assert 1 < fleets["aircraft"].sum() / sum(verdict.aircraft_used.values()) < 1.06
    assert bases.group_by("fleet").len()["len"].is_between(2, 4).all()
    assert 0.3 < (case.tables["schedule"]["days"] == "1234567").mean() < 0.7
    assert tables[Barred].filter(reason="range").height > 0

    flown = tables[Rotations].join(legs, on="leg").sort("fleet", "rotation", "position")
    assert flown["fleet"].equals(flown["current_fleet"])
    is_wide = pl.col("fleet").is_in([fleet.fleet for fleet in FLEET_TYPES])
    wide, narrow = flown.filter(is_wide), flown.filter(~is_wide)
    assert 0.2 < (wide["block_minutes"] > 300).mean() < 0.8
    assert narrow["block_minutes"].max() <= 300
    assert narrow.select(pl.len().over("string").is_between(20, 40).mean()).item() > 0.85
    ground = (pl.col("departure_minute").shift(-1) - pl.col("departure_minute") - pl.col("block_minutes")) % 10_080
    nights = narrow.filter(ground.over("fleet", "rotation") > 300)
    away = nights.join(bases, left_on=["fleet", "destination"], right_on=["fleet", "station"], how="anti")
    assert away.height > 0.3 * nights.height


def test_it_is_flyable_with_through_flights_and_a_flying_limit_too(tmp_path):
    overrides = {"rules.through_flights": True, "maintenance.max_flying_hours": MAX_FLYING_HOURS}
    tables, settings = ingested(generate_case(*PRESETS["P4"], 1), tmp_path, overrides)
    assert tables[Legs]["through_leg"].count() > 0
    assert verify_plan(tables, settings).faults == ()


def test_a_large_case_looks_like_an_airline(tmp_path):
    case = generate_case(*PRESETS["P6"], 2)
    tables, _ = ingested(case, tmp_path)
    legs, schedule, bases = tables[Legs], case.tables["schedule"], tables[MaintenanceStations]
    assert 12 < legs["block_minutes"].sum() / 60 / 7 / tables[Fleets]["aircraft"].sum() < 16  # hours a day
    assert 6 < legs["block_minutes"].mean() / 60 < 11
    assert 35 <= legs["origin"].n_unique() <= 55
    assert bases["station"].n_unique() == 8
    assert bases.group_by("fleet").agg(pl.col("station").sort())["station"].n_unique() > 5
    assert tables[Barred].filter(reason="range").height > 0
    assert 0.3 < (schedule["days"] == "1234567").mean() < 0.8
    assert schedule["flight"].is_duplicated().any()  # tag flights
    assert schedule["departure"].min() >= "07:00"
    assert schedule["arrival"].min() >= "05:00"
    assert case.tables["demand"].height == legs.height


@pytest.mark.parametrize("fleets", [2, 3])
def test_the_smallest_sizes_are_met_exactly(fleets):
    for legs in range(20 * fleets, 20 * fleets + 7):
        assert generate_case(legs, fleets, seed=legs).rotations.height == legs


@pytest.mark.parametrize("network", list(Network))
def test_itineraries_share_out_the_same_passengers(tmp_path, network):
    by_leg, _ = ingested(generate_case(420, 3, 1, network), tmp_path / "legs")
    case = generate_case(420, 3, 1, network, itineraries=True)
    tables, _ = ingested(case, tmp_path / "itineraries")
    assert tables[InputWarnings]["message"].to_list() == []  # every trip can be made
    assert tables[Trips].height == case.tables["itineraries"].height + 420
    assert tables[LegCosts]["demand"].equals(by_leg[LegCosts]["demand"])
    assert 0.1 < 1 - case.tables["demand"]["demand"].sum() / (by_leg[LegCosts]["demand"].sum() / 3) < 0.5
    assert tables[Recaptures].height > 0


def test_the_seed_decides_the_case():
    first, again, other = (generate_case(126, 2, seed) for seed in (5, 5, 6))
    assert all(table.equals(again.tables[name]) for name, table in first.tables.items())
    assert not first.tables["schedule"].equals(other.tables["schedule"])


@pytest.mark.parametrize(
    ("legs", "fleets", "blamed"),
    [(12_001, 11, ["--legs"]), (59, 3, ["--legs"]), (500, 17, ["--fleets"]), (0, 0, ["--fleets", "--legs"])],
)
def test_a_size_out_of_range_is_refused(legs, fleets, blamed):
    with pytest.raises(InputError) as refusal:
        generate_case(legs, fleets)
    assert [problem.file for problem in refusal.value.problems] == blamed
