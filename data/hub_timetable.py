"""A whole airline's timetable, drawn as lines of trips from hub to hub, with their checks built in.

As in `timetable`, one aircraft starts each line on each day of the week, and neither sharing a place between two trips
nor dropping a round trip on some days can make the fleeting unflyable. A short trip that leaves in the evening comes
back the next morning, so aircraft spend nights at outstations. A check is made only when the limit is about to run out.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random

from ..schemas.table import DAY_MINUTES
from .airline import FleetType
from .airports import Airport, block_minutes, distance_km
from .banks import is_by_day, local_minute, next_morning
from .hubs import WIDE_BODY_TYPES, HubAirline, is_short_leg
from .short_haul import minutes_apart
from .timetable import EVERY_DAY, SHARED_DAYS, DailyString, DeadEndError, Service, drop_days, weekly_legs
from .trips import RANGE_RESERVE, Leg, Trip, TripPlanner

CHECK_MINUTES = 510
MAX_ELAPSED_HOURS = 120
STRING_ENDS_BY = 3 * 60  # local time, so that a check takes a night and not a day's flying

WIDE_BODY_SHARE = 0.08  # of the legs
WIDE_BODY_SHORT_SHARE = 0.3  # of a wide-body's trips
AWAY_SHARE = 0.1  # of the trips, those that end at another hub
TRIANGLE_SHARE = 0.06  # of the short trips, those that call at two stations
SHARED_SHARE = 0.25  # of the places in a line, those that two trips share if they end at about the same time
SHARED_WITHIN = 0.25  # "about the same time", over the first trip's flying time
THINNED_SHARE = 0.3  # of the other round trips, those that miss some of the weekend
DAYS_OFF = ({6}, {6}, {7}, {6, 7})

LEAST_HEADWAY_MINUTES = 30  # between two flights on one route
LONGEST_WAIT_MINUTES = 30  # beyond the turn
LONGEST_MORNING_WAIT_MINUTES = 120
TRIPS_DRAWN = 6  # for each place
MOST_FAILURES = 5  # places in a row for which no trip is found, before the draw is given up


def draw_hub_timetable(random: Random, airline: HubAirline, legs: int) -> list[DailyString]:
    """Strings that hold exactly `legs` legs a week."""
    timetable, strings = _Timetable(random, airline), []
    wide = [fleet for fleet in airline.hubs if fleet in WIDE_BODY_TYPES]
    narrow = [fleet for fleet in airline.hubs if fleet not in wide]
    for fleets, goal in ((wide, WIDE_BODY_SHARE * legs), (narrow, legs)):
        shares = {fleet: random.lognormvariate(0, 0.7) for fleet in fleets}
        for fleet in sorted(fleets, key=shares.__getitem__):
            share = shares[fleet] / sum(shares.values())
            del shares[fleet]
            strings += timetable.draw_line(fleet, share * (goal - weekly_legs(strings)))
    round_trips = [service for string in strings for service in string.services if service.trip.is_round_trip]
    drop_days(random, round_trips, weekly_legs(strings) - legs)
    return strings


@dataclass
class _Timetable:
    random: Random
    airline: HubAirline
    departures: dict[tuple[Airport, Airport], list[int]] = field(default_factory=lambda: defaultdict(list))

    def draw_line(self, fleet: FleetType, legs: float) -> list[DailyString]:
        """A closed line with at least one trip, and at least `legs` legs a week."""
        hubs = self.airline.hubs[fleet]
        strings: list[list[Service]] = [[]]
        station, ready = hubs[0], next_morning(hubs[0], DAY_MINUTES)
        due, failures = _check_due(station, ready), 0
        while legs > 0 or station != hubs[0] or not strings[0]:
            away = self.random.choice(hubs) if self.random.random() < AWAY_SHARE else station
            place = self._draw_place(fleet, station, away if legs > 0 else hubs[0], ready, due)
            if not place and due - ready < 2 * DAY_MINUTES:
                strings.append([])
                ready += CHECK_MINUTES
                due = _check_due(station, ready)
            failures = 0 if place else failures + 1
            if failures > MOST_FAILURES:
                raise DeadEndError
            for service in place:
                strings[-1].append(service)
                legs -= len(service.days) * len(service.trip.legs)
                station = service.trip.legs[-1].destination
                ready = max(ready, service.trip.arrival + fleet.turn_minutes)
                for leg in service.trip.legs:
                    self.departures[leg.origin, leg.destination].append(leg.departure)
        return [DailyString(fleet, services) for services in strings if services]

    def _draw_place(self, fleet: FleetType, start: Airport, end: Airport, ready: int, due: int) -> list[Service]:
        """The next trip, or two that share the week. Nothing if none was found that is back by `due`."""
        random = self.random
        if fleet in WIDE_BODY_TYPES and random.random() > WIDE_BODY_SHORT_SHARE:
            planner = TripPlanner(random, self.airline.overseas, fleet)
            drawn = [planner.draw(start, end, ready, most_legs=4) for _ in range(TRIPS_DRAWN)]
        else:
            drawn = [self._draw_short_trip(fleet, start, end, ready) for _ in range(TRIPS_DRAWN)]
        trips = [trip for trip in drawn if trip and trip.arrival <= due and all(map(self._is_free, trip.legs))]
        if not trips:
            return []
        trip = trips[0]
        alike = [
            other
            for other in trips
            if other.legs[0].destination != trip.legs[0].destination
            and abs(other.arrival - trip.arrival) <= SHARED_WITHIN * trip.flying_minutes
        ]
        if alike and random.random() < SHARED_SHARE:
            days = random.choice(SHARED_DAYS)
            return [Service(trip, set(EVERY_DAY - days)), Service(alike[0], set(days))]
        off = random.choice(DAYS_OFF) if trip.is_round_trip and random.random() < THINNED_SHARE else ()
        return [Service(trip, {shift for shift in EVERY_DAY if trip.legs[0].local_day(shift) not in off})]

    def _draw_short_trip(self, fleet: FleetType, start: Airport, end: Airport, ready: int) -> Trip | None:
        stops = [start]
        for _ in range(2 if self.random.random() < TRIANGLE_SHARE else 1):
            here = stops[-1]
            spokes = [s for s in self.airline.spokes if _can_fly(fleet, here, s) and _can_fly(fleet, s, end)]
            if not spokes:
                return None
            stops += self.random.choices(spokes, [spoke.market / block_minutes(here, spoke) ** 2 for spoke in spokes])
        legs = []
        for origin, destination in pairwise([*stops, end]):
            legs.append(self._time_leg(origin, destination, ready))
            ready = legs[-1].arrival + fleet.turn_minutes
        if not all(map(is_by_day, legs)) or len({leg.origin for leg in legs}) < len(legs):
            return None
        return Trip((tuple(legs[:-1]), (legs[-1],)))

    def _time_leg(self, origin: Airport, destination: Airport, ready: int) -> Leg:
        """Soon after `ready`, or the next morning if that is too late in the day."""
        block = block_minutes(origin, destination)
        time = ready + 5 * self.random.randint(0, LONGEST_WAIT_MINUTES // 5)
        if not is_by_day(Leg(origin, destination, time, time + block)):
            time = next_morning(origin, time) + 5 * self.random.randint(0, LONGEST_MORNING_WAIT_MINUTES // 5)
        return Leg(origin, destination, time, time + block)

    def _is_free(self, leg: Leg) -> bool:
        taken = self.departures[leg.origin, leg.destination]
        return all(minutes_apart(leg.departure, time) >= LEAST_HEADWAY_MINUTES for time in taken)


def _check_due(hub: Airport, ready: int) -> int:
    """When a string that can start at `ready` must have ended: in the last night before the limit."""
    limit = ready + 60 * MAX_ELAPSED_HOURS
    return limit - (local_minute(hub, limit) - STRING_ENDS_BY) % DAY_MINUTES


def _can_fly(fleet: FleetType, origin: Airport, destination: Airport) -> bool:
    return is_short_leg(origin, destination) and distance_km(origin, destination) <= RANGE_RESERVE * fleet.range_km
