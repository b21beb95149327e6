"""A case as the user keeps it: a folder of tables, or one workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import polars as pl

from ...schemas.errors import InputError
from ...schemas.settings import Settings
from ..ssim.flights import read_ssim
from ..tables.codes import CodeBook, code_key
from ..tables.columns import USER_TABLES
from ..tables.dates import day_pattern
from ..tables.findings import Findings, Reading, listed
from ..tables.grid import Source
from ..tables.limits import check_leg_count
from ..tables.numbers import are_one_currency
from ..tables.user_table import Row, TripDays, UserTable, read_table
from .airports import station_key
from .balance import check_balance, excess_arrivals
from .block_times import timed_routes
from .day_offsets import apply_day_offsets
from .flown_rows import keep_flown_rows
from .itineraries import Timetable, Trip, find_recaptures, find_trips
from .locate import CaseSources, locate
from .matching import LegIndex, fleet_book, match_fleets, match_stations, refuse_contradictions, unify_spellings
from .other_readings import check_time_basis
from .schedule import Leg, expand_legs, place_stations
from .settings_file import apply_overrides, usable_settings
from .stations import Atlas, Station
from .time_basis import apply_time_basis, check_day_basis, flag_stated_offsets
from .unused_columns import check_itinerary_names, check_other_columns, check_schedule_columns

__all__ = ["Case", "apply_overrides", "case_files", "read_case", "read_settings", "read_user_tables", "user_frames"]

_DTYPES = {"number": pl.Float64, "degrees": pl.Float64, "whole": pl.Int64}
_RARE_COLUMNS = ("departure_utc_offset_minutes", "arrival_utc_offset_minutes", "fare_class", "cabin")


@dataclass
class Case:
    """A case with its codes matched. It is whole only if reading it found no problem."""

    tables: dict[str, UserTable]  # only those that the case has
    stations: dict[str, Station] = field(default_factory=dict)
    legs: list[Leg] = field(default_factory=list)  # empty unless the whole schedule could be read
    leg_rows: dict[str, list[tuple[int, Row]]] = field(default_factory=dict)  # of demand, costs, locks and optional
    trips: list[Trip] = field(default_factory=list)  # of itineraries
    recaptures: list[tuple[int, int, float]] = field(default_factory=list)  # two places in `trips`, and the rate

    @property
    def by_itinerary(self) -> bool:
        return "itineraries" in self.tables

    def must_balance(self, settings: Settings) -> bool:
        """It need not where legs may go unflown, or ferries be added."""
        return not (settings.rules.ferries or settings.rules.cancel_penalty is not None or "optional" in self.tables)

    def rows(self, table: str) -> list[Row]:
        return self.tables[table].sound_rows if table in self.tables else []


def case_files(case: Path) -> list[Path]:
    """The files that make the case. A folder with copies of them is the same case."""
    return locate(case).files


def read_settings(case: Path, overrides: Mapping[str, object] = {}) -> Settings:
    """The case's settings, with `overrides` on top. Their keys are dotted; their values may be text.

    If a setting is refused, the error has the problems of the tables too.
    """
    settings, problems = usable_settings(case, overrides)
    if settings is None or problems:
        try:
            if settings:
                read_whole_case(case, settings, Findings())
        except InputError as error:
            problems += error.problems
        raise InputError(problems)
    return settings


def read_whole_case(case: Path, settings: Settings, findings: Findings) -> Case:
    """A case that can be planned, or an `InputError` with every problem."""
    contents, rules = read_case(case, settings, findings), settings.rules
    file = contents.tables["schedule"].file
    if contents.legs and contents.must_balance(settings):
        check_balance(file, contents.legs, contents.stations, findings)
    for code in excess_arrivals(contents.legs) if rules.ferries else ():
        if contents.stations[code].latitude is None:
            remedy = "Give its latitude and longitude in stations.csv"
            findings.refuse(file, "the station has no position, which its ferries need", remedy, value=code)
    findings.raise_problems()
    return contents


def read_user_tables(case: Path, settings: Settings) -> dict[str, pl.DataFrame]:
    """The case's tables by name, cleaned, in a form that `write_case` writes back as the same case."""
    findings = Findings()
    contents = read_case(case, settings, findings)
    findings.raise_problems()
    return user_frames(contents)


def read_case(case: Path, settings: Settings, findings: Findings) -> Case:
    """Read as much as can be read, and leave every problem in `findings`."""
    sources = locate(case)
    tables = _read_tables(sources, settings, findings)
    schedule, fleets = tables["schedule"], tables["fleets"]
    if fleets.readable and not fleets.rows:
        findings.refuse(fleets.file, "there are no fleets", "Add a row for each fleet")
    if schedule.readable and not schedule.rows:
        reasons = [each for each in findings.readings if each.file == schedule.file and each.kind == "left_out"]
        message = f"there are no legs in the week of {settings.week}"
        why = "".join(f"; rows {each.meaning}: {each.rows:,}" for each in reasons)
        findings.refuse(schedule.file, message + why, "Add some, or change `week`")
    if fleets.rows:
        _match_fleets(tables, fleet_book(fleets, findings), settings, findings)
    flights, stations = unify_spellings(schedule, findings)
    atlas = Atlas(tables.get("stations", UserTable("")), findings)
    if not schedule.is_ssim:
        apply_time_basis(schedule, atlas, settings, findings)
    contents = Case(tables, place_stations(schedule, atlas, partial(_range_applies, tables), settings, findings))
    flag_stated_offsets(schedule, contents.stations, settings, findings)
    timed = [row for row in schedule.sound_rows if row["days"]]
    legs = expand_legs(schedule, contents.stations, settings, findings)
    check_time_basis(schedule, timed_routes(schedule, timed, contents.stations, settings, findings), settings, findings)
    for name in ("maintenance", "restrictions", "turns", "stations"):
        if name in tables and schedule.rows:
            match_stations(tables[name], stations, atlas, findings)
            if name != "stations":
                refuse_contradictions(tables[name], ("fleet", "station"), findings)
    whole = schedule.readable and all(row.sound for row in schedule.rows)
    contents.legs = legs if whole else []
    index = LegIndex(legs, flights, stations)
    for name in ("demand", "costs", "locks", "optional"):
        if name in tables and (whole or name != "locks"):  # a lock's leg may be on a refused row
            contents.leg_rows[name] = index.match(
                tables[name], findings, per_fleet=name == "costs", binding=name == "locks"
            )
    timetable = Timetable(legs, flights, stations, settings.rules.min_connect_minutes)
    if source := sources.tables.get("itineraries"):  # last, because its limit is counted against the timetable
        tables["itineraries"] = _read_table("itineraries", source, settings, findings, timetable.trip_days)
    if whole:
        _read_forecast(contents, timetable, findings)
    for table in tables.values():
        if table is not schedule:
            check_day_basis(table, schedule, settings, findings)
    check_other_columns(tables, findings)
    _account_for_rows(contents, findings)
    return contents


def _range_applies(tables: dict[str, UserTable], station: str) -> bool:
    bans = tables["restrictions"].sound_rows if "restrictions" in tables else []
    banned = {
        row["fleet"] for row in bans if row["penalty"] is None and station_key(row["station"]) == station_key(station)
    }
    return any(row["range_km"] and row["fleet"] not in banned for row in tables["fleets"].rows)


def _account_for_rows(case: Case, findings: Findings) -> None:
    for name, table in case.tables.items():
        used = len(table.sound_rows)
        findings.readings.append(Reading(table.file, "read", None, name, used))
        if unused := len(table.rows) - used:
            findings.readings.append(Reading(table.file, "left_out", None, "that match nothing in the week", unused))
    marked = {table.file: table.currencies for table in case.tables.values() if table.currencies}
    if not are_one_currency(mark for marks in marked.values() for mark in marks):
        where = listed(f"{min(marks)} in {file}" for file, marks in marked.items())
        findings.warn(min(marked), f"Amounts are marked {where}, but all are taken as one currency.")


def _read_forecast(case: Case, timetable: Timetable, findings: Findings) -> None:
    itineraries, recapture = case.tables.get("itineraries"), case.tables.get("recapture")
    if itineraries is None:
        if recapture and recapture.rows:
            remedy = "Add itineraries.csv. For a forecast by leg, remove this table and set spill.recapture_rate"
            findings.refuse(recapture.file, "the case has no itineraries to recapture between", remedy)
        return
    for row in case.rows("demand"):
        if row["demand_stdev"]:
            message, remedy = "demand_stdev cannot be used with itineraries", f"Remove it, or {itineraries.file}"
            findings.refuse(case.tables["demand"].file, message, remedy, row.number, row["demand_stdev"])
            break
    case.trips = find_trips(itineraries, timetable, findings)
    if recapture and itineraries.readable and check_itinerary_names(itineraries, recapture, findings):
        case.recaptures = find_recaptures(recapture, itineraries, case.trips, findings)


def _read_table(
    name: str, source: Source, settings: Settings, findings: Findings, trip_days: TripDays | None = None
) -> UserTable:
    try:
        if name == "schedule" and source.is_ssim:
            return read_ssim(source, settings, findings)
        table = read_table(name, source, settings, findings, trip_days)
    except InputError as error:
        findings.problems += error.problems
        return UserTable(source.label, readable=False)
    if name == "schedule":
        apply_day_offsets(table)
        keep_flown_rows(table, settings, findings)
        check_schedule_columns(table, settings, findings)
    return table


def _read_tables(sources: CaseSources, settings: Settings, findings: Findings) -> dict[str, UserTable]:
    """All but the itineraries."""
    tables = {}
    for name in (name for name in USER_TABLES if name in sources.tables and name != "itineraries"):
        source = sources.tables[name]
        tables[name] = _read_table(name, source, settings, findings)
        if name == "schedule":  # before the larger tables are read
            check_leg_count(source.label, sum(len(row["days"] or ()) for row in tables[name].rows))
    strays = {name: source for source, name in sources.strays}
    for name in ("schedule", "fleets", "maintenance") if settings.maintenance.enabled else ("schedule", "fleets"):
        if name not in sources.tables:
            columns = ", ".join(column.name for column in USER_TABLES[name] if column.required or column.name == "days")
            remedy = f"Add it as a file or a sheet, with the columns {columns}"
            if name in strays:
                remedy = f"If {strays[name].label} is that table, rename it to {name}"
            findings.refuse(f"{name}.csv", f"the case has no {name} table", remedy)
            tables[name] = UserTable(f"{name}.csv", readable=False)
    for source, name in sources.strays:
        findings.warn(source.label, f"This is not read. If it is the {name} table, rename it to {name}.")
    for source, name in sources.shadowed:
        findings.warn(source.label, f"This is not read, because {sources.tables[name].label} is the {name} table.")
    return tables


def _match_fleets(tables: dict[str, UserTable], fleets: CodeBook, settings: Settings, findings: Findings) -> None:
    schedule = tables["schedule"]
    mapped = {} if schedule.is_ssim else {code_key(code): fleet for code, fleet in settings.ssim.fleets.items()}
    typed = [row for row in schedule.rows if row["current_fleet"] is not None]
    for row in typed if mapped else ():
        code = row["current_fleet"]
        row["current_fleet"] = fleets.find(code) or mapped.get(code_key(code), code)
    if typed and "current_fleet" in schedule.guessed and not any(fleets.find(row["current_fleet"]) for row in typed):
        types = listed(sorted({row["current_fleet"] for row in typed}))
        findings.warn(schedule.file, f"No fleet is named {types}. To read them as fleets, map them in ssim.fleets.")
        for row in typed:
            row["current_fleet"] = None
    leave_out = f"leave it out with {'ssim' if schedule.is_ssim else 'tables'}.aircraft_types"
    match_fleets(schedule, "current_fleet", fleets, findings, f"map the type to a fleet in ssim.fleets, or {leave_out}")
    absent = CodeBook(code for code in tables["fleets"].fleets_left_out if fleets.find(code) is None)
    for name in ("maintenance", "costs", "restrictions", "locks", "turns"):
        if name in tables:
            if absent.codes and name != "locks":
                rows = [row for row in tables[name].rows if row["fleet"] and absent.find(row["fleet"])]
                tables[name].leave_out(findings, rows, "of fleets that the week does not have")
            match_fleets(tables[name], "fleet", fleets, findings)


def user_frames(case: Case) -> dict[str, pl.DataFrame]:
    return {name: user_frame(name, case.rows(name)) for name in USER_TABLES if name in case.tables}


def user_frame(name: str, rows: list[Row]) -> pl.DataFrame:
    """Times and day patterns are text. A row for several days becomes one row for each `day`."""
    schema = {column.name: _DTYPES.get(column.kind, pl.String) for column in USER_TABLES[name] if column.name != "date"}
    records: list[dict[str, object]] = list(rows)
    if name == "schedule":
        records = [
            {
                **row,
                "days": day_pattern(row["days"]),
                "departure": str(row["departure"]),
                "arrival": str(row["arrival"]),
            }
            for row in rows
        ]
    elif "day" in schema:
        schema["day"] = pl.Int64
        records = [{**row, "day": day} for row in rows for day in row["day"] or [None]]
    frame = pl.DataFrame({column: [record[column] for record in records] for column in schema}, schema=schema)
    return frame.drop(column for column in _RARE_COLUMNS if column in schema and frame[column].is_null().all())
