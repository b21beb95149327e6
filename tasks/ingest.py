"""The ingest stage: a user's files in; legs in UTC, and their cost on each fleet, out."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import UTC, datetime, time, timedelta
from pathlib import Path

import polars as pl

from ..formats.case.balance import excess_arrivals
from ..formats.case.connections import pair_through_flights
from ..formats.case.contents import Case, read_whole_case
from ..formats.case.other_readings import MISFIT
from ..formats.case.schedule import Leg, named
from ..formats.tables.findings import Findings, counted, listed
from ..formats.tables.notes import PASSED_OVER
from ..schemas.ingest import (
    Barred,
    FileReadings,
    Fleets,
    InputWarnings,
    LegCosts,
    Legs,
    MaintenanceStations,
    OptionalLegs,
    Recaptures,
    Stations,
    Trips,
    Turns,
)
from ..schemas.settings import Settings
from ..schemas.table import WEEK_MINUTES
from .costing.ferries import candidate_ferries
from .costing.leg_costs import barred, leg_costs, optional_legs
from .costing.trips import recapture_table, trip_table
from .stage import Stage, StageContext, StageOutput, Tables


def ingest_case(case: Path, settings: Settings) -> Tables:
    """Every table of the stage, or an `InputError` with every problem of the case."""
    findings = Findings()
    contents, rules = read_whole_case(case, settings, findings), settings.rules
    through = pair_through_flights(contents.legs, rules.max_through_stop_minutes) if rules.through_flights else {}
    fleets = Fleets.frame(contents.rows("fleets")).with_columns(
        pl.col("cost_per_departure", "cost_per_aircraft").fill_null(0)
    )
    turns = _turns(contents)
    ferries = candidate_ferries(contents, through, turns, settings) if rules.ferries else []
    with_ferries = replace(contents, legs=contents.legs + ferries)
    bars = barred(with_ferries)
    bases = [row for row in contents.rows("maintenance") if row["station"] in contents.stations]

    _flag_imbalance(contents, ferries, settings, findings)
    _flag_missing_demand(contents, findings)
    _flag_current_fleeting(contents, Barred.without_locks(bars).filter(pl.col("leg") < len(contents.legs)), findings)
    _flag_short_stops(contents, through, turns, findings)
    if settings.maintenance.enabled and (baseless := set(fleets["fleet"]) - {row["fleet"] for row in bases}):
        message = f"No station of the schedule can check {listed(sorted(baseless))}, so no leg can be given to them."
        findings.warn(contents.tables["maintenance"].file, message)
    warnings = pl.DataFrame(findings.warnings, schema=InputWarnings.polars_schema(), orient="row")
    # A terminal shows only the first few.
    is_grave, is_routine = (
        pl.col("message").str.contains(f"^({words})") for words in (MISFIT, f"Left out|{PASSED_OVER}")
    )
    return {
        Legs: _legs(contents.legs, ferries, through, settings),
        Fleets: fleets,
        Stations: Stations.frame([asdict(station) for station in contents.stations.values()]).sort("station"),
        MaintenanceStations: MaintenanceStations.frame(bases).sort("fleet", "station"),
        Turns: pl.DataFrame([(*key, turns[key]) for key in sorted(turns)], Turns.polars_schema(), orient="row"),
        LegCosts: leg_costs(with_ferries, fleets, settings),
        Barred: bars,
        OptionalLegs: optional_legs(contents, len(ferries), settings),
        Trips: trip_table(contents),
        Recaptures: recapture_table(contents),
        FileReadings: _readings(contents, findings),
        InputWarnings: warnings.sort(~is_grave, is_routine, "file", "row", "message"),
    }


def _legs(scheduled: list[Leg], ferries: list[Leg], through: dict[int, int], settings: Settings) -> pl.DataFrame:
    legs = scheduled + ferries
    monday = datetime.combine(settings.week, time(), UTC)
    kept = ("flight", "origin", "destination", "day", "block_minutes", "distance_km", "current_fleet")
    columns = {name: [getattr(leg, name) for leg in legs] for name in kept} | {
        "leg": list(range(len(legs))),
        "departure_utc": [monday + timedelta(minutes=leg.departure) for leg in legs],
        "arrival_utc": [monday + timedelta(minutes=leg.arrival) for leg in legs],
        "departure_minute": [leg.departure % WEEK_MINUTES for leg in legs],
        "through_leg": [through.get(index) for index in range(len(legs))],
        "ferry": [False] * len(scheduled) + [True] * len(ferries),
    }
    return Legs.frame({name: columns[name] for name in Legs.polars_schema()})


def _readings(case: Case, findings: Findings) -> pl.DataFrame:
    """File by file: the rows read, the columns in their order, and the rows left out."""
    files, kinds = [table.file for table in case.tables.values()], {"read": 0, "left_out": 2}
    readings = sorted(findings.readings, key=lambda each: (files.index(each.file), kinds.get(each.kind, 1)))
    return pl.DataFrame(list(map(tuple, readings)), schema=FileReadings.polars_schema(), orient="row")


def _turns(case: Case) -> dict[tuple[str, str], int]:
    """A row that names a fleet beats one for all fleets."""
    every_fleet = [row["fleet"] for row in case.rows("fleets")]
    return {
        (fleet, row["station"]): row["turn_minutes"]
        for row in sorted(case.rows("turns"), key=lambda row: row["fleet"] is not None)
        for fleet in ([row["fleet"]] if row["fleet"] else every_fleet)
        if row["station"] in case.stations
    }


def _named(case: Case, legs: Iterable[int]) -> str:
    return named(case.legs[index] for index in legs)


def _flag_imbalance(case: Case, ferries: list[Leg], settings: Settings, findings: Findings) -> None:
    file = case.tables["schedule"].file
    if excess := excess_arrivals(case.legs):
        stations = listed(f"{code} {difference:+}" for code, difference in excess.items())
        message = f"The week does not balance (arrivals less departures: {stations})"
        findings.warn(file, f"{message}, so a plan must {'add ferries or ' * bool(ferries)}leave legs unflown.")
    elif settings.rules.ferries and not ferries:
        findings.warn(
            file, "No ferry is offered: the week balances, and no aircraft is stuck or could serve two bases."
        )


def _flag_missing_demand(case: Case, findings: Findings) -> None:
    supplied = Counter(leg for leg, _ in case.leg_rows.get("costs", []))
    fleets = len(case.rows("fleets"))
    lacking = {leg for leg in range(len(case.legs)) if supplied[leg] < fleets}
    if partly := lacking.intersection(supplied):
        message = f"Only some fleets have a supplied cost on {counted(len(partly), 'leg')}: {_named(case, partly)}."
        findings.warn(case.tables["costs"].file, f"{message} The others get operating plus spill cost.")
    lacking -= {leg for leg, _ in case.leg_rows.get("demand", [])}
    lacking -= {leg for trip in case.trips for leg in trip.legs}
    if lacking and (forecast := case.tables.get("demand") or case.tables.get("itineraries")):
        message = f"No demand is given for {counted(len(lacking), 'leg')}, so no spill is counted there"
        findings.warn(forecast.file, f"{message}: {_named(case, lacking)}.")
    elif lacking:
        findings.warn("demand.csv", "The case has no demand table, so no spill is counted.")


def _flag_current_fleeting(case: Case, bars: pl.DataFrame, findings: Findings) -> None:
    file, consequence = case.tables["schedule"].file, "so there is no current cost to compare with"
    if without := [index for index, leg in enumerate(case.legs) if leg.current_fleet is None]:
        which = "" if len(without) == len(case.legs) else f": {_named(case, without)}"
        findings.warn(file, f"No current fleet is given for {counted(len(without), 'leg')}, {consequence}{which}.")
    if illegal := {leg for leg, fleet in bars.select("leg", "fleet").rows() if case.legs[leg].current_fleet == fleet}:
        message = f"The current fleet may not fly {counted(len(illegal), 'leg')}, {consequence}"
        findings.warn(file, f"{message}: {_named(case, illegal)}.")


def _flag_short_stops(
    case: Case, through: dict[int, int], turns: dict[tuple[str, str], int], findings: Findings
) -> None:
    fleets = case.rows("fleets")
    short = [
        first
        for first, onward in through.items()
        if (case.legs[onward].departure - case.legs[first].arrival) % WEEK_MINUTES
        < min(turns.get((row["fleet"], case.legs[onward].origin), int(row["turn_minutes"])) for row in fleets)
    ]
    if short:
        message = f"A through flight stops for less than any fleet's turn after {_named(case, short)}."
        findings.warn(case.tables["schedule"].file, f"{message} Give those stations shorter turns in turns.csv.")


def _compute(context: StageContext) -> StageOutput:
    return StageOutput(ingest_case(context.inputs, context.settings))


STAGE = Stage(
    name="ingest",
    reads=(),
    settings=(
        "week",
        "times",
        "tables",
        "columns",
        "ssim",
        "spill",
        "maintenance.enabled",
        "rules.change_penalty",
        "rules.cancel_penalty",
        "rules.ferries",
        "rules.min_connect_minutes",
        "rules.through_flights",
        "rules.max_through_stop_minutes",
    ),
    compute=_compute,
)
