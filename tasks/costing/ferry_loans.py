"""Where ferries would save an aircraft: one base has an idle one whenever all of another base's are in use."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...formats.case.schedule import Leg, likely_block_minutes
from ...schemas.table import WEEK_MINUTES
from .ferry_routes import Reach


@dataclass(frozen=True)
class Loan:
    lender: str
    borrower: str
    departures: Sequence[Leg]  # each takes the borrower's last aircraft
    arrivals: Sequence[Leg]  # each brings the first one back


def loans(legs: Sequence[Leg], reach: Reach, lenders: int) -> Iterator[Loan]:
    """From each base's nearest lenders: for the schedule as a whole, and then for each fleet as it flies today."""
    by_fleet = defaultdict(list)
    for leg in legs:
        by_fleet[leg.current_fleet or ""].append(leg)
    for own in [legs, *(by_fleet[fleet] for fleet in sorted(by_fleet) if len(by_fleet) > 1)]:
        bases = sorted(reach.maintenance_stations | _hubs(own))
        idle = {base: count for base in bases if (count := _idle_aircraft(own, base, reach)) is not None}
        for borrower in idle:
            able = [lender for lender in idle if lender != borrower and _can_lend(lender, borrower, idle, reach)]
            turn, is_empty = reach.shortest_turn(borrower), idle[borrower] == 0
            departures = [leg for leg in own if leg.origin == borrower and is_empty[leg.departure % WEEK_MINUTES]]
            arrivals = [
                leg for leg in own if leg.destination == borrower and is_empty[(leg.arrival + turn - 1) % WEEK_MINUTES]
            ]
            for lender in sorted(able, key=lambda lender: reach.km(lender, borrower))[:lenders]:
                yield Loan(lender, borrower, departures, arrivals)


def _hubs(legs: Sequence[Leg]) -> set[str]:
    """The busiest stations of each part of the network that no leg joins to the rest."""
    neighbours = defaultdict(set)
    for leg in legs:
        neighbours[leg.origin].add(leg.destination)
        neighbours[leg.destination].add(leg.origin)
    departures, hubs, unseen = Counter(leg.origin for leg in legs), set(), set(neighbours)
    while unseen:
        part, reached = set(), {unseen.pop()}
        while reached:
            part |= reached
            reached = {other for station in reached for other in neighbours[station]} - part
        most = max(departures[station] for station in part)
        hubs |= {station for station in part if departures[station] == most}
        unseen -= part
    return hubs


def _idle_aircraft(legs: Sequence[Leg], station: str, reach: Reach) -> np.ndarray | None:
    """[minute of the week]: the aircraft that stand ready. None if the station has no legs, or does not balance."""
    turn = reach.shortest_turn(station)
    ready = [(leg.arrival + turn) % WEEK_MINUTES for leg in legs if leg.destination == station]
    leaving = [leg.departure % WEEK_MINUTES for leg in legs if leg.origin == station]
    if not ready or len(ready) != len(leaving):
        return None
    idle = np.cumsum(np.bincount(ready, minlength=WEEK_MINUTES) - np.bincount(leaving, minlength=WEEK_MINUTES))
    return idle - idle.min()


def _can_lend(lender: str, borrower: str, idle: Mapping[str, np.ndarray], reach: Reach) -> bool:
    """Whether the lender's last aircraft and the borrower's are never needed within a ferry's time of each other."""
    if not any(reach.flies(fleet, lender, borrower) for fleet in reach.fleets):
        return False
    minutes = likely_block_minutes(reach.km(lender, borrower)) + min(map(reach.shortest_turn, (lender, borrower)))
    busy, wanted = (np.flatnonzero(idle[station] == 0) for station in (lender, borrower))
    around = np.concatenate((busy[-1:] - WEEK_MINUTES, busy, busy[:1] + WEEK_MINUTES))
    following = np.searchsorted(around, wanted)
    return bool(np.minimum(around[following] - wanted, wanted - around[following - 1]).min() >= minutes)
