"""The rows under a header, as columns of trimmed cells: without blank rows, notes, totals and repeated headers."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import Any

from .cells import NumberedRows, Spread, is_ruled, trimmed
from .columns import Column
from .findings import Findings, Reading
from .header.parts import Match
from .header.search import Header
from .languages import folded
from .limits import MAX_ROWS, too_many_rows
from .notes import Note
from .row_shape import RowShape

ROWS_AT_ONCE = 20_000  # whole rows are kept only so long: most of an export's columns are not used
ENOUGH_VALUES = 1000  # to tell what an unused column holds
_PAGE_NUMBER = re.compile(r"(?i)(page|seite|p[aá]gina) \d+( ?(of|von|sur|de|/) ?\d+)?")
_TOTALS = ("total", "totals", "grand total")


@dataclass
class Body:
    numbers: list[int]
    cells: dict[Column, list[Any]]

    def named(self, name: str) -> list[Any] | None:
        return next((cells for column, cells in self.cells.items() if column.name == name), None)

    def only(self, kept: Sequence[bool]) -> "Body":
        cells = {column: list(compress(cells, kept)) for column, cells in self.cells.items()}
        return Body(list(compress(self.numbers, kept)), cells)


@dataclass
class UnusedColumn:
    header: Header
    place: int
    values: set[Any] = field(default_factory=set)  # of the first rows only, if there are many

    @property
    def label(self) -> str:
        return self.header.labels[self.place] or f"column {self.place + 1}"

    @property
    def name(self) -> str | int:
        return self.header.name_of(self.place)

    def cells(self) -> dict[int, Any]:
        """By row. The file is read again, since this is seldom asked."""
        rows = self.header.grid.rows()
        return {number: _value(row[self.place]) for number, row in rows if self.place < len(row)}


@dataclass
class PassedOver:
    """What lies beside the cells that are read."""

    notes: list[Note] = field(default_factory=list)
    columns: list[UnusedColumn] = field(default_factory=list)


def check_row_count(file: str, header: Header) -> None:
    """Before any row is kept in memory."""
    if header.grid.height() - header.row > MAX_ROWS:
        raise too_many_rows(file)


def read_body(file: str, header: Header, findings: Findings) -> tuple[Body, PassedOver]:
    body = Body([], {column: [] for column in header.columns})
    rest = PassedOver(list(header.notes), [UnusedColumn(header, place) for place in header.free_places])
    for part in body_parts(file, header, header.columns, findings, rest):
        body.numbers += part.numbers
        for column, cells in part.cells.items():
            body.cells[column] += cells
        if len(body.numbers) > MAX_ROWS:
            raise too_many_rows(file)
    rest.columns = [column for column in rest.columns if column.values - {None}]
    return body, rest


def body_parts(
    file: str, header: Header, columns: Mapping[Column, Match], findings: Findings, rest: PassedOver
) -> Iterator[Body]:
    rows = _data_rows(file, header, findings, rest.notes)
    rows = _filtered(file, header, rows, findings) if header.filters else rows
    while part := list(islice(rows, ROWS_AT_ONCE)):
        cells = {}
        for column, match in columns.items():
            places = [_trimmed([row[place] for _, row in part], header) for place in match.places]
            cells[column] = list(map(match.join, *places)) if match.join else places[0]
        for unused in rest.columns:
            if len(unused.values) < ENOUGH_VALUES:
                unused.values.update(map(_value, islice({row[unused.place]: 0 for _, row in part}, ENOUGH_VALUES)))
        yield Body([number for number, _ in part], cells)


def _value(cell: Any) -> Any:
    return trimmed(cell.value if isinstance(cell, Spread) else cell)


def _trimmed(cells: list[Any], header: Header) -> list[Any]:
    if header.grid.delimiter is None:
        return list(map(_value, cells))
    once = {cell: trimmed(cell) for cell in set(cells)}  # equal cells then share their memory too
    return [once[cell] for cell in cells]


def _filtered(file: str, header: Header, rows: NumberedRows, findings: Findings) -> NumberedRows:
    def key(cell: Any) -> str:
        return "" if (value := _value(cell)) is None else folded(value).removesuffix(".0")

    unwanted = {place: set(map(key, values)) for place, values in header.filters.items()}
    counts = Counter(dict.fromkeys(unwanted, 0))
    for number, row in rows:
        place = next((place for place in unwanted if key(row[place]) in unwanted[place]), None)
        if place is None:
            yield number, row
        else:
            counts[place] += 1
    for place, count in counts.items():
        findings.leave_out(file, count, f"by tables.leave_out, for their {header.labels[place]!r}")
        if not count:
            findings.warn(file, f"No row has a value that tables.leave_out lists for {header.labels[place]!r}.")


def _data_rows(file: str, header: Header, findings: Findings, notes: list[Note]) -> NumberedRows:
    """Notes may stand before the first row and after the last. Between rows, one could change those that follow."""
    width, delimiter, shape = len(header.titles), header.grid.delimiter, RowShape(header)
    repeats = [[title or None for title in titles] for titles in (header.titles, header.upper)]
    titles = {note.text for note in header.notes}  # which a printout has on every page
    probe, totals, last_row, last_filled = shape.last_figure, 0, None, header.row
    held: list[Note] = []
    for number, raw in header.grid.rows():
        if number <= header.row or number == header.units_row:
            continue
        # Most rows have a code and a figure, and so are none of the things below.
        has_both = delimiter and probe and len(raw) == width and raw[probe][:1].isdigit() and raw[0][:1].isalnum()
        if has_both and not held and "otal" not in raw[0].lower():
            last_row = last_filled = number
            yield number, raw
            continue
        cells = [None if isinstance(cell, Spread) else trimmed(cell) for cell in raw] + [None] * (width - len(raw))
        filled = [cell for cell in cells if cell is not None]
        if is_ruled(filled) or cells[:width] in repeats:
            continue
        is_set_off, last_filled = number > last_filled + 1, number
        if shape.is_comment(cells):
            notes.append(Note.of(number, "comment", filled, delimiter))
        elif len(filled) == 1 and (filled[0] in titles or _PAGE_NUMBER.fullmatch(str(filled[0]))):
            notes.append(Note.of(number, "title", filled, delimiter))
        elif str(filled[0]).lower().rstrip(":") in _TOTALS:
            findings.warn(file, "This row is taken for a total, and skipped.", number)
            totals += 1
        elif not shape.is_data(cells) if held else shape.is_note(cells, is_set_off, is_first=last_row is None):
            held.append(Note.of(number, "note", filled, delimiter))
        elif shape.lacks_key_and_figures(cells):
            _refuse_note(file, Note.of(number, "note", filled, delimiter), findings)
        else:
            for note in held if last_row else ():
                _refuse_note(file, note, findings)
            notes += () if last_row else held
            held, last_row = [], number
            if delimiter and any(cell is not None for cell in cells[width:]):
                remedy = f"Put quotation marks around any value that contains {delimiter!r}"
                message = "the row has more values than the header has columns"
                findings.refuse(file, message, remedy, number, delimiter.join(raw))
            yield number, [*raw, *[None] * (width - len(raw))]
    notes += held
    if totals:
        findings.readings.append(Reading(file, "left_out", None, "taken for totals", totals))


def _refuse_note(file: str, note: Note, findings: Findings) -> None:
    message = "the row looks like a note, a row of units or a row cut short"
    findings.refuse(file, message, "Fill in its values, or begin it with # to make it a comment", note.row, note.text)
