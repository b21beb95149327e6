"""What a schedule's headers and cells say of its times, as each row's offsets from UTC and day of arrival."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, time, timedelta

from ...schemas.settings import Settings
from ...schemas.time_zones import time_zone
from ..tables.findings import CellError, Findings, listed
from ..tables.units import LOCAL, Unit
from ..tables.user_table import Row, UserTable
from .stations import Station

_ENDS = ("departure", "arrival")
_MODES: dict[str, int | str] = {
    **dict.fromkeys(("utc", "gmt", "zulu", "z", "u"), 0),
    **dict.fromkeys(("local", "lt", "l"), LOCAL),
}


def apply_time_basis(schedule: UserTable, settings: Settings, findings: Findings) -> None:
    """Times marked UTC need no setting. A leg's `day` stays the one that the schedule gives."""
    if "arrival_day" in schedule.units:
        _read_arrival_days(schedule)
    zones = {name: unit.zone for name, unit in schedule.units.items()}
    modes = {row.get("time_mode") for row in schedule.rows}
    if any(str(mode).casefold() not in _MODES for mode in modes - {None}):
        findings.warn(schedule.file, "The column of time zones is not read: it holds more than UTC and local.")
        for row in schedule.rows:
            row["time_mode"] = None
    marked = False
    for row in schedule.sound_rows:
        try:
            marked |= _set_offsets(row, zones, settings.times)
        except CellError as error:
            if any(zones.get(name) is not None for name in (*_ENDS, "days", "date")):  # then every row has the fault
                findings.refuse(schedule.file, error.message, error.remedy)
                schedule.readable = False
                for each in schedule.rows:
                    each.sound = False
                return
            schedule.refuse(findings, row, error.message, error.remedy, row["flight"])
    if marked:
        findings.warn(
            schedule.file, "Times are read with the offset from UTC that the table marks, not as local times."
        )


def _set_offsets(row: Row, zones: dict[str, int | str | None], times: str) -> bool:
    of_row = _MODES.get(str(row.get("time_mode")).casefold())
    said = [next((z for z in (row[end].utc_offset, zones.get(end), of_row) if z is not None), None) for end in _ENDS]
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
    offsets = {end: zone for end, zone in zip(_ENDS, said, strict=True) if isinstance(zone, int) and times != "utc"}
    for end, minutes in offsets.items():
        row[f"{end}_utc_offset_minutes"] = minutes
    return bool(offsets)


def _read_arrival_days(schedule: UserTable) -> None:
    """Under such titles some exports give a weekday instead. The day is then inferred, as without the column."""
    texts = [str(row["arrival_day"] or "0").upper().removesuffix(".0") for row in schedule.rows]
    words = {"P": "-1", "Y": "1", "N": "0", "TRUE": "1", "YES": "1", "NO": "0", "-": "0"}
    distinct = {words.get(text, text) for text in texts}
    if all(re.fullmatch(r"[+-]?[0-2]", text) for text in distinct) and distinct - {"1", "2"}:
        for row, text in zip(schedule.rows, texts, strict=True):
            if row["arrival_day_offset"] is None and row["arrival"] and row["arrival"].days_later is None:
                row["arrival_day_offset"] = int(words.get(text, text))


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
