"""Reads one cell as its column's kind, by the conventions that the rest of its table shows."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...schemas.settings import TableSettings
from ...schemas.table import DAY_MINUTES
from .clock import is_dotted_time, offsets_meant, read_clock, read_duration
from .codes import read_code
from .columns import Column
from .dates import DayStyle, date_order_shown, day_style, read_date, read_days
from .findings import CellError
from .limits import MAX_CELL_CHARACTERS
from .numbers import currency_shown, decimal_mark_shown, read_number, reads_two_ways
from .units import Unit

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_KEPT_AS_TEXT = re.compile(r"""'([=+\-@'\d].*)|="(.*)\"""")
_NO_VALUE = {"-", "--", "\u2013", "\u2014", "\u2212", "n/a", "n.a.", "na", "nan", "null", "none"}
_DATE_INSIDE = re.compile(r"(?<![\d/.])(?<!\d{4}-)(?<!\d{4}-\d\d-)\d\d?([-/.]) ?\d\d?\1 ?(?:\d{4}|\d\d)(?!\d)")
_AS_NAMED = Unit()
RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it, or paste its formulas as values"
BARRED = math.inf  # the cost of a leg that the fleet may not fly

NumberedRows = Iterator[tuple[int, Sequence[Any]]]
Cells = Mapping[Column, Sequence[Any]]


@dataclass(frozen=True)
class Uncalculated:
    """A formula that no spreadsheet program has worked out: not the same as a blank."""

    formula: str

    def __str__(self) -> str:
        return self.formula


@dataclass(frozen=True)
class Spread:
    """The value of a merged range, in a column other than its first."""

    value: Any


@dataclass(frozen=True)
class Conventions:
    decimal_mark: str | None = "."
    date_order: str | None = None
    dotted_times: bool = False
    day_style: DayStyle | None = None
    assumed_for: str | None = None  # a number whose reading rests on custom alone


def trimmed(cell: Any) -> Any:
    """The cell without padding or the marks that keep it text in a spreadsheet. None if it is blank."""
    if isinstance(cell, str):
        text = (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
        if text[:1] in "'=" and (kept := _KEPT_AS_TEXT.fullmatch(text)):
            text = kept[1] or kept[2]
        return text or None
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def is_no_value(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def is_ruled(cells: Sequence[Any]) -> bool:
    """Nothing but dashes: a line under a header, or a row of units that names none."""
    return all(cell is None or (isinstance(cell, str) and not cell.strip("-=+\u2013\u2014 ")) for cell in cells)


def _texts(cells: Cells, *kinds: str) -> set[str]:
    distinct = set().union(*(cells[column] for column in cells if column.kind in kinds))
    return {
        text for text in distinct if isinstance(text, str) and len(text) <= MAX_CELL_CHARACTERS and not text.isdigit()
    }


def find_conventions(cells: Cells, delimiter: str | None, settings: TableSettings, scaled: bool = False) -> Conventions:
    """`scaled` says that some column is in thousands or the like, where three decimals are common."""
    dated = _texts(cells, "date", "period", "clock", "days")
    dates = {match[0] for text in dated for match in _DATE_INSIDE.finditer(text)}
    dates |= {f"{text}/2000" for text in dated if re.fullmatch(r"\d\d?/\d\d", text)}
    orders = set(map(date_order_shown, dates)) - {None}
    days = {cell for column in cells if column.kind == "days" for cell in set(cells[column]) if cell is not None}
    found = Conventions(
        None,
        orders.pop() if len(orders) == 1 else settings.date_order,
        any(map(is_dotted_time, _texts(cells, "clock"))),
        day_style(days),
    )
    marks = set(map(decimal_mark_shown, _texts(cells, "number", "whole", "degrees"))) - {None}
    if len(marks) == 1:
        return replace(found, decimal_mark=marks.pop())
    if marks or settings.decimal_mark:
        return replace(found, decimal_mark=settings.decimal_mark)
    if delimiter == ",":
        return replace(found, decimal_mark=".")
    # Nothing shows the mark. A custom is followed, with a warning, only where it reads thousands: three decimals are
    # rare in these tables.
    doubtful = sorted(filter(reads_two_ways, _texts(cells, "number")))
    custom = "," if delimiter == ";" else "."
    if doubtful and not scaled and not any(custom in text for text in doubtful):
        return replace(found, decimal_mark=custom, assumed_for=doubtful[0])
    return found


def currencies_shown(cells: Cells) -> set[str]:
    return {
        sign
        for text in _texts(cells, "number")
        if not text[0].isdigit() or not text[-1].isdigit()
        if (sign := currency_shown(text))
    }


def read_cell(cell: Any, column: Column, conventions: Conventions, unit: Unit = _AS_NAMED) -> Any:
    """`unit` is that of the column's header."""
    if column.name == "cost" and (is_no_value(cell) or str(cell).lower() == "inf"):
        return BARRED
    if column.is_numeric and not column.required and is_no_value(cell):
        if column.name == "penalty":
            raise CellError("is ambiguous", "Leave it empty to forbid the station, or write 0 for no penalty")
        return None
    if cell is None:
        if column.name == "cost":
            raise CellError("is empty", "Fill it in, delete the row, or write NA to bar the fleet from the leg")
        if column.required:
            raise CellError("is empty", "Fill it in, or delete the row")
        return None
    if isinstance(cell, Uncalculated):
        raise CellError("is a formula without a stored result", RECALCULATE)
    if column.kind in ("remark", "period"):
        return cell
    if isinstance(cell, str) and len(cell) > MAX_CELL_CHARACTERS:
        raise CellError("is too long", f"Keep it to {MAX_CELL_CHARACTERS} characters")
    match column.kind:
        case "code":
            return read_code(cell)
        case "clock":
            return read_clock(cell, conventions.date_order, conventions.dotted_times)
        case "date":
            return read_date(cell, conventions.date_order)
        case "days":
            return _read_days_or_date(cell, conventions)
        case _:
            return _read_quantity(cell, column, conventions, unit)


def _read_days_or_date(cell: Any, conventions: Conventions) -> Any:
    try:
        return read_days(cell, conventions.day_style)
    except CellError:
        if not re.search(r"\d{4}\D|\D\d{4}|\d/\d+/\d\d|\d[- ]?[A-Za-z]{3}", str(cell)):
            raise
        return read_date(cell, conventions.date_order)


def _minutes_in(cell: Any, column: Column, unit: Unit) -> int | None:
    """Of a duration that is written as hours and minutes."""
    if "utc_offset" in column.name:
        return None if ":" not in str(cell) else min(offsets_meant(str(cell)), default=None)
    if column.unit == "minutes" and unit.digits is None and re.fullmatch(r"0[1-9][0-5]\d", str(cell)):
        remedy = "Add (hhmm) or (minutes) to its header, or to the header's name under [columns] in case.toml"
        raise CellError("is ambiguous: minutes, or hours and minutes", remedy)
    minutes = read_duration(cell, unit.digits)
    if column.name == "turn_minutes" and minutes is not None and minutes > DAY_MINUTES:  # 45:00 is hardly 45 hours
        raise CellError("is more than a day in hours and minutes", "Write it in minutes, or as 0:45")
    return minutes


def _read_quantity(cell: Any, column: Column, conventions: Conventions, unit: Unit) -> float:
    mark, factor = conventions.decimal_mark, unit.factor
    if column.unit in ("minutes", "hours") and (minutes := _minutes_in(cell, column, unit)) is not None:
        cell, factor = minutes, 1 if column.unit == "minutes" else 1 / 60
    elif column.unit == "share" and isinstance(cell, str) and cell.endswith("%"):
        cell, factor = cell[:-1].strip(), 0.01
    elif column.name.endswith("day_offset") and cell in ("P", "A"):  # the previous day, in OAG's tables and in SSIM
        cell = -1
    elif column.kind == "degrees" and isinstance(cell, str):
        mark = "," if "," in cell else "."  # never in the thousands
    number = read_number(cell, mark)
    if factor != 1:
        number = round(number * factor, 9)
    if column.kind == "whole" and not number.is_integer():
        raise CellError("is not a whole number", "Round it, or take out the thousands separator")
    if number < column.least:
        raise CellError(f"is below {column.least:,g}", f"Give {column.least:,g} or more")
    if number > column.most:
        raise CellError(f"is above {column.most:,g}", f"Give {column.most:,g} or less")
    return int(number) if column.kind == "whole" else number
