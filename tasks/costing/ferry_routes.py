"""Where ferries could help: from spare arrivals to where they lack, and home from where an aircraft is stuck."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...formats.case.connections import pair_latest
from ...formats.case.contents import Case
from ...formats.case.schedule import Leg, likely_block_minutes
from ...formats.case.stations import distance_km
from ...formats.case.transport import cheapest_transport
from ...schemas.table import DAY_MINUTES, WEEK_MINUTES

# A night away is ordinary. Ferries home are offered only where they win more time than this.
WORTH_A_FERRY_MINUTES = DAY_MINUTES
_LONGEST_KM = 21_000  # beyond half the globe: only a station without a position is so far

Route = tuple[str, str]


@dataclass(frozen=True)
class FerryFleet:
    range_km: float
    forbidden: frozenset[str]
    bases: tuple[str, ...]
    turn_minutes: int
    station_turns: Mapping[str, int]

    def turn(self, station: str) -> int:
        return self.station_turns.get(station, self.turn_minutes)


class Reach:
    """Which fleets can ferry where. Without maintenance, the busiest station stands in for the bases."""

    def __init__(self, case: Case, turns: Mapping[tuple[str, str], int], maintained: bool) -> None:
        self.maintained = maintained
        self._stations = case.stations
        self._distances: dict[Route, float] = {}
        departures = Counter(leg.origin for leg in case.legs)
        hub = max(sorted(departures), key=departures.__getitem__)
        self.fleets = []
        for row in case.rows("fleets"):
            bans = [ban for ban in case.rows("restrictions") if ban["fleet"] == row["fleet"] and ban["penalty"] is None]
            bases = {base["station"] for base in case.rows("maintenance") if base["fleet"] == row["fleet"]}
            fleet = FerryFleet(
                row["range_km"] or math.inf,
                frozenset(ban["station"] for ban in bans),
                tuple(sorted(bases & case.stations.keys())) if maintained else (hub,),
                row["turn_minutes"],
                {station: minutes for (name, station), minutes in turns.items() if name == row["fleet"]},
            )
            self.fleets.append(fleet)
        self.bases = {base for fleet in self.fleets for base in fleet.bases}
        self.maintenance_stations = {row["station"] for row in case.rows("maintenance")} & case.stations.keys()

    def km(self, start: str, end: str) -> float:
        if (start, end) not in self._distances:
            distance = distance_km(self._stations[start], self._stations[end])
            self._distances[start, end] = math.inf if distance is None else distance
        return self._distances[start, end]

    def flies(self, fleet: FerryFleet, start: str, end: str) -> bool:
        return fleet.forbidden.isdisjoint((start, end)) and self.km(start, end) <= min(fleet.range_km, _LONGEST_KM)

    def shortest_turn(self, station: str) -> int:
        return min(fleet.turn(station) for fleet in self.fleets)

    def ways(self, start: str, end: str) -> list[tuple[str, ...]]:
        """Each fleet's quickest way: straight there, or with stops if that is beyond its range."""
        return _distinct(self._way(fleet, start, end) for fleet in self.fleets)

    def ways_by_base(self, start: str, end: str) -> list[tuple[str, ...]]:
        """Each fleet's shortest way that passes a base, for a check between the two ends."""
        ways = []
        for fleet in self.fleets:
            if start not in fleet.bases and end not in fleet.bases:
                bases = [
                    base for base in fleet.bases if self.flies(fleet, start, base) and self.flies(fleet, base, end)
                ]
                if bases:
                    ways.append((start, min(bases, key=lambda base: self.km(start, base) + self.km(base, end)), end))
        return _distinct(ways)

    def ways_home(self, station: str) -> list[tuple[str, ...]]:
        away = [fleet for fleet in self.fleets if fleet.bases and station not in fleet.bases]
        return _distinct(
            self._way(fleet, station, min(fleet.bases, key=lambda base: self.km(station, base))) for fleet in away
        )

    def minutes_home(self, station: str) -> float:
        nearest = min((self.km(station, base) for base in self.bases), default=math.inf)
        return likely_block_minutes(nearest) + self.shortest_turn(station)

    def _way(self, fleet: FerryFleet, start: str, end: str) -> tuple[str, ...]:
        if self.flies(fleet, start, end):
            return start, end
        unvisited = set(self._stations) if fleet.forbidden.isdisjoint((start, end)) else set()
        queue: list[tuple[float, float, tuple[str, ...]]] = [(0, 0, (start,))]
        while queue:  # A*, with the great circle as its estimate
            _, minutes, stops = heapq.heappop(queue)
            if stops[-1] == end:
                return stops
            if stops[-1] in unvisited:
                unvisited.remove(stops[-1])
                for stop in unvisited:
                    if self.flies(fleet, stops[-1], stop):
                        later = minutes + likely_block_minutes(self.km(stops[-1], stop)) + fleet.turn(stop)
                        to_go = likely_block_minutes(self.km(stop, end)) if stop != end else 0
                        heapq.heappush(queue, (later + to_go, later, (*stops, stop)))
        return ()


def _distinct(ways: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    return sorted(set(ways) - {()}, key=lambda stops: (len(stops), stops))


def balancing_routes(excess: Mapping[str, int], reach: Reach, others: int) -> tuple[list[Route], list[Route]]:
    """The routes that balance the week in the least flying, and each station's nearest other ones."""
    spare, short = [code for code in excess if excess[code] > 0], [code for code in excess if excess[code] < 0]
    minutes = {(start, end): likely_block_minutes(reach.km(start, end)) for start in spare for end in short}
    needed = cheapest_transport(excess, minutes)
    offered: dict[str, int] = defaultdict(int)
    further = []
    for start, end in sorted(minutes.keys() - needed.keys(), key=lambda route: (minutes[route], route)):
        if min(offered[start], offered[end]) < others:
            further.append((start, end))
            offered[start] += 1
            offered[end] += 1
    return sorted(needed), further


def long_stays(landing: Sequence[Leg], leaving: Sequence[Leg], reach: Reach) -> set[int]:
    """The `id` of the legs before and after each stay at one station that is long enough to go home and come back."""
    station = landing[0].destination
    turn = reach.shortest_turn(station)
    least = max(WORTH_A_FERRY_MINUTES, 2 * reach.minutes_home(station))
    ready = {index: leg.arrival + turn for index, leg in enumerate(landing)}
    pairs = pair_latest(ready, {index: leg.departure for index, leg in enumerate(leaving)}, WEEK_MINUTES)
    return {
        id(leg)
        for first, onward in pairs.items()
        if (leaving[onward].departure - ready[first]) % WEEK_MINUTES > least
        for leg in (landing[first], leaving[onward])
    }


def far_from_base(legs: Sequence[Leg], reach: Reach) -> tuple[set[int], set[int]]:
    """The `id` of the legs after which, and before which, the schedule's way to a base is far slower than a ferry."""
    if not reach.maintained:
        return set(), set()
    forwards = [(leg.origin, leg.destination, leg.departure, leg.arrival) for leg in legs]
    backwards = [(leg.destination, leg.origin, -leg.arrival, -leg.departure) for leg in legs]
    late, early = ({id(legs[index]) for index in _slow_home(way, reach)} for way in (forwards, backwards))
    return late, early


def _slow_home(legs: Sequence[tuple[str, str, int, int]], reach: Reach) -> list[int]:
    origin, destination, departure, arrival = map(np.array, zip(*legs, strict=True))
    to_base = np.where(np.isin(destination, list(reach.bases)), 0, np.inf)  # from each leg's arrival
    away = sorted(set(destination.tolist()) - reach.bases)
    stations = [(np.flatnonzero(destination == code), np.flatnonzero(origin == code), code) for code in away]
    changed = True
    while changed:
        changed = False
        for landing, leaving, code in stations:
            turn = reach.shortest_turn(code)
            wait = turn + (departure[leaving] - arrival[landing, None] - turn) % WEEK_MINUTES
            quickest = (wait + (arrival - departure + to_base)[leaving]).min(axis=1, initial=np.inf)
            changed |= bool((quickest < to_base[landing]).any())
            to_base[landing] = quickest
    return [
        int(index)
        for landing, _, code in stations
        for index in landing[to_base[landing] > reach.minutes_home(code) + WORTH_A_FERRY_MINUTES]
    ]
