"""A column that is not read, but looks as if it changes which legs fly or when, is obeyed or refused."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from itertools import chain
from typing import Any, NamedTuple

from ...schemas.settings import Settings
from ..tables.body import UnusedColumn
from ..tables.codes import (
    BY_SURFACE,
    CODE_SHARE_DISCLOSURES,
    SURFACE_SERVICES,
    SURFACE_TYPES,
    CodeBook,
    flight_key,
    plans_surface,
    split_flight,
)
from ..tables.dates import day_style, read_days
from ..tables.findings import CellError, Findings
from ..tables.header.mapping import how_to_ignore, how_to_map, setting_line
from ..tables.header.titles import tells_when_made
from ..tables.languages import AIRBORNE, CANCELLED, CODE_SHARE, NO, NOT_WEEKLY, SURFACE, YES, folded, word_in
from ..tables.periods import Period, looks_like_dates, read_periods
from ..tables.user_table import Row, UserTable
from .airports import station_key

# The titles of columns of yes and no that select rows.
_CANCELLED_TITLE = re.compile(r"cancel|annul|storn|gestrichen|suspend|delet|withdrawn|exclu|ghost|inactiv")
_CODE_SHARE_TITLE = re.compile(r"code.?shar|\bdup|marketing|compartid|compartilh|non.?op")
_FLOWN_TITLE = re.compile(r"operat(e[ds]|ing)(?!.*(mon|tue|wed|thu|fri|sat|sun))|flown|\bactiv|aktiv|\bactif|\bativo")
_NOT_OPERATOR_TITLE = re.compile(r"owner|crew|lessor|handl|onward|next|dup|mkt|marketing|partner")
_EXCEPT_TITLE = re.compile(r"except|excl|\bnot\b|nicht|ausser|sauf|exceto")


class Doubt(NamedTuple):
    row: int
    value: Any
    what: str  # the column looks as if it says this
    remedy: str


def check_schedule_columns(schedule: UserTable, settings: Settings, findings: Findings) -> None:
    """Only the rows that are still to be planned count."""
    for column in schedule.unused:
        if not plans_surface(settings.tables):
            _by_vehicle(schedule, column, findings)
    for column in schedule.unused:
        kinds = (_unflown_rows, _coded_rows, _operators, _later_departures, _periods, _days_not_flown)
        if doubt := next(chain.from_iterable(kind(schedule, column, settings) for kind in kinds), None):
            _refuse(schedule, column, doubt, findings)
            schedule.readable = False


def _refuse(table: UserTable, column: UnusedColumn, doubt: Doubt, findings: Findings) -> None:
    message = f"the column {column.label!r} is not read, but looks as if it says {doubt.what}"
    remedy = f"If it does, {doubt.remedy}. If not, {how_to_ignore(column.header.table, column.name)}"
    findings.refuse(table.file, message, remedy, doubt.row, doubt.value)


def _with_values(table: UserTable, column: UnusedColumn, values: Collection[Any]) -> list[tuple[Row, Any]]:
    cells = column.cells() if values else {}
    return [(row, cells[row.number]) for row in table.rows if values and cells.get(row.number, ()) in values]


def _matching(column: UnusedColumn, words: re.Pattern[str]) -> set[Any]:
    return {value for value in column.values if isinstance(value, str) and words.fullmatch(word_in(value))}


def _surface_values(column: UnusedColumn) -> set[Any]:
    """BUS is also the code of Batumi, and short for business class."""
    are_codes = all(re.fullmatch("[A-Z]{3}", str(value)) for value in column.values - {None})
    is_other = are_codes or re.search("cabin|class$|gate|board|stand", folded(column.label))
    return {value for value in _matching(column, SURFACE) if not (is_other and word_in(value) == "bus")}


def _by_vehicle(schedule: UserTable, column: UnusedColumn, findings: Findings) -> None:
    """A column that has both aircraft and trucks needs no known title."""
    if _matching(column, AIRBORNE):
        rows = [row for row, _ in _with_values(schedule, column, _surface_values(column))]
        schedule.leave_out(findings, rows, f"{BY_SURFACE}, by their {column.label!r}")


def _unflown_rows(schedule: UserTable, column: UnusedColumn, settings: Settings) -> Iterator[Doubt]:
    title, words = folded(column.label), {value: word_in(value) for value in column.values}
    is_flag = len(words) > 1 and set(words.values()) <= {*YES, *NO, ""}
    ticked = {value for value in words if words[value] in YES} if is_flag else set()
    marks = _matching(column, NOT_WEEKLY) | (set() if plans_surface(settings.tables) else _surface_values(column))
    # A dated flight is planned even if it was cancelled, and code shares are told by their own column if there is one.
    if not _is_dated(schedule):
        marks |= ticked if _CANCELLED_TITLE.search(title) else _matching(column, CANCELLED)
    if not _tells_code_shares(schedule):
        marks |= ticked if _CODE_SHARE_TITLE.search(title) else _matching(column, CODE_SHARE)
        if is_flag and not marks and _FLOWN_TITLE.search(title):
            marks = words.keys() - ticked
    for row, value in _with_values(schedule, column, marks):
        line = setting_line(str(column.name), sorted("" if each is None else str(each) for each in marks))
        yield Doubt(row.number, value, "which rows are flown", f"write {line} under [tables.leave_out] in case.toml")


def _coded_rows(schedule: UserTable, column: UnusedColumn, settings: Settings) -> Iterator[Doubt]:
    """SSIM's codes, under a title that is not known."""
    codes = {str(value) for value in column.values - {None}}
    kinds = {
        "service_type": SURFACE_SERVICES if "J" in codes and all(len(code) == 1 for code in codes) else set(),
        "vehicle": SURFACE_TYPES if any(re.fullmatch(r"\d\d\w|[A-Z]\d\d", code) for code in codes) else set(),
    }
    for name, surface in kinds.items() if not plans_surface(settings.tables) else ():
        for row, value in _with_values(schedule, column, codes & surface) if name not in schedule.units else ():
            yield Doubt(row.number, value, "which rows need an aircraft", how_to_map("schedule", name, column.name))
    # L and S are also lunch and snack, but code shares have the high numbers.
    if None in column.values and codes <= set("LSXZ") and not _tells_code_shares(schedule):
        marked = _with_values(schedule, column, codes & CODE_SHARE_DISCLOSURES)
        is_high = [bool(re.search(r"[1-9]\d{3}", split_flight(row["flight"] or "")[1])) for row, _ in marked]
        if marked and all(is_high) and not re.search("meal|cater", folded(column.label)):
            remedy = how_to_map("schedule", "disclosure", column.name)
            yield Doubt(marked[0][0].number, marked[0][1], "which rows another airline flies", remedy)


def _operators(schedule: UserTable, column: UnusedColumn, _: Settings) -> Iterator[Doubt]:
    """Airlines' codes: a row's own in most, and another in some."""
    codes = column.values - {None}
    if _tells_code_shares(schedule) or _NOT_OPERATOR_TITLE.search(folded(column.label)) or len(codes) < 2:
        return
    if all(re.fullmatch(r"[A-Z]{2,3}|[A-Z]\d|\d[A-Z]", str(code)) for code in codes):
        airlines = {id(row): split_flight(row["flight"])[0] for row in schedule.sound_rows}
        rows = _with_values(schedule, column, codes) if codes & set(airlines.values()) else []
        others = [(row, code) for row, code in rows if airlines.get(id(row), code) != code]
        if 0 < len(others) < len(rows):
            remedy = how_to_map("schedule", "operating_carrier", column.name)
            yield Doubt(others[0][0].number, others[0][1], "which rows another airline flies", remedy)


def _tells_code_shares(schedule: UserTable) -> bool:
    return not schedule.units.keys().isdisjoint(("code_share", "operating_carrier", "disclosure"))


def _later_departures(schedule: UserTable, column: UnusedColumn, _: Settings) -> Iterator[Doubt]:
    """Each marked row goes on from a leg of its flight that left on an earlier day, yet has the same days."""
    later = {value for value in column.values if word_in(value) in ("1", "+1", "2", "+2")}
    if "departure_day_offset" in schedule.units or not {word_in(each) for each in column.values - later} <= {"", "0"}:
        return
    rows = schedule.sound_rows if later else []
    landed = {(flight_key(row["flight"]), station_key(row["destination"]), row["days"]): row for row in rows}
    before = {id(row): landed.get((flight_key(row["flight"]), station_key(row["origin"]), row["days"])) for row in rows}
    marked = _with_values(schedule, column, later) if any(before.values()) else []
    numbers = {row.number for row, _ in marked}
    if marked and all(
        (first := before.get(id(row)))
        and (row["departure"].minutes < first["departure"].minutes or first.number in numbers)
        for row, _ in marked
    ):
        remedy = how_to_map("schedule", "departure_day_offset", column.name)
        yield Doubt(marked[0][0].number, marked[0][1], "on which day a leg leaves", remedy)


def _periods(schedule: UserTable, column: UnusedColumn, settings: Settings) -> Iterator[Doubt]:
    if not _holds_unread_dates(schedule, column):
        return
    cells = column.cells()
    dated = {cells.get(row.number): row.number for row in reversed(schedule.rows)}
    if len(dated) > 1 and _tells_rows_apart(dated, settings):
        first, second = (
            ("effective_to", "effective_from")
            if "effective_from" in schedule.units
            else ("effective_from", "effective_to")
        )
        remedy = f"{how_to_map('schedule', first, column.name)}, or name it there as {second}"
        remedy += ", date, week_of, valid_dates or except_dates"
        value = next(value for value in dated if value is not None)
        yield Doubt(dated[value], value, "when a row holds", remedy)


def _is_dated(table: UserTable) -> bool:
    return "date" in table.units or any(row.get("departure") and row["departure"].day for row in table.rows[:1])


def _holds_unread_dates(table: UserTable, column: UnusedColumn) -> bool:
    names = table.units.keys()
    has_period = names >= {"effective_from", "effective_to"} or names & {"valid_dates", "week_of"}
    if ((has_period or _is_dated(table)) and not _EXCEPT_TITLE.search(folded(column.label))) or tells_when_made(
        column.label
    ):
        return False
    return all(map(looks_like_dates, column.values - {None}))


def _tells_rows_apart(values: Collection[Any], settings: Settings) -> bool:
    """Dates that all lie before the week, or all after it, treat every row alike, whatever they mean."""
    monday, sunday = settings.week, settings.week + timedelta(6)

    def side(period: Period) -> str:
        if period.last < monday or period.first > sunday:
            return "before" if period.last < monday else "after"
        return "around" if monday in period and sunday in period else "within"

    texts = [f"{value:%Y-%m-%d}" if isinstance(value, date) else value for value in values if value is not None]
    for order in [settings.tables.date_order] if settings.tables.date_order else ["day-first", "month-first"]:
        with suppress(CellError):
            sides = {side(period) for text in texts for period in read_periods(text, order, monday)}
            if len(sides) + (None in values) > 1 or "within" in sides:
                return True
    return False


def _days_not_flown(schedule: UserTable, column: UnusedColumn, _: Settings) -> Iterator[Doubt]:
    if _EXCEPT_TITLE.search(folded(column.label)) and _are_days(column.values - {None}):
        for row, value in _with_values(schedule, column, column.values - {None}):
            yield Doubt(row.number, value, "on which days a row is not flown", "take those days out of the row's days")


def _are_days(values: Collection[Any]) -> bool:
    style = day_style(values)
    with suppress(CellError):
        return all(read_days(value, style) for value in values)
    return False


def check_other_columns(tables: Mapping[str, UserTable], findings: Findings) -> None:
    for name, table in tables.items():
        lacks_days = any("day" in row for row in table.rows[:1]) and table.units.keys().isdisjoint(("day", "date"))
        for column in table.unused:
            if _holds_unread_dates(table, column):
                advice = f"If it says when a row holds, {how_to_map(name, 'effective_from', column.name)}."
                message = f"The column {column.label!r} holds dates, and is not read. {advice}"
                findings.warn(table.file, message, column.header.row)
            elif lacks_days and _holds_days(table, column):
                doubt = Doubt(
                    column.header.row, None, "on which days a row holds", how_to_map(name, "day", column.name)
                )
                _refuse(table, column, doubt, findings)


def _holds_days(table: UserTable, column: UnusedColumn) -> bool:
    """Numbers and codes such as SAT could be anything, unless the rows would be repeats without them."""
    values = column.values - {None}
    if not _are_days(values):
        return False
    if not all(re.fullmatch(r"\d+([.,]\d+)?|[A-Z]{1,3}|\w\w?|(?i:all)", str(value)) for value in values):
        return True
    keys = {row.number: (row["flight"], row["origin"], row.get("fleet")) for row in table.rows if "flight" in row}
    if len(set(keys.values())) == len(keys):
        return False
    cells = column.cells()
    return len({(key, cells.get(number)) for number, key in keys.items()}) == len(keys)


def check_itinerary_names(itineraries: UserTable, recapture: UserTable, findings: Findings) -> bool:
    """Whether the itineraries have names, or need none. If not, the column that holds them is pointed out."""
    if "itinerary" in itineraries.units or not recapture.sound_rows:
        return True
    wanted = {row[end] for row in recapture.sound_rows for end in ("from_itinerary", "to_itinerary")}

    def found_among(names: Iterable[Any]) -> int:
        book = CodeBook(str(name).removesuffix(".0") for name in names if name is not None)
        return sum(book.find(name) is not None for name in wanted)

    counts = [(found_among(column.cells().values()), column) for column in itineraries.unused]
    most, column = max(counts, key=lambda each: each[0], default=(0, None))
    if column is None or most <= found_among(row["itinerary"] for row in itineraries.rows):
        return True
    message = f"the column itinerary is missing, and {recapture.file} names itineraries"
    remedy = f"The column {column.label!r} holds those names: {how_to_map('itineraries', 'itinerary', column.name)}"
    findings.refuse(itineraries.file, message, remedy, column.header.row)
    return False
