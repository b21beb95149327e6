"""Where a column's values are, and those that an export spreads over several columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any, Literal

from ..cells import is_no_value
from ..codes import read_code
from ..columns import header_key
from ..dates import MONTHS, WEEKDAYS, day_pattern
from ..findings import CellError
from ..languages import WEEKDAY_NAMES, YES, folded

_WEEKDAY_TITLES = {
    title: day
    for day, name in enumerate(WEEKDAYS, start=1)
    for title in (*(name[:end] for end in range(2, 10)), f"op{name[:3]}", f"day{day}", f"d{day}", f"op{day}")
}
_OFF = {"", "0", "n", "no", "false", "f", ".", "_", "·"}
_ON = {*YES, "•", "●", "✓", "✔", "✈", "daily"}


@dataclass(frozen=True)
class Match:
    """Where a column's values are. With a `join`, each is made from the cells of several places."""

    places: tuple[int, ...]
    note: str = ""  # what the title says beside the name
    is_guess: bool = False
    join: Callable[..., Any] | None = None
    rows: Literal["own", "upper", "both"] = "own"  # of a header of two, those that gave its name or its unit


def is_frequency(title: str) -> bool:
    """Under such a title a lone digit may count the flights of a week."""
    return bool(re.search("fre[qc]", header_key(title)))


def join_parts(best: dict[str, list[Match]], keys: list[str], names: set[str]) -> None:
    """Columns that an export spreads over several: a date, the days of the week, the flights of an itinerary."""
    days = "days" if "days" in names else "day"
    day_of_month = next((key for key in ("dayofmonth", "dom", "day") if key in keys), None)
    if "date" in names and "date" not in best and day_of_month and {"year", "month"} <= set(keys):
        places = tuple(map(keys.index, ("year", "month", day_of_month)))
        best["date"] = [Match(places, join=_date_of_parts)]
        if days in best and best[days][0].places == places[2:]:
            del best[days]
    weekdays = [[place for place, key in enumerate(keys) if _WEEKDAY_TITLES.get(key) == day] for day in range(1, 8)]
    for first in range(len(keys) - 6):
        if any(all(map(_abbreviates, keys[first:], names)) for names in WEEKDAY_NAMES.values()):
            weekdays = [[first + day] for day in range(7)]
    if "mtwtfss" in (initials := "".join(key if len(key) == 1 else "?" for key in keys)) or "1234567" in initials:
        first = max(initials.find("mtwtfss"), initials.find("1234567"))
        weekdays = [[first + day] for day in range(7)]
    has_days = days in best and not is_frequency(keys[best[days][0].places[0]])
    if days in names and not has_days and all(len(places) == 1 for places in weekdays):
        best[days] = [Match(tuple(places[0] for places in weekdays), join=_days_of_marks)]
    numbered = [re.fullmatch(r"(?:flight|flt|leg|segment|seg)(?:no|number|id)?(\d)(?:flight)?", key) for key in keys]
    parts = sorted((int(match[1]), place) for place, match in enumerate(numbered) if match)
    if "flights" in names and parts and "flights" not in keys:
        lone = [keys.index("flight")] if "flight" in keys and parts[0][0] == 2 else []
        best["flights"] = [Match((*lone, *(place for _, place in parts)), join=_flights_of_parts)]


def _abbreviates(key: str, name: str) -> bool:
    return bool(key) and name.startswith(key.removesuffix("feira"))


def _date_of_parts(year: Any, month: Any, day: Any) -> str | None:
    year, month, day = (str(part).removesuffix(".0") if part is not None else "" for part in (year, month, day))
    return (f"{day} {month} {year}" if month[:3].lower() in MONTHS else f"{year}-{month}-{day}") if day else None


def _days_of_marks(*marks: Any) -> str | None:
    """Marks that mean neither yes nor no are passed on as they are, to be refused."""
    texts = ["" if mark is None or is_no_value(mark) else folded(mark).removesuffix(".0") for mark in marks]
    own = [(str(day), name[0], name[:2], name[:3]) for day, name in enumerate(WEEKDAYS, start=1)]
    by_name = any(text in names and text not in _ON for text, names in zip(texts, own, strict=True))
    days = [
        day
        for day, (text, names) in enumerate(zip(texts, own, strict=True), start=1)
        if text in names or (text in _ON and not (by_name and text == "x"))
    ]
    if any(text not in _OFF | _ON and day not in days for day, text in enumerate(texts, start=1)):
        return "|".join(texts)
    return day_pattern(days)


def _flights_of_parts(*parts: Any) -> Any:
    codes = []
    for part in parts:
        if part is not None and not is_no_value(part) and str(part).strip(".0"):
            try:
                codes.append(read_code(part))
            except CellError:
                return part
    return " ".join(codes) or None


def _flight_of_parts(*parts: Any) -> Any:
    """Airline, number and perhaps a suffix."""
    codes = _flights_of_parts(*parts)
    return "".join(code.lstrip("0") for code in codes.split()) if isinstance(codes, str) else codes


def _moment_of_parts(day: Any, clock: Any) -> str | None:
    day = day.date() if isinstance(day, datetime) else day
    clock = clock.time() if isinstance(clock, datetime) else clock
    text = f"{clock:%H:%M:%S}" if isinstance(clock, time) else str(clock).removesuffix(".0")
    text = f"{int(text) // 100}:{int(text) % 100:02}" if text.isdecimal() else text
    return None if clock is None else text if day is None else f"{day} {text}"


# The columns that can be mapped to several headers: how their cells are joined, and how many there may be.
JOINS: dict[str, tuple[Callable[..., Any], Sequence[int]]] = {
    **dict.fromkeys(("days", "day"), (_days_of_marks, [7])),
    **dict.fromkeys(("departure", "arrival"), (_moment_of_parts, [2])),
    "date": (_date_of_parts, [3]),
    "flight": (_flight_of_parts, [2, 3]),
    "flights": (_flights_of_parts, range(2, 10)),
}
