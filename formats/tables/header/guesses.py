"""Which unused column a missing one may be, by its cells and its title. A guess is only ever offered, never used."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, time, timedelta
from difflib import SequenceMatcher
from statistics import median
from typing import Any

from ..clock import read_clock
from ..columns import Column, header_key
from ..dates import day_style, read_days
from ..findings import CellError
from ..numbers import read_number
from ..periods import looks_like_dates
from .titles import titles_of

LEAST_SHARE = 0.8  # of a column's cells, that must fit
LEAST_LIKENESS = 0.7  # of two titles
LEAST_OPTIONAL_FIT = 0.65
_TYPICAL = {"seats": 200, "aircraft": 8, "cost_per_block_hour": 7000, "turn_minutes": 60, "cost": 50_000, "rate": 0.3}
_TYPICAL |= {"demand": 200, "fare": 200}
# Their cells are alike, and the first is nearly always on the left.
_PAIRS = (("origin", "destination"), ("departure", "arrival"), ("demand", "fare"), ("from_itinerary", "to_itinerary"))
_AIRCRAFT_TYPE = (
    r"(?i)([a-z]{1,2}[ -]?)?(2[29]|3[0-8]|7[1-8])[\da-z]([- ]?\w{1,6})?"
    r"|(at|cr|dh|er|e|[37]m)\w\w?\w?|(airbus|boeing|embraer) .*"
)


def guess_columns(
    needed: Sequence[Column], optional: Sequence[Column], titles: Mapping[int, str], rows: Sequence[Sequence[Any]]
) -> dict[str, int]:
    """The place of each, among those of `titles`, if any fits."""
    missing = [*needed, *optional]
    samples = {at: [row[at] for row in rows if at < len(row) and row[at] is not None] for at in titles}
    likeness = {(each.name, at): _likeness(each, title) for each in missing for at, title in titles.items()}
    offers = [
        (-round(fit + likeness[column.name, at], 2), order, at, column.name)
        for order, column in enumerate(missing)
        for at, cells in samples.items()
        if (fit := _fit(column, cells) if cells else 0) > (LEAST_OPTIONAL_FIT if column in optional else 0)
        or likeness[column.name, at]
    ]
    guesses: dict[str, int] = {}
    for *_, at, name in sorted(offers):
        if name not in guesses and at not in guesses.values():
            guesses[name] = at
    for pair in _PAIRS:
        if guesses.keys() >= set(pair):
            in_order = dict(zip(pair, sorted(guesses[name] for name in pair), strict=True))
            if sum(likeness[each] for each in in_order.items()) >= sum(likeness[name, guesses[name]] for name in pair):
                guesses |= in_order
    return guesses


def _likeness(column: Column, title: str) -> float:
    key = header_key(title)
    ratios = (
        max(SequenceMatcher(None, key, known).ratio(), LEAST_LIKENESS * (len(known) > 3 and known in key))
        for known in titles_of(column)
    )
    return best / 2 if (best := max(ratios)) >= LEAST_LIKENESS else 0


def _fit(column: Column, cells: Sequence[Any]) -> float:
    """From 0 to about 1, which is for cells that could hardly be anything else."""
    texts = [str(cell).removesuffix(".0") for cell in cells]
    variety = len(set(texts)) / len(texts)

    def are(pattern: str) -> bool:
        return sum(bool(re.fullmatch(pattern, text)) for text in texts) >= LEAST_SHARE * len(texts)

    def read_by(read: Callable[[Any], object]) -> list[Any]:
        values = []
        for cell in cells:
            try:
                values.append(read(cell))
            except CellError:
                continue
        return values if len(values) >= LEAST_SHARE * len(cells) else []

    if column.kind == "clock":
        if not (clocks := read_by(read_clock)) or all(map(looks_like_dates, cells)) > any(
            each.minutes for each in clocks
        ):
            return 0
        if isinstance(cells[0], time | timedelta) or are(r".*\d[:.h]\d\d.*"):
            return 1
        return 0.9 if are(r"\d{2,3}[05](\D.*)?") else 0.4 * are(r"\d{3,4}")
    if column.kind == "days":
        style = day_style(cells)
        return 0 if not read_by(lambda cell: read_days(cell, style)) else 0.6 if are(r"\d{1,6}") else 1.1
    if column.kind == "date":
        return 0.7 * all(isinstance(cell, date) or looks_like_dates(cell) for cell in cells)
    if column.is_numeric:
        if not (numbers := read_by(lambda cell: read_number(cell, "."))):
            return 0.5 * (column.unit == "minutes" and are(r"\d:\d\d.*|0\d:\d\d.*"))
        return max(0.9 - abs(math.log10(max(median(numbers), 0.01) / _TYPICAL.get(column.name, 100))) / 3, 0.1)
    if column.name in ("origin", "destination", "station"):
        is_one_code = len(texts) > 1 and len(set(texts)) == 1  # as an airline's is
        return (0.5 if is_one_code else 1) * are(r"[A-Z]{3,4}|.+\([A-Z]{3}\)")
    if column.name in ("flight", "flights"):
        if are(r"(?i)(([a-z]{2,3}|[a-z]\d|\d[a-z]) ?\d{1,4}[a-z]?\W*)+"):
            return 0.7 + 0.3 * variety
        return (0.3 + 0.3 * variety) * are(r"\d{1,4}[A-Z]?")
    if column.name.endswith("fleet"):
        return (0.8 if are(r"\d+") else 0.85) if are(_AIRCRAFT_TYPE) else 0.2 * are(".*[A-Za-z].*")
    return 0.3 * (not are(r"\d*[.,]\d+%?"))
