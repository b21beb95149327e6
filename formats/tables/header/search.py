"""Finds a table's header: below any title rows, in one row or two, with any delimiter and on any sheet."""

import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from ....schemas.errors import InputError
from ....schemas.settings import Settings
from ..cells import Spread, is_ruled, trimmed
from ..columns import USER_TABLES, Column, readable_columns
from ..findings import listed, refusal
from ..grid import Grid
from ..notes import Note
from ..periods import looks_like_dates
from ..units import names_a_unit
from .mapping import Mapped, find_mapped, is_own_format, places_named
from .parts import Match
from .titles import guess_period, match_titles

ROWS_SEARCHED = 50
ROWS_SAMPLED = 30
FEWEST_UPPER_TITLES = 3  # a row with fewer is a title over the table, or over a group of columns

Rows = Sequence[tuple[int, Sequence[Any]]]


@dataclass(frozen=True)
class Header:
    table: str
    grid: Grid
    row: int
    titles: tuple[str, ...]  # this row's own
    labels: tuple[str, ...]  # the same, with the row above where that tells what a column is
    matches: dict[str, list[Match]]  # by column name
    mapped: Mapped
    below: Rows  # the first rows that hold something
    notes: Sequence[Note] = ()
    upper: tuple[str, ...] = ()  # the row above, which a long printout repeats with this one
    units_row: int | None = None
    filters: dict[int, tuple[str, ...]] = field(default_factory=dict)  # by place, the values of tables.leave_out

    @property
    def columns(self) -> dict[Column, Match]:
        return {each: self.matches[each.name][0] for each in readable_columns(self.table) if each.name in self.matches}

    @property
    def is_whole(self) -> bool:
        return all(column.name in self.matches for column in USER_TABLES[self.table] if column.required)

    @property
    def doubts(self) -> int:
        return sum(len(matches) - 1 for matches in self.matches.values())

    @property
    def free_places(self) -> list[int]:
        """Of the columns that are not read, and that the user has not said to ignore."""
        taken = {place for matches in self.matches.values() for match in matches for place in match.places}
        return [place for place in range(len(self.labels)) if place not in taken | self.mapped.ignored]

    @property
    def unused(self) -> dict[int, str]:
        return {place: self.labels[place] for place in self.free_places if self.labels[place]}

    @property
    def tells_days(self) -> bool:
        """Of a schedule. A date, a period of one day or a departure with its date can stand in for the days."""
        places = self.matches["departure"][0].places if "departure" in self.matches else ()
        times = (cells[place] for _, cells in self.below for place in places if place < len(cells))
        if self.matches.keys() & {"days", "date"} or any(map(looks_like_dates, times)):
            return True
        ends = [self.matches[name][0].places[0] for name in ("effective_from", "effective_to") if name in self.matches]
        return len(ends) == 2 and any(cells[ends[0] :][:1] == cells[ends[1] :][:1] for _, cells in self.below)

    def title(self, name: str) -> str:
        return ", ".join(self.labels[place] for place in self.matches[name][0].places)

    def name_of(self, place: int) -> str | int:
        """By which the user can map the column."""
        label = self.labels[place]
        return label if label and self.labels.count(label) == 1 else place + 1


def find_header(file: str, table: str, grids: Sequence[Grid], settings: Settings) -> Header:
    """The first row that names the most columns, or else the one that looks most like a header."""
    best_of_grids: list[Header] = []
    for grid in grids:
        if candidate := _best_row(table, grid, settings):
            best_of_grids.append(candidate)
            if grid.delimiter and candidate.is_whole:
                break
    best = max(best_of_grids, key=_merit, default=None)
    if best is None or not any(_merit(best)[:3]):
        names = ", ".join(column.name for column in USER_TABLES[table] if column.required)
        raise refusal(file, "no header row was found", f"Start the table with the columns {names}")
    sheets = [header.grid.sheet for header in best_of_grids if header.grid.sheet and header.is_whole]
    if len(sheets) > 1:
        raise refusal(file, f"the sheets {listed(sheets)} could each be the table", "Keep one of them")
    return _with_filters(file, _with_units_row(best), settings)


def _merit(header: Header) -> tuple[bool, bool, int, int]:
    titles = list(filter(None, header.titles))
    is_worded = len(titles) >= sum(column.required for column in USER_TABLES[header.table]) and len(titles) > 1
    looks_right = is_worded and bool(header.below) and not any(re.match(r"\d\d|\d\W", title) for title in titles)
    named = sum(column.name in header.matches for column in USER_TABLES[header.table])
    return header.is_whole, header.is_whole or looks_right, named, 0 if header.is_whole else len(titles)


def _best_row(table: str, grid: Grid, settings: Settings) -> Header | None:
    rows: list[tuple[int, Sequence[Any]]] = []
    # A quoting error under one delimiter may only mean that it is the wrong one.
    with suppress(InputError) if grid.delimiter else nullcontext():
        for number, cells in islice(grid.rows(), ROWS_SEARCHED + ROWS_SAMPLED):
            values = [trimmed(cell) for cell in cells]
            if not is_ruled(values):
                rows.append((number, values))
    candidates = []
    for at in range(min(len(rows), ROWS_SEARCHED)):
        candidates.append(header := _as_header(table, grid, rows, at, settings))
        if header.is_whole and len(header.matches) > 1:
            if header.below and not _has_figure(header.below[0][1]):
                lower = _as_header(table, grid, rows, at + 1, settings)
                return lower if _completes(lower, header) else header
            break
    return max(candidates, key=_merit, default=None)


def _has_figure(cells: Sequence[Any]) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in cells)


def _completes(lower: Header, upper: Header) -> bool:
    """The upper row names every column, yet the lower one belongs to the header too."""
    if not upper.doubts and _with_units_row(upper).units_row:
        return False
    joined = any(match.rows == "both" for matches in lower.matches.values() for match in matches)
    return (joined or lower.doubts < upper.doubts) and _merit(lower) >= _merit(upper)


def _as_header(table: str, grid: Grid, rows: Rows, at: int, settings: Settings) -> Header:
    number, cells = rows[at]
    below = rows[at + 1 : at + 1 + ROWS_SAMPLED]
    width = len(cells) if grid.delimiter else max(len(row) for _, row in [rows[at], *below])
    titles = tuple(_own_titles(cells, width))
    upper = rows[at - 1][1] if at and rows[at - 1][0] == number - 1 else []
    above, own_above = _group_titles(upper, titles), _own_titles(upper, width)
    has_two_rows = sum(map(bool, own_above)) >= FEWEST_UPPER_TITLES and not _has_figure(cells)
    over = [
        top if top != title and (title or own) else "" for top, title, own in zip(above, titles, own_above, strict=True)
    ]
    joined = [f"{top} {title}".strip() for top, title in zip(over, titles, strict=True)]
    mapped = find_mapped(table, settings.columns.get(table, {}), titles, joined)
    free = [
        ("", "") if place in mapped.places else (title, top if title or has_two_rows else "")
        for place, (title, top) in enumerate(zip(titles, over, strict=True))
    ]
    sample = [row for _, row in below]
    matches = match_titles(table, free, sample, settings.times, has_two_rows)
    # A mapping that does not fit is a fault, unless the column is there under its own name.
    void = mapped.unread | {name for name in mapped.faults if name not in titles}
    matches = {name: found for name, found in matches.items() if name not in void}
    matches |= {name: [match] for name, match in mapped.matches.items()}
    if table == "schedule":
        guess_period(matches, [title for title, _ in free], sample)
    used = {place for found in matches.values() for match in found if match.rows != "own" for place in match.places}
    is_joined = has_two_rows and (used or len(set(titles)) < width)
    labels = tuple(
        joined[place] if is_joined or place in used or (title and titles.count(title) > 1) else title
        for place, title in enumerate(titles)
    )
    in_header = {over[place] for place in range(width) if labels[place] != titles[place]} | set(titles)
    before = [*rows[: at - 1], (number - 1, [cell for cell in upper if cell not in in_header])] if upper else rows[:at]
    notes = [Note.of(row, "title", _own_titles(cells, len(cells), None), grid.delimiter) for row, cells in before]
    notes = [note for note in notes if note.text and not re.fullmatch(r"sep=.?", note.text)]
    return Header(table, grid, number, titles, labels, matches, mapped, below, notes, tuple(own_above))


def _own_titles(cells: Sequence[Any], width: int, blank: Any = "") -> list[Any]:
    titles = [blank if cell is None or isinstance(cell, Spread) else str(cell) for cell in cells]
    return [*titles, *[blank] * width][:width]


def _group_titles(cells: Sequence[Any], lower: Sequence[str]) -> list[str]:
    """The upper row of a header of two. In a text file, a merged title stands only over its first column.

    It is taken to cover the next one too, and any further one whose own title is repeated.
    """
    merged = any(isinstance(cell, Spread) for cell in cells)
    padded, titles = [*cells, *[None] * len(lower)], []
    for place, title in enumerate(lower):
        value = padded[place].value if isinstance(padded[place], Spread) else padded[place]
        is_covered = place > 1 and (padded[place - 1] is not None or (title and lower.count(title) > 1))
        titles.append(
            titles[-1] if value is None and not merged and is_covered else "" if value is None else str(value)
        )
    return titles


def _with_filters(file: str, header: Header, settings: Settings) -> Header:
    filters = {}
    for name, values in settings.tables.leave_out.items() if header.table == "schedule" else ():
        if places := places_named(name, header.titles, header.labels):
            filters |= dict.fromkeys(places, values)
        elif not is_own_format(header.table, header.titles):
            message = f"tables.leave_out names the header {name!r}, which the table does not have"
            raise refusal(file, message, f"Use one of {listed(filter(None, header.labels), 60)}", header.row)
    return replace(header, filters=filters)


def _with_units_row(header: Header) -> Header:
    """The row under the header gives units if it names one, and holds no figure."""
    if not header.below:
        return header
    number, cells = header.below[0]
    said: dict[Column, str] = {}
    for column, match in header.columns.items():
        cell = cells[match.places[0]] if match.places[0] < len(cells) else None
        cell = cell.value if isinstance(cell, Spread) else cell
        if cell is not None and column.kind != "code" and cell != header.titles[match.places[0]]:
            said[column] = str(cell)
    figures = (
        re.sub(r"(?i)^[x']?1?[ ,.']?000s?(?= ?\D)|'000|000s|(?<=\D)1?000|24 ?h|(utc|gmt)[ +\d:-]*", "", text)
        for text in said.values()
    )
    if not any(names_a_unit(text, column) for column, text in said.items()) or re.search(r"\d", " ".join(figures)):
        return header
    noted = {
        column.name: [replace(match, note=f"{match.note} {text}".strip()) for match in header.matches[column.name]]
        for column, text in said.items()
    }
    return replace(header, matches=header.matches | noted, below=header.below[1:], units_row=number)
