"""Tells a table's rows from the notes among them. In doubt it is a row, whose empty cells are then refused by name."""

import re
from collections.abc import Sequence
from typing import Any

from .columns import USER_TABLES, Column
from .header.search import Header
from .limits import MAX_CELL_CHARACTERS

FEWEST_WORDS = 6  # of a sentence, where a fleet's name could stand
_LABELLED = re.compile(r"[*©†(`]|[^:]*[^\W\d][^:]*:(\s|$)|(?i:sources?|notes?|copyright|end of)\b")
_FLIGHT = re.compile(r"(?i)(\w{0,12}|\w{2,3}[ -])\d{1,5}[a-z]?(\.0)?")
_STATION = re.compile(r"[A-Z]{3,4}|[a-z]{3}|.+\([A-Z]{3}\)")
_FIGURE = re.compile(r"\W{0,3}\d.{0,24}")


def _is_prose(cell: Any) -> bool:
    return isinstance(cell, str) and (
        bool(_LABELLED.match(cell[:MAX_CELL_CHARACTERS])) or len(cell.split()) >= FEWEST_WORDS
    )


def _fits(column: Column, cell: Any) -> bool:
    if cell is None:
        return False
    if column.name == "flight":
        return bool(_FLIGHT.fullmatch(str(cell)))
    if column.name in ("origin", "destination", "station"):
        return bool(_STATION.fullmatch(str(cell)))
    if column.kind == "code":
        return bool(re.search(r"\d", str(cell))) and not _is_prose(cell)
    return bool(_FIGURE.fullmatch(str(cell)))


class RowShape:
    def __init__(self, header: Header) -> None:
        own = USER_TABLES[header.table]
        self._places = {column: match.places[-1] for column, match in header.columns.items() if column in own}
        self._places |= {each: header.columns[each].places[0] for each in self._places if each.name == "flights"}
        required = {column: place for column, place in self._places.items() if column.required}
        self._figures = [place for column, place in required.items() if column.kind != "code"]
        self._keys = [place for column, place in required.items() if column.kind == "code"]
        self._names_flights = "flight" in header.matches
        self._is_schedule = header.table == "schedule"
        self.last_figure = max(self._figures, default=0)

    def _fitting(self, cells: Sequence[Any]) -> list[int]:
        return [place for column, place in self._places.items() if _fits(column, cells[place])]

    def is_comment(self, cells: Sequence[Any]) -> bool:
        """Not a spreadsheet's error, nor a row whose name is #12."""
        if not isinstance(cells[0], str) or not cells[0].startswith("#"):
            return False
        is_flight = self._names_flights and re.fullmatch(r"#[A-Za-z]{2,3} ?\d*[A-Z]?", cells[0])
        return bool(is_flight or re.match(r"#(\s|$)", cells[0])) or all(cell is None for cell in cells[1:])

    def is_note(self, cells: Sequence[Any], is_set_off: bool, is_first: bool) -> bool:
        """Whether a block of notes begins here. It `is_set_off` by a blank row."""
        first, *others = (cell for cell in cells if cell is not None)
        if self._is_schedule and is_first and all(isinstance(cells[at], str) for at in (*self._figures, *self._keys)):
            return not any(re.search(r"\d", str(cell)) for cell in cells)  # the header again, in other words
        if _is_prose(first):
            return len(self._fitting(cells)) <= (1 if self._figures[1:] and str(first).endswith(":") else 0)
        # Where rows name flights, words cannot be one. Elsewhere they could be a fleet.
        is_worded = self._names_flights and isinstance(first, str) and len(first) > 3
        return is_worded and (is_set_off or (not others and " " in first)) and not self._fitting(cells)

    def is_data(self, cells: Sequence[Any]) -> bool:
        """Whether a block of notes ends here."""
        first = next(place for place, cell in enumerate(cells) if cell is not None)
        fitting = self._fitting(cells)
        is_filled = all(cells[place] is not None for place in (*self._keys, *self._figures))
        could_be = is_filled and bool(fitting or not self._figures) and not _is_prose(cells[first])
        return len(fitting) > 1 or first in fitting or could_be

    def lacks_key_and_figures(self, cells: Sequence[Any]) -> bool:
        is_unnamed = all(cells[place] is None for place in self._keys)
        return bool(self._figures) and is_unnamed and not any(re.search(r"\d", str(cell)) for cell in cells)
