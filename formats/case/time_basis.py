"""What a schedule's headers and cells say of its times, as each row's offsets from UTC."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta
from functools import cache

from ...schemas.settings import Settings
from ...schemas.table import DAY_MINUTES
from ...schemas.time_zones import time_zone
from ..tables.findings import CellError, Findings, listed
from ..tables.languages import word_in
from ..tables.units import LOCAL, Unit
from ..tables.user_table import Row, UserTable
from .stations import Atlas, Station
from .zone_marks import MODES, Zone, offset_at, zone_meant

_ENDS = {"departure": "origin", "arrival": "destination"}


def apply_time_basis(schedule: UserTable, atlas: Atlas, settings: Settings, findings: Findings) -> None:
    """Times marked UTC need no setting. A leg's `day` stays the one that the schedule gives."""
    zones = {name: unit.zone for name, unit in schedule.units.items()}
    zones_of, parts = _zone_reader(schedule, atlas, settings, findings), {}
    for row in schedule.sound_rows:
        try:
            said = zones_of(row)
        except CellError as error:
            schedule.refuse(findings, row, error.message, error.remedy, row["flight"])
            continue
        try:
            _check_marks(said, zones, settings.times)
        except CellError as error:
            if any(zones.get(name) is not None for name in (*_ENDS, "days", "date")):  # then every row has the fault
                findings.refuse(schedule.file, error.message, error.remedy)
                schedule.readable = False
                for each in schedule.rows:
                    each.sound = False
                return
            schedule.refuse(findings, row, error.message, error.remedy, row["flight"])
            continue
        if settings.times == "local" and row["days"] and not {None, LOCAL}.issuperset(said):
            parts[id(row)] = _with_offsets(row, said, settings)
    schedule.rows = [part for row in schedule.rows for part in parts.get(id(row), [row])]
    if parts and not settings.tables.time_zone:
        message = "Times are read with the offset from UTC that the table marks, not as local times."
        findings.warn(schedule.file, message)


def _zone_reader(
    schedule: UserTable, atlas: Atlas, settings: Settings, findings: Findings
) -> Callable[[Row], list[Zone | None]]:
    """For a row's two times: the zone in the cell, or else in the header, or else in a column of zones."""
    units, is_set = schedule.units, bool(settings.tables.time_zone)
    modes = {str(row["time_mode"]) for row in schedule.rows if word_in(row.get("time_mode"))}
    if has_no_zones := any(not any(map(str.isalpha, mode)) for mode in modes):
        findings.warn(schedule.file, "The column of time zones is not read: it holds more than the names of zones.")

    @cache
    def served() -> set[str]:
        codes = {row[end] for row in schedule.sound_rows for end in _ENDS.values()}
        return {zone for code in codes if (zone := atlas.find(code).timezone)}

    @cache
    def meant(mark: str, code: str) -> Zone:
        return zone_meant(mark, atlas.find(code).timezone, served(), settings.week)

    def zone_of(row: Row, end: str) -> Zone | None:
        clock, code = row[end], row[_ENDS[end]]
        if clock.utc_offset is not None:
            return clock.utc_offset
        if clock.zone and not is_set:
            return meant(clock.zone, code)
        if units[end].zone is not None:
            is_stated = is_set and row[f"{end}_utc_offset_minutes"] is not None  # as in longhaul's own export
            return LOCAL if is_stated and settings.times == "local" else units[end].zone
        mode = str(row["time_mode"]) if modes and not has_no_zones and word_in(row["time_mode"]) else None
        if mode and mode.upper() in MODES and MODES[mode.upper()] != LOCAL:
            return 0
        # Beside times in UTC, a station's offset is only for information.
        if f"{end}_zone" in units and settings.times == "local":
            return meant(str(row[f"{end}_zone"]).removesuffix(".0"), code) if word_in(row[f"{end}_zone"]) else LOCAL
        if mode is None or (settings.times == "utc" and mode.upper() not in MODES):
            return None
        # Zones that differ from row to row are those of the origins.
        return meant(mode, code) if end == "departure" or len(modes) == 1 else LOCAL

    return lambda row: [zone_of(row, end) for end in _ENDS]


def _check_marks(said: list[Zone | None], zones: Mapping[str, Zone | None], times: str) -> None:
    days = next((zones[name] for name in ("days", "date") if zones.get(name) is not None), None)
    default = 0 if times == "utc" else LOCAL
    if times == "utc" and any(zone not in (None, 0) for zone in (*said, days)):
        remedy = 'Set times = "local", or give the days and times in UTC'
        raise CellError('the table marks its times as other than UTC, and the setting is times = "utc"', remedy)
    if None in said and any(zone not in (None, default) for zone in said):
        remedy = "Mark both, as in STD (UTC) and STA (UTC), or STA (local)"
        raise CellError("only one of departure and arrival is marked with a time zone", remedy)
    if days is not None and days != (default if said[0] is None else said[0]):
        remedy = "Give the days in the same basis as the departure, and mark both"
        raise CellError("the days and the departure are marked with different time zones", remedy)


def _with_offsets(row: Row, said: list[Zone | None], settings: Settings) -> list[Row]:
    """One row, or two if a named zone's clocks change between its days."""
    days: dict[tuple[int | None, ...], list[int]] = defaultdict(list)
    for day in row["days"]:
        leaves = (day - 1) * DAY_MINUTES + row["departure"].minutes
        lands = leaves + (row["arrival"].minutes - leaves) % DAY_MINUTES
        days[_offset(said[0], settings.week, leaves), _offset(said[1], settings.week, lands)].append(day)
    parts = []
    for offsets, own in days.items():
        stated = {
            f"{end}_utc_offset_minutes": each for end, each in zip(_ENDS, offsets, strict=True) if each is not None
        }
        parts.append(Row(row.number, row | stated | {"days": tuple(own)}))
    return parts


def _offset(zone: Zone | None, week: date, minute: int) -> int | None:
    if isinstance(zone, str):
        return None if zone == LOCAL else offset_at(zone, week, minute)
    return zone


def check_day_basis(table: UserTable, schedule: UserTable, settings: Settings, findings: Findings) -> None:
    """Other tables name a leg by the schedule's own day, so they cannot mark theirs with another zone."""
    stated = schedule.units["departure"].zone if "departure" in schedule.units else None
    own = Unit(zone=stated if stated is not None else 0 if settings.times == "utc" else LOCAL)
    for name in table.units.keys() & {"day", "date"}:
        if table.units[name].zone not in (None, own.zone):
            message = f"{name} is marked as {table.units[name]}, and the schedule's days are {own}"
            findings.refuse(table.file, message, "Give each leg the day that the schedule gives it")


def flag_stated_offsets(
    schedule: UserTable, stations: Mapping[str, Station], settings: Settings, findings: Findings
) -> None:
    """An SSIM file has one offset for a whole period, which may be another season's."""
    monday, differing = datetime.combine(settings.week, time(), UTC), {}
    for (code, minutes), row in schedule.stated_offsets.items():
        if code in stations and (zone := stations[code].timezone):
            moments = ((monday + timedelta(day)).astimezone(time_zone(zone)) for day in (3, -1, 10))
            actual = [(moment.utcoffset() or timedelta()) // timedelta(minutes=1) for moment in moments]
            if minutes not in actual:
                differing[f"{code} ({Unit(zone=minutes)}, not {Unit(zone=actual[0])})"] = row
    if differing:
        message = (
            f"The file's offsets from UTC disagree with those of the week of {settings.week} at {listed(differing)}."
        )
        advice = "The file's are used. Check `week`, and that the file is of this season."
        findings.warn(schedule.file, f"{message} {advice}", min(differing.values()))
