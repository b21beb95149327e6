"""One of a user's tables, read into typed rows that remember where they came from."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice, repeat
from typing import Any

from ...schemas.settings import Settings
from .body import Body, PassedOver, UnusedColumn, body_parts, check_row_count, read_body
from .cells import Conventions, Spread, currencies_shown, find_conventions, is_no_value, read_cell, trimmed
from .codes import joined_flight
from .columns import USER_TABLES, Column, header_key
from .findings import CellError, Findings, counted, listed
from .grid import Grid, Source, grids
from .header.parts import is_frequency
from .header.reading import column_readings, read_header
from .header.search import Header, find_header
from .limits import MAX_LEGS, MAX_TRIPS, check_leg_count, check_trip_count
from .notes import Note, quote_notes
from .numbers import are_one_currency
from .selection import (
    FILTERS,
    Days,
    Fault,
    LeftOut,
    has_day_patterns,
    is_unread_remark,
    select_rows,
    selects_rows,
    tells_days,
)
from .units import LOCAL, SET_TIME_ZONE, Unit, zone_named

# An export may repeat a leg under other airlines' numbers, or in rows with stops, and still be within the limit.
MOST_ROWS_PER_LEG = 4
SHEET_ROWS_QUOTED = 10


class Row(dict[str, Any]):
    """Values by column name. In a row that is not `sound`, those that could not be read are None."""

    __slots__ = ("every_day", "number", "sound")

    def __init__(self, number: int, values: Any = ()) -> None:
        super().__init__(values)
        self.number = number
        self.sound = True
        self.every_day = False  # its days are only those that its period leaves


@dataclass
class UserTable:
    file: str
    rows: list[Row] = field(default_factory=list)
    readable: bool = True  # if not, other tables cannot be checked against it
    left_out: int = 0  # rows of other weeks, or not selected
    fleets_left_out: set[str] = field(default_factory=set)  # those that such rows name
    units: dict[str, Unit] = field(default_factory=dict)  # of each column that was read
    guessed: set[str] = field(default_factory=set)  # columns that were known only by an export's title
    currencies: set[str] = field(default_factory=set)
    unused: list[UnusedColumn] = field(default_factory=list)  # those that hold something
    notes: list[Note] = field(default_factory=list)  # those that were passed over
    is_ssim: bool = False
    stated_offsets: dict[tuple[str, int], int] = field(
        default_factory=dict
    )  # of SSIM: first row, by station and minutes

    @property
    def sound_rows(self) -> list[Row]:
        return [row for row in self.rows if row.sound]

    def refuse(self, findings: Findings, row: Row, message: str, remedy: str, value: object = None) -> None:
        row.sound = False
        findings.refuse(self.file, message, remedy, row.number, value)

    def leave_out(self, findings: Findings, rows: list[Row], why: str) -> None:
        dropped = set(map(id, rows))
        self.rows = [row for row in self.rows if id(row) not in dropped]
        findings.leave_out(self.file, len(dropped), why)


TripDays = Callable[[Any, Any], int]


def read_table(
    name: str, source: Source, settings: Settings, findings: Findings, trip_days: TripDays | None = None
) -> UserTable:
    """The rows of the week to plan. Dates and periods are turned into days of the week.

    `trip_days` says, from the cells origin and flights, on how many days an itinerary can be made.
    """
    file = source.label
    readings = grids(source, settings.tables.encoding, findings)
    named = [grid for grid in readings if grid.sheet and header_key(grid.sheet) == name]
    header = find_header(file, name, named or readings, settings)
    units = read_header(file, header, settings, findings)
    if units is None or not _can_filter(file, header, settings, findings):
        return UserTable(file, readable=False)
    check_row_count(file, header)
    _check_day_count(file, header, settings, trip_days)
    table = UserTable(
        file, units=units, guessed={each.name for each, match in header.columns.items() if match.is_guess}
    )
    body, rest = read_body(file, header, findings)
    table.unused, table.notes = rest.columns, rest.notes
    table.notes += [Note(row, "cell comment", text) for row, text in header.grid.comments()]
    table.notes += [_sheet_as_note(grid) for grid in readings if grid.sheet != header.grid.sheet]
    _obey_notes(table, header, settings, findings)
    if _drop_stray_date(body):
        days = "days" if name == "schedule" else "day"
        findings.warn(file, f"The date column is not read, because the column {days} holds patterns of days.")
        del units["date"]
    conventions = _conventions(body, header, settings, any(unit.factor != 1 for unit in units.values()))
    _flag_assumptions(file, body, header, conventions, settings, findings)
    body = _keep_rows(name, table, body, conventions, settings, findings)
    for column, cells in body.cells.items():
        if not tells_days(column) or column.name == "remarks":
            _read_column(table, column, cells, conventions, findings)
    _check_currencies(table, body, findings)
    _join_flights(table, header)
    findings.readings += column_readings(file, header, units, {column.place for column in table.unused})
    return table


def _sheet_as_note(grid: Grid) -> Note:
    """Its name and its first rows, which may well be about the table."""
    cells = (trimmed(cell) for _, row in islice(grid.rows(), SHEET_ROWS_QUOTED) for cell in row)
    return Note.of(None, "sheet", [f"{grid.sheet}:", *(cell for cell in cells if not isinstance(cell, Spread))], None)


def _obey_notes(table: UserTable, header: Header, settings: Settings, findings: Findings) -> None:
    """Give the columns the time zone that a setting or a note gives to all times, and quote the other notes."""
    units = table.units
    money = [units[column.name] for column in header.columns if column.unit == "money"]
    for note in table.notes if money and all(unit.factor == 1 for unit in money) else ():
        if note.is_general and note.scales_amounts:
            remedy = "Say which in the header of each, as in cost (thousands), or take the note out"
            findings.refuse(table.file, f"a {note.kind} scales some of the columns", remedy, note.row, note.text)
    unmarked = [name for name in ("departure", "arrival") if name in units and units[name].zone is None]
    telling = [note for note in table.notes if note.is_general and note.zones] if unmarked else []
    zones = {zone for note in telling for zone in note.zones}
    if unmarked and (setting := settings.tables.time_zone):
        zone = zone_named(setting.casefold()) if setting.startswith(("UTC", LOCAL)) else setting
        units |= dict.fromkeys(units.keys() & {"days", "date"}, Unit()) | dict.fromkeys(unmarked, Unit(zone=zone))
    elif len(zones) > 1:
        message = f"the notes give the times in different zones: {listed(telling)}"
        findings.refuse(table.file, message, SET_TIME_ZONE, telling[0].row)
    elif zones:
        units |= dict.fromkeys(unmarked, Unit(zone=zones.pop()))
        table.notes = [note for note in table.notes if note not in telling]
        for note in telling:
            findings.warn(table.file, f"Times are read as {units[unmarked[0]]}, because of {note}.", note.row)
    quote_notes(table.file, table.notes, findings)


def _conventions(body: Body, header: Header, settings: Settings, scaled: bool = False) -> Conventions:
    found = find_conventions(body.cells, header.grid.delimiter, settings.tables, scaled)
    is_bts = "date" in header.matches and header_key(header.title("date")) == "fldate"  # which are always American
    return replace(found, date_order="month-first") if is_bts and found.date_order is None else found


def _drop_stray_date(body: Body) -> bool:
    dated = [column for column in body.cells if column.name == "date"]
    if dated and has_day_patterns(body):
        del body.cells[dated[0]]
        return True
    return False


def _can_filter(file: str, header: Header, settings: Settings, findings: Findings) -> bool:
    lacking = [
        (setting, names[0])
        for setting, (names, _) in FILTERS.items()
        if header.table == "schedule" and getattr(settings.tables, setting) and header.matches.keys().isdisjoint(names)
    ]
    for setting, name in lacking:
        message = f"tables.{setting} is set, but there is no column {name} to select by"
        findings.refuse(file, message, "Add the column, or take out the setting", header.row)
    return not lacking


def _check_day_count(file: str, header: Header, settings: Settings, trip_days: TripDays | None) -> None:
    """A first, light pass over a long table, which stops as soon as the week is seen to be past its limit."""
    repeats = MOST_ROWS_PER_LEG if {"stops", "operating_carrier", "code_share"} & header.matches.keys() else 1
    limits = {"schedule": (MAX_LEGS, check_leg_count), "itineraries": (MAX_TRIPS, check_trip_count)}
    if header.table not in limits or header.grid.height() <= MAX_LEGS:
        return
    paths = ("origin", "flights") if trip_days else ()
    columns = {
        each: match for each, match in header.columns.items() if selects_rows(each, settings) or each.name in paths
    }
    days = 0
    for part in body_parts(file, header, columns, Findings(), PassedOver()):
        _drop_stray_date(part)
        outcomes = select_rows(header.table, part, _conventions(part, header, settings), settings)
        days += sum(rows * len(each.days or ()) for each, rows in Counter(outcomes).items() if isinstance(each, Days))
        if trip_days:
            undated = part.only([isinstance(each, Days) and each.days is None for each in outcomes])
            days += sum(map(trip_days, undated.named("origin") or repeat(None), undated.named("flights") or ()))
        limits[header.table][1](file, days // repeats)


def _flag_assumptions(
    file: str, body: Body, header: Header, conventions: Conventions, settings: Settings, findings: Findings
) -> None:
    if conventions.assumed_for:
        message = f"The mark in {conventions.assumed_for} is read as a thousands separator."
        findings.warn(file, f"{message} If it sets off decimals, say so in tables.decimal_mark.")
    days = {str(cell).removesuffix(".0") for cell in set(body.named("days") or body.named("day") or ())}
    if conventions.day_style == "flags" and (
        short := sorted(text for text in days if text.isdigit() and len(text) < 7)
    ):
        findings.warn(file, f"The days are flags that lost their leading zeros: {short[0]} is read as {short[0]:0>7}.")
    if "days" in header.matches and is_frequency(header.title("days")) and days <= set("1234567"):
        message = f"The column {header.title('days')!r} is read as the day of the week, 1 for Monday."
        findings.warn(file, f"{message} If it counts flights, add a column days.", header.row)
    remarks = body.named("remarks") or []
    unread = {cell for cell in set(remarks) if is_unread_remark(cell, conventions, settings.week)}
    if rows := [number for number, cell in zip(body.numbers, remarks, strict=False) if cell in unread]:
        message = f"A remark names a date or a day in {counted(len(rows), 'row')} ({listed(rows)}), and is not obeyed."
        findings.warn(file, f"{message} Give periods in effective_from, effective_to and except_dates.", rows[0])


def _keep_rows(
    name: str, table: UserTable, body: Body, conventions: Conventions, settings: Settings, findings: Findings
) -> Body:
    """Start a row for each that holds in the week, and return their cells."""
    outcomes = select_rows(name, body, conventions, settings)
    blank = dict.fromkeys(column.name for column in USER_TABLES[name] if column.name != "date")
    days = "days" if name == "schedule" else "day"
    for number, outcome in zip(body.numbers, outcomes, strict=True):
        if isinstance(outcome, LeftOut):
            continue
        table.rows.append(row := Row(number, blank))
        if isinstance(outcome, Fault):
            table.refuse(findings, row, outcome.message, outcome.remedy, outcome.value)
        elif days in blank:
            row[days], row.every_day = outcome.days, not outcome.stated
        elif outcome.days:
            remedy = "This table holds for whole weeks: make the period cover the week, or miss it"
            table.refuse(findings, row, f"the period begins or ends within the week of {settings.week}", remedy)
    table.left_out = len(outcomes) - len(table.rows)
    if not table.left_out:
        return body
    for why, rows in Counter(each.why for each in outcomes if isinstance(each, LeftOut)).items():
        findings.leave_out(table.file, rows, why)
    fleets = body.only([isinstance(each, LeftOut) for each in outcomes]).named("fleet") if name == "fleets" else ()
    table.fleets_left_out = {str(fleet).removesuffix(".0") for fleet in fleets or ()}
    return body.only([not isinstance(each, LeftOut) for each in outcomes])


def _read_column(
    table: UserTable, column: Column, cells: list[Any], conventions: Conventions, findings: Findings
) -> None:
    known: dict[str, Any] = {}
    name, unit = column.name, table.units[column.name]
    for row, cell in zip(table.rows, cells, strict=True):
        try:
            if not isinstance(cell, str):
                row[name] = read_cell(cell, column, conventions, unit)
            elif cell in known:
                row[name] = known[cell]
            else:
                row[name] = known[cell] = read_cell(cell, column, conventions, unit)
        except CellError as error:
            row[name] = None
            table.refuse(findings, row, f"{name} {error.message}", error.remedy, cell)


def _check_currencies(table: UserTable, body: Body, findings: Findings) -> None:
    in_column = {mark for row in table.rows if (mark := row.pop("currency", None)) and not is_no_value(mark)}
    in_headers = {unit.currency for unit in table.units.values() if unit.currency}
    table.currencies = currencies_shown(body.cells) | in_column | in_headers
    if not are_one_currency(table.currencies):
        message = f"amounts are marked {listed(sorted(table.currencies))}: more than one currency"
        findings.refuse(table.file, message, "Convert them all to the currency of the case")


def _join_flights(table: UserTable, header: Header) -> None:
    """Airline, number and suffix may each have a column."""
    if table.units.keys().isdisjoint(("airline", "operating_carrier", "flight_suffix")):
        return
    is_operators = header_key(header.title("flight")).startswith(("op", "flightnumberop"))
    for row in table.rows:
        if row["flight"] is not None:
            airline, operator = row.get("airline"), row.get("operating_carrier")
            suffix = row.get("flight_suffix") or ""
            number = row["flight"] + (suffix if suffix.isalpha() and row["flight"][-1].isdigit() else "")
            row["flight"] = joined_flight((operator or airline) if is_operators else (airline or operator), number)
