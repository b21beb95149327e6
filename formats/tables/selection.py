"""Which rows of a table hold in the week to plan, and on which of its days."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from ...schemas.settings import Settings
from .body import Body
from .cells import Conventions, is_no_value, read_cell
from .codes import carrier_key, code_key, read_code
from .columns import Column
from .dates import EVERY_DAY, read_days
from .findings import CellError
from .languages import NOT_WEEKLY, word_in
from .limits import MAX_CELL_CHARACTERS
from .periods import Period, is_period_remark, looks_like_dates, read_period, read_periods, read_season

_NAMES_DAYS = re.compile(
    r"(?i)\b((mon|tues|wednes|thurs|fri|satur|sun)days?|(not|except|only)( on)? (mon|tue|wed|thu|fri|sat|sun))\b"
)
# For each setting, the columns that it looks at. The first that is filled counts.
FILTERS: dict[str, tuple[tuple[str, ...], Callable[[str], str]]] = {
    "carriers": (("operating_carrier", "airline", "flight"), carrier_key),
    "service_types": (("service_type",), code_key),
    "aircraft_types": (("current_fleet",), code_key),
}


@dataclass(frozen=True, eq=False)
class Days:
    """The row holds. Without `stated` days it holds on every day, or on those that a period leaves."""

    days: tuple[int, ...] | None = None
    stated: bool = True


@dataclass(frozen=True, eq=False)
class LeftOut:
    why: str


@dataclass(frozen=True, eq=False)
class Fault:
    message: str
    remedy: str
    value: object


Outcome = Days | LeftOut | Fault


def selects_rows(column: Column, settings: Settings) -> bool:
    filtered = (name for setting, (names, _) in FILTERS.items() if getattr(settings.tables, setting) for name in names)
    return tells_days(column) or column.name in ("departure", *filtered)


def tells_days(column: Column) -> bool:
    return column.kind in ("days", "period") or column.name in ("date", "frequency_rate", "remarks", "season")


def has_day_patterns(body: Body) -> bool:
    texts = {str(cell) for column, cells in body.cells.items() if column.kind == "days" for cell in set(cells)}
    for text in texts:
        with suppress(CellError):
            if len(read_days(text[:MAX_CELL_CHARACTERS])) > 1:
                return True
    return False


def select_rows(table: str, body: Body, conventions: Conventions, settings: Settings) -> list[Outcome]:
    cells = {column: cells for column, cells in body.cells.items() if tells_days(column)}
    for column, times in body.cells.items():
        if column.name == "departure" and any(isinstance(time, datetime) or len(str(time)) > 11 for time in set(times)):
            cells[column] = times
    rows = list(zip(*cells.values(), strict=True)) if cells else [()] * len(body.numbers)
    judge = _Calendar(table, conventions, settings.week).judge
    once = {row: judge(dict(zip(cells, row, strict=True))) for row in set(rows)}
    outcomes = [once[row] for row in rows]
    for setting, (names, key) in FILTERS.items() if table == "schedule" else ():
        columns = [cells for name in names if (cells := body.named(name)) is not None]
        if (wanted := set(map(key, getattr(settings.tables, setting)))) and columns:
            codes = [next((cell for cell in row if cell is not None), None) for row in zip(*columns, strict=True)]
            unwanted = {code for code in set(codes) if code is not None and _key_of(code, key) not in (None, *wanted)}
            left_out = LeftOut(f"not selected by tables.{setting}")
            outcomes = [left_out if code in unwanted else each for code, each in zip(codes, outcomes, strict=True)]
    return outcomes


def _key_of(cell: object, key: Callable[[str], str]) -> str | None:
    with suppress(CellError):  # it is refused when the row is read
        return key(read_code(cell))
    return None


class _Calendar:
    def __init__(self, table: str, conventions: Conventions, week: date) -> None:
        self._table, self._conventions, self._week = table, conventions, week
        self._days_name = "days" if table == "schedule" else "day"

    def judge(self, cells: dict[Column, Any]) -> Outcome:
        values: dict[str, Any] = {}
        for column, cell in cells.items():
            try:
                values[column.name] = read_cell(cell, column, self._conventions)
            except CellError as error:
                if column.name not in ("departure", "remarks", "season"):
                    return Fault(f"{column.name} {error.message}", error.remedy, cell)
        try:
            valid = self._valid_days(values)
        except CellError as error:
            found = (str(cell) for column, cell in cells.items() if column.kind in ("period", "remark") and cell)
            return Fault(f"the validity {error.message}", error.remedy, ", ".join(found))
        days, day = values.get(self._days_name), values.get("date")
        if isinstance(days, date):
            day, days = days, None
        if day is None and values.get("departure") and not (days and len(days) > 1 and values.get("effective_from")):
            day = values["departure"].day
        if day is not None:
            if days not in (None, (day.isoweekday(),)):
                remedy = f"Give either a date or the {self._days_name}, or make them agree"
                return Fault(f"the date is not on the row's {self._days_name}", remedy, day)
            if not 0 <= (day - self._week).days < 7:
                return LeftOut(f"dated outside the week of {self._week}")
            days = (day.isoweekday(),)
        if valid == EVERY_DAY:
            return Days(days)
        if not (left := tuple(day for day in days or EVERY_DAY if day in valid)):
            return LeftOut(f"not valid in the week of {self._week}")
        if self._table == "schedule" and days is None and values.get("effective_from") != values.get("effective_to"):
            return Days(None)  # only a period of one day can stand in for the days
        return Days(left, stated=days is not None)

    def _valid_days(self, values: dict[str, Any]) -> tuple[int, ...]:
        order, week = self._conventions.date_order, self._week
        period = read_period(values.get("effective_from"), values.get("effective_to"), order, week)
        dates = [day for day in (week + timedelta(step) for step in range(7)) if day in period]
        if values.get("week_of") is not None:
            first = read_period(values["week_of"], None, order, week).first
            dates = [day for day in dates if first == date.min or 0 <= (day - first).days < 7]
        if values.get("valid_dates") is not None:
            periods = read_periods(values["valid_dates"], order, week)
            dates, period = _within(dates, periods), periods[0] if period.first == date.min else period
        if looks_like_dates(values.get("season")):
            dates = _within(dates, read_periods(values["season"], order, week))
        elif season := read_season(values.get("season")):
            dates = _within(dates, [season])
        if is_period_remark(values.get("remarks")):
            with suppress(CellError):  # a remark that says more is pointed out instead
                dates = _within(dates, read_periods(values["remarks"], order, week))
        if (skipped := values.get("except_dates")) is not None and not is_no_value(skipped):
            dates = sorted(set(dates) - set(_within(dates, read_periods(skipped, order, week))))
        weeks_apart = _weeks_apart(values.get("frequency_rate"))
        if weeks_apart > 1 and period.first == date.min:
            raise CellError("has no first date to count its weeks from", "Give one in a column effective_from")
        return tuple(day.isoweekday() for day in dates if (day - period.first).days // 7 % weeks_apart == 0)


def _within(dates: Sequence[date], periods: Sequence[Period]) -> list[date]:
    return [day for day in dates if any(day in period for period in periods)]


def _weeks_apart(cell: object) -> int:
    text = "" if cell is None else str(cell).lower().removesuffix(".0")
    if match := re.fullmatch(r"/?w?([1-9]?)|0|weekly|(fortnightly)", text):
        return 2 if match[2] else int(match[1] or 1)
    raise CellError("has a frequency rate that is not a number of weeks", "Write 2 for every second week")


def is_unread_remark(cell: object, conventions: Conventions, week: date) -> bool:
    """It speaks of dates or days, but is not simply a period."""
    if is_period_remark(cell):
        with suppress(CellError):
            return not read_periods(cell, conventions.date_order, week)
    return looks_like_dates(cell) or bool(_NAMES_DAYS.search(str(cell)) or NOT_WEEKLY.search(word_in(cell)))
