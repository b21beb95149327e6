"""How well each route's block times fit its distance, its way back, and the block times that the table states."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import median

from ...schemas.settings import Settings
from ...schemas.table import DAY_MINUTES
from ..tables.cells import is_no_value
from ..tables.clock import read_duration
from ..tables.findings import CellError, Findings, counted, listed
from ..tables.units import Unit
from ..tables.user_table import Row, UserTable
from .matching import WARNINGS_PER_TABLE
from .schedule import TYPICAL_GROUND_MINUTES, TYPICAL_KMH, likely_block_minutes, utc_offsets
from .stations import Station, distance_km

# A misfit of 1 is the edge of what real timetables show. Those with right times stay below SUSPECT.
FITS, SUSPECT = 1, 1.5
STATED_MINUTES = 5  # by which a stated block time may be rounded
# Half the difference between a route's two directions is about this share of the time in the air, on a course due east
# and outside the tropics. It may stray from that by as much again, and by some minutes of taxiing and holding.
WIND_SHARE, WESTERLIES_LATITUDE, STRAY_MINUTES = 0.06, 30, 15
QUICKEST_KMH, LEAST_GROUND_MINUTES, MOST_GROUND_MINUTES = 1050, 10, 75
TURBOPROP_KMH, TURBOPROP_KM, SLOWEST_JET_KMH = 350, 2000, 600  # both against the wind


def hours_and_minutes(minutes: float) -> str:
    return f"{'-' * (minutes < 0)}{round(abs(minutes)) // 60}:{round(abs(minutes)) % 60:02}"


@dataclass(frozen=True, eq=False)
class Direction:
    """The rows from one station to another that are read with the same offsets from UTC."""

    origin: Station
    destination: Station
    offsets: tuple[int, int]
    block_minutes: float  # the median
    stated_minutes: float | None
    row: Row


Shift = Callable[[Direction], float]  # the minutes that another reading would add to the block time


@dataclass(frozen=True, eq=False)
class Route:
    directions: tuple[Direction, ...]  # one, or there and back
    distance_km: float | None

    @property
    def stations(self) -> tuple[Station, Station]:
        return self.directions[0].origin, self.directions[0].destination

    @property
    def is_stated(self) -> bool:
        return all(each.stated_minutes is not None for each in self.directions)

    def blocks(self, shift: Shift = lambda _: 0) -> list[float]:
        """On the day of arrival that fits best: a wrong day is another fault."""
        likely = likely_block_minutes(self.distance_km or 0)
        return [_nearest(each.block_minutes + shift(each), each.stated_minutes or likely) for each in self.directions]

    def excess(self, blocks: Sequence[float]) -> float:
        """The minutes by which the first direction is too long, and the way back too short."""
        if self.is_stated:
            return blocks[0] - (self.directions[0].stated_minutes or 0)
        return (blocks[0] - blocks[-1]) / 2 + self._tailwind_minutes if blocks[1:] else 0

    def misfit(self, shift: Shift = lambda _: 0) -> float:
        blocks = self.blocks(shift)
        if self.is_stated:
            pairs = zip(blocks, self.directions, strict=True)
            return max(abs(block - (each.stated_minutes or 0)) for block, each in pairs) / STATED_MINUTES
        distance = self.distance_km or 0
        slowest = 60 * (min(distance, TURBOPROP_KM) / TURBOPROP_KMH + max(distance - TURBOPROP_KM, 0) / SLOWEST_JET_KMH)
        airborne = max(distance / TYPICAL_KMH * 60, min(sum(blocks) / len(blocks) - TYPICAL_GROUND_MINUTES, slowest))
        least, most = distance / QUICKEST_KMH * 60 + LEAST_GROUND_MINUTES, slowest + MOST_GROUND_MINUTES
        beyond = max(least - min(blocks), max(blocks) - most)
        lopsided = abs(self.excess(blocks)) / (STRAY_MINUTES + WIND_SHARE * airborne)
        return max(lopsided, FITS + beyond / STRAY_MINUTES if beyond > 0 else 0)

    @property
    def _tailwind_minutes(self) -> float:
        (north, east), (to_north, to_east) = ((each.latitude or 0, each.longitude or 0) for each in self.stations)
        latitude = (north + to_north) / 2
        eastward = math.remainder(to_east - east, 360) * math.cos(math.radians(latitude))
        course = eastward / (math.hypot(eastward, to_north - north) or 1)
        airborne = (self.distance_km or 0) / TYPICAL_KMH * 60
        return WIND_SHARE * airborne * course * min(abs(latitude) / WESTERLIES_LATITUDE, 1)

    def __str__(self) -> str:
        first, (there, *back) = self.directions[0], map(hours_and_minutes, self.blocks())
        text = f"{first.origin.station}-{first.destination.station} takes {there}"
        if self.is_stated:
            return f"{text} where the table states {hours_and_minutes(first.stated_minutes or 0)}"
        return f"{text} and the way back {back[0]}" if back else f"{text} for {self.distance_km or 0:,.0f} km"


def _nearest(minutes: float, target: float) -> float:
    return target + math.remainder(minutes - target, DAY_MINUTES)


def timed_routes(
    schedule: UserTable, rows: Sequence[Row], stations: Mapping[str, Station], settings: Settings, findings: Findings
) -> list[Route]:
    """Those of which something is known beside the clock times. Warns of each row whose stated block time differs."""
    offsets = [utc_offsets(row, stations, settings) for row in rows]
    blocks = [
        (row["arrival"].minutes - landing - row["departure"].minutes + leaving) % DAY_MINUTES
        for row, (leaving, landing) in zip(rows, offsets, strict=True)
    ]
    stated: Sequence[float | None] = [None] * len(rows)
    if "block_time" in schedule.units:
        stated = _stated_minutes(schedule, rows, blocks, stations, findings)
        _flag_stated(schedule.file, zip(rows, blocks, stated, strict=True), findings)
    groups: dict[tuple[str, str, int, int], list[int]] = defaultdict(list)
    for at, row in enumerate(rows):
        groups[row["origin"], row["destination"], *offsets[at]].append(at)
    pairs: dict[frozenset[tuple[str, int]], list[Direction]] = defaultdict(list)
    for (origin, destination, leaving, landing), members in groups.items():
        told = [minutes for at in members if (minutes := stated[at]) is not None]
        members = [at for at in members if stated[at] is not None] or members
        times = median(blocks[at] for at in members), median(told) if told else None
        direction = Direction(stations[origin], stations[destination], (leaving, landing), *times, rows[members[0]])
        if origin != destination:
            pairs[frozenset([(origin, leaving), (destination, landing)])].append(direction)
    routes = (Route(tuple(both), distance_km(both[0].origin, both[0].destination)) for both in pairs.values())
    return [route for route in routes if route.is_stated or route.distance_km is not None]


def _stated_minutes(
    schedule: UserTable, rows: Sequence[Row], blocks: Sequence[int], stations: Mapping[str, Station], findings: Findings
) -> list[float | None]:
    """Where the header does not say whether 130 is minutes or 1:30, the column is read in the way that fits best."""
    unit, cells = schedule.units["block_time"], [row["block_time"] for row in rows]
    spellings = [Unit(), Unit(digits="hhmm"), Unit(60), Unit(digits="hh.mm"), Unit(DAY_MINUTES)]
    ends = [(row["origin"], row["destination"]) for row in rows]
    likely = {key: likely_block_minutes(distance_km(stations[key[0]], stations[key[1]]) or 0) for key in set(ends)}

    def read_as(spelling: Unit) -> list[float | None]:
        once = {cell: _minutes(cell, spelling) for cell in set(cells)}
        return [once[cell] for cell in cells]

    def misses(minutes: Sequence[float | None]) -> float:
        return sum(
            DAY_MINUTES
            if each is None
            else min(abs(each - block), abs(each - likely[key]) + STRAY_MINUTES, DAY_MINUTES)
            for each, block, key in zip(minutes, blocks, ends, strict=True)
        )

    stated = min(map(read_as, [unit] if unit.digits else spellings), key=misses)
    filled = (cell is not None and not is_no_value(cell) for cell in cells)
    if unread := [row for row, each, is_filled in zip(rows, stated, filled, strict=True) if is_filled and each is None]:
        message = (
            f"The block time cannot be read in {counted(len(unread), 'row')}, as in {unread[0]['block_time']!s:.40}"
        )
        findings.warn(schedule.file, f"{message}, so it is not compared with the times.", unread[0].number)
    return [each or None for each in stated]


def _minutes(cell: object, unit: Unit) -> float | None:
    with suppress(CellError):
        if cell is not None and (minutes := read_duration(cell, unit.digits)) is not None:
            return minutes
        if number := re.fullmatch(r"(\d{1,5}(?:[.,]\d+)?) ?(m|mins?|h|hrs?)?", str(cell).lower()):
            factor = unit.factor if not number[2] else 60 if number[2][0] == "h" else 1
            return float(number[1].replace(",", ".")) * factor
    return None


def _flag_stated(file: str, timings: Iterable[tuple[Row, int, float | None]], findings: Findings) -> None:
    differing = [
        (row, block, stated)
        for row, block, stated in timings
        if stated is not None and abs(_nearest(block, stated) - stated) > STATED_MINUTES
    ]
    for row, block, stated in differing[:WARNINGS_PER_TABLE]:
        fitting = round(row["arrival"].minutes + stated - block) % DAY_MINUTES
        findings.warn(
            file,
            f"The stated block time of {row['flight']} {row['origin']}-{row['destination']} is "
            f"{hours_and_minutes(stated)}, but its times give {hours_and_minutes(block)}, and they are used. An "
            f"arrival at {hours_and_minutes(fitting):0>5}, not {row['arrival']}, would fit.",
            row.number,
        )
    if further := differing[WARNINGS_PER_TABLE:]:
        numbers = listed(row.number for row, *_ in further)
        findings.warn(file, f"The stated block time differs in {counted(len(further), 'more row')} ({numbers}).")
