"""The flights by day, as a timetable prints them: the first thing that the page and the workbook show of a plan."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import polars as pl

from ..schemas.report import Cancellations, FleetFigures, LegFigures
from .routing import Tables

# Each is dark enough to carry white text.
FLEET_COLOURS = (
    *("#2563a8", "#c2571a", "#1f8070", "#8450a8", "#b23458", "#5d7f1f"),
    *("#0f7fa6", "#96700f", "#4f55c0", "#8a5540", "#a83f98", "#566a7c"),
    *("#12306b", "#7a1f1f", "#14501f", "#4a2370", "#cf3b3b", "#2b2b2b"),
)


class Cell(NamedTuple):
    leg: int
    current_fleet: str | None
    fleet: str | None  # None if it is cancelled
    other_times: str | None  # where they are not those of its row


@dataclass(frozen=True)
class GridRow:
    flight: str
    origin: str
    destination: str
    departure: str
    arrival: str
    ferry: bool
    days: list[Cell | None]  # by local day of departure, from Monday


def fleet_colours(report: Tables) -> dict[str, str]:
    return dict(zip(report[FleetFigures]["fleet"], cycle(FLEET_COLOURS), strict=False))


def flight_grid(report: Tables) -> list[GridRow]:
    """A row for each flight number and route, in the order of the numbers. Ferries come last."""
    legs = pl.concat([report[LegFigures], report[Cancellations].with_columns(ferry=False)], how="diagonal").sort("leg")
    flights, seen = defaultdict(list), Counter()
    columns = ("ferry", "flight", "origin", "destination", "local_day", "departure_local", "arrival_local")
    for ferry, *route, day, departure, arrival, leg, current, fleet in legs[
        *columns, "leg", "current_fleet", "fleet"
    ].rows():
        # A schedule in UTC can have two departures on one local day. The second takes a row of its own.
        seen[*route, day] += 1
        flights[ferry, *route, seen[*route, day]].append((day, (departure, arrival), leg, current, fleet))
    rows = []
    for (ferry, flight, origin, destination, _), flown in flights.items():
        usual = Counter(times for _, times, *_ in flown).most_common(1)[0][0]
        days: list[Cell | None] = [None] * 7
        for day, times, leg, current, fleet in flown:
            days[day - 1] = Cell(leg, current, fleet, None if times == usual else "\N{EN DASH}".join(times))
        rows.append(GridRow(flight, origin, destination, usual[0], usual[1], ferry, days))
    return sorted(rows, key=lambda row: (row.ferry, re.sub(r"\d+", lambda digits: digits[0].zfill(12), row.flight)))
