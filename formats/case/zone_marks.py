"""What a cell means by the time zone that it names. CST is one zone in Austin, and another in Shanghai."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache

from ...schemas.time_zones import time_zone, zone_names
from ..tables.clock import offsets_meant
from ..tables.findings import CellError
from ..tables.units import LOCAL, SET_TIME_ZONE

Zone = int | str  # minutes ahead of UTC, LOCAL, or an IANA name
MIDWEEK = 5040  # minutes: Thursday noon, well before the clocks change on a Sunday
MODES: dict[str, Zone] = {
    **dict.fromkeys(("UTC", "GMT", "ZULU", "Z", "U"), 0),
    **dict.fromkeys(("LOCAL", "LT", "L"), LOCAL),
}
# tzdata has only numbers for these.
_ABBREVIATIONS = {"ART": -180, "BRT": -180, "COT": -300, "PET": -300, "TRT": 180, "GST": 240, "ICT": 420}
_ABBREVIATIONS |= {"MYT": 480, "SGT": 480, "PHT": 480}


@lru_cache(maxsize=1 << 12)
def offset_at(zone: str, week: date, minute: int) -> int:
    """When the zone's clocks show this many minutes after the week's Monday midnight."""
    moment = datetime.combine(week, time()) + timedelta(minutes=minute)
    return (time_zone(zone).utcoffset(moment) or timedelta()) // timedelta(minutes=1)


@cache
def _abbreviations(zone: str, week: date, days: tuple[int, ...] = (0, 7)) -> set[str]:
    """With ET for EST and EDT."""
    names = {time_zone(zone).tzname(datetime.combine(week, time()) + timedelta(day)) or "" for day in days}
    return {name.upper() for name in names} | {re.sub("^([ECMP]|AK|H)[SD]T$", r"\1T", name) for name in names}


def zone_meant(mark: str, own: str | None, others: Iterable[str], week: date) -> Zone:
    """`own` is the zone of the time's station, and `others` are those of the schedule."""
    name = mark.upper()
    if name in MODES:
        return MODES[name]
    offsets = offsets_meant(mark) or ({_ABBREVIATIONS[name]} if name in _ABBREVIATIONS else set())
    if own and (offset_at(own, week, MIDWEEK) in offsets or name in _abbreviations(own, week)):
        return LOCAL
    if len(offsets) == 1:
        return offsets.pop()
    if "/" in name and (zone := next((each for each in zone_names() if each.upper() == name), None)):
        return LOCAL if zone == own else zone
    if own and name in _abbreviations(own, week, (-120, 120)):
        raise CellError(f"the time zone {mark} is not the one in force at the station in the week", SET_TIME_ZONE)
    bearers = {offset_at(zone, week, MIDWEEK): zone for zone in sorted(others) if name in _abbreviations(zone, week)}
    if len(bearers) != 1:
        raise CellError(f"the time zone {mark} is not known, or could be one of several", SET_TIME_ZONE)
    return bearers.popitem()[1]
