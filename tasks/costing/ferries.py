"""The empty legs that a plan may add.

A ferry that leaves one turn after an arrival, or lands one turn before a departure, is as good as any other between
the same two legs: the first leaves the most time for a check after it, the second for a check before it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from itertools import chain, pairwise, zip_longest

from ...formats.case.balance import excess_arrivals
from ...formats.case.contents import Case
from ...formats.case.schedule import Leg
from ...formats.case.stations import distance_km
from ...formats.tables.codes import flight_key
from ...formats.tables.user_table import Row
from ...schemas.settings import Settings
from ...schemas.table import DAY_MINUTES, WEEK_MINUTES
from ...schemas.time_zones import time_zone
from .ferry_loans import loans
from .ferry_routes import Reach, balancing_routes, far_from_base, long_stays

# More candidates may give a cheaper plan, and slow every round of pricing. Beyond those that balance needs, there are
# at most as many as the schedule has legs.
FEWEST_ALLOWED = 120
MOST_AT_A_BUSY_END = 42
FEW = 10  # of those that only repeat what others allow: they make the search branch in vain
OTHER_ROUTES_PER_STATION = 3
MOST_FOR_LOANS = 60

Hop = tuple[str, str, int]  # origin, destination and minute of departure


@dataclass(frozen=True)
class Offer:
    """Ferries along `stops`, timed from some legs: straight `after` each lands, or else just in time for each."""

    stops: tuple[str, ...]
    legs: Sequence[Leg]
    after: bool


def ferry_block_minutes(distance: float) -> int:
    return math.ceil(30 + 60 * distance / 800)


def candidate_ferries(
    case: Case, through: Mapping[int, int], turns: Mapping[tuple[str, str], int], settings: Settings
) -> list[Leg]:
    """They depend on neither the forecast nor the maintenance limits, so a change of those keeps the network."""
    reach = Reach(case, turns, settings.maintenance.enabled)
    landing, leaving, continued = defaultdict(list), defaultdict(list), set(through.values())
    for index, leg in enumerate(case.legs):
        if index not in through:
            landing[leg.destination].append(leg)
        if index not in continued:
            leaving[leg.origin].append(leg)

    def along(stops: tuple[str, ...]) -> list[Offer]:
        """Offers for one route, that of its quieter end first."""
        arrivals, departures = landing[stops[0]], leaving[stops[-1]]
        if len(stops) > 2:  # the aircraft waits at its last stop
            return [Offer(stops[:-1], arrivals, True), Offer(stops[-2:], departures, False)]
        quiet, busy = sorted([Offer(stops, arrivals, True), Offer(stops, departures, False)], key=lambda o: len(o.legs))
        allows_a_check = reach.maintained and stops[busy.after] in reach.bases  # else the quiet end's are as good
        most = max(len(quiet.legs), MOST_AT_A_BUSY_END if allows_a_check else FEW)
        return [quiet, Offer(stops, _spread(busy.legs, most), busy.after)]

    excess = excess_arrivals(case.legs)
    needed, others = balancing_routes(excess, reach, OTHER_ROUTES_PER_STATION)
    chosen: Counter[Hop] = Counter()
    rest: list[Offer] = []
    for start, end in needed:
        for stops in reach.ways(start, end):
            offers = along(stops)
            for offer in offers if len(stops) > 2 else offers[:1]:
                # With the longest turns alone, every fleet can take these.
                legs = _spread(offer.legs, max(MOST_AT_A_BUSY_END, 2 * min(excess[start], -excess[end])))
                chosen |= Counter(_hops(Offer(offer.stops, legs, offer.after), reach, every_turn=False))
            rest += offers
    rescues = [
        Offer(way if after else way[::-1], legs, after)
        for station, ends in _rescued_legs(case, landing, leaving, reach).items()
        for way in reach.ways_home(station)
        for legs, after in zip(ends, (True, False), strict=True)
    ]
    by_base = [offer for start, end in needed for stops in reach.ways_by_base(start, end) for offer in along(stops)]
    ways = [stops for start, end in others for stops in reach.ways(start, end)]
    further = [offer for stops in ways for offer in along(stops)[: len(stops) - 1]]
    most = max(len(case.legs), FEWEST_ALLOWED)
    for offers in (rest, rescues, by_base + further):
        _add(chosen, offers, reach, min(most, chosen.total() + most // 2))
    lent = [
        offer
        for loan in loans(case.legs, reach, OTHER_ROUTES_PER_STATION)
        for offer in (
            Offer((loan.lender, loan.borrower), loan.departures, False),
            Offer((loan.borrower, loan.lender), loan.arrivals, True),
        )
    ]
    _add(chosen, lent, reach, min(most, chosen.total() + MOST_FOR_LOANS))
    return _as_legs(sorted(chosen.elements()), case, settings)


def _rescued_legs(
    case: Case, landing: Mapping[str, list[Leg]], leaving: Mapping[str, list[Leg]], reach: Reach
) -> dict[str, tuple[list[Leg], list[Leg]]]:
    """By station: the arrivals after which an aircraft might go home, and the departures that it might come for."""
    late, early = far_from_base(case.legs, reach)
    rescued = {}
    for station in sorted(landing.keys() & leaving.keys()):
        stays = long_stays(landing[station], leaving[station], reach)
        arrivals = [leg for leg in landing[station] if id(leg) in late or id(leg) in stays]
        departures = [leg for leg in leaving[station] if id(leg) in early or id(leg) in stays]
        if arrivals and departures:
            rescued[station] = arrivals, departures
    return rescued


def _spread(legs: Sequence[Leg], most: int) -> list[Leg]:
    """At most so many, from all over the week."""
    ordered = sorted(legs, key=lambda leg: leg.departure % WEEK_MINUTES)
    return ordered if len(ordered) <= most else [ordered[step * len(ordered) // most] for step in range(most)]


def _hops(offer: Offer, reach: Reach, every_turn: bool = True) -> Iterator[Hop]:
    fleets = [fleet for fleet in reach.fleets if all(reach.flies(fleet, *hop) for hop in pairwise(offer.stops))]
    timings = sorted({tuple(fleet.turn(stop) for stop in offer.stops) for fleet in fleets})
    if timings and not every_turn:
        timings = [tuple(map(max, zip(*timings, strict=True)))]
    blocks = [ferry_block_minutes(reach.km(*hop)) for hop in pairwise(offer.stops)]
    for leg in offer.legs:
        hops = set()
        for turns in timings:
            landed = leg.arrival if offer.after else leg.departure - sum(blocks) - sum(turns)
            for (start, end), turn, block in zip(pairwise(offer.stops), turns, blocks, strict=False):
                hops.add((start, end, (landed + turn) % WEEK_MINUTES))
                landed += turn + block
        yield from sorted(hops)


def _add(chosen: Counter[Hop], offers: Iterable[Offer], reach: Reach, most: int) -> None:
    """Offers take turns, so that each has its share where not all fit. Two legs at one minute get two ferries."""
    queues = [_numbered(list(_hops(offer, reach))) for offer in offers]
    room = most - chosen.total()
    for hop, copies in filter(None, chain.from_iterable(zip_longest(*queues))):
        if room <= 0:
            return
        if chosen[hop] < copies:
            chosen[hop] += 1
            room -= 1


def _numbered(hops: list[Hop]) -> list[tuple[Hop, int]]:
    """Each with its count so far, in an order whose every beginning covers the week evenly."""
    seen: Counter[Hop] = Counter()
    numbered = []
    for place in sorted(range(len(hops)), key=lambda place: f"{place:020b}"[::-1]):
        seen[hops[place]] += 1
        numbered.append((hops[place], seen[hops[place]]))
    return numbered


def _as_legs(hops: Sequence[Hop], case: Case, settings: Settings) -> list[Leg]:
    prefix, taken = "FERRY", {flight_key(leg.flight) for leg in case.legs}
    while any(flight.startswith(prefix) for flight in taken):
        prefix += "X"
    monday = datetime.combine(settings.week, time(), UTC)
    ferries = []
    for number, (start, end, minute) in enumerate(hops, start=1):
        zone = case.stations[start].timezone if settings.times == "local" else None
        ahead = (monday + timedelta(minutes=minute)).astimezone(time_zone(zone) if zone else UTC).utcoffset()
        weeks, on_the_clock = divmod(minute + (ahead or timedelta()) // timedelta(minutes=1), WEEK_MINUTES)
        distance = distance_km(case.stations[start], case.stations[end]) or 0
        times = on_the_clock // DAY_MINUTES + 1, minute - weeks * WEEK_MINUTES, ferry_block_minutes(distance)
        ferries.append(Leg(f"{prefix}{number}", start, end, *times, distance, None, Row(0)))
    return ferries
