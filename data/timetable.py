"""A long-haul timetable, drawn as lines of flying that repeat every day and have their checks built in.

A line is a closed chain of trips, cut into strings by checks. One aircraft starts it on each day of the week. Two trips
with the same ends may share a place in a line on different days, and a round trip may be dropped on some days. Neither
lengthens a string or moves its ends, so the fleeting stays flyable.
"""

from dataclasses import dataclass
from random import Random

from ..schemas.table import DAY_MINUTES
from .airline import Airline, FleetType
from .airports import Airport
from .trips import Leg, Trip, TripPlanner

CHECK_MINUTES = 510
MAX_ELAPSED_HOURS = 72
MAX_FLYING_HOURS = 60  # not a rule of the case, but kept, so that it can be tried with a flying-time rule too

EVERY_DAY = frozenset(range(7))
SHARED_DAYS = ({0, 2, 4}, {1, 3, 5}, {1, 4, 6}, {1, 4}, {2, 5}, {3, 6})
SHARED_SHARE = 0.3  # of the places in a line, those that two trips share
AWAY_SHARE = 0.25  # of the trips from a line's home, those that end at another maintenance station
DROPPED_SHARE = 0.03  # of the legs, those drawn in excess and then dropped on some days
DAILY_LEGS_PER_LINE = 8  # at least, where the fleet has that many


@dataclass
class Service:
    """A trip, flown once for each of `days`, that many days later than its own times."""

    trip: Trip
    days: set[int]
    number: int = 0  # of the outbound flight; the inbound has the next

    def numbered_legs(self) -> list[tuple[str, Leg]]:
        return [(f"XG{self.number + index}", leg) for index, flight in enumerate(self.trip.flights) for leg in flight]


@dataclass(frozen=True)
class DailyString:
    fleet: FleetType
    services: list[Service]


class DeadEndError(Exception):
    """This draw cannot be completed. Another will be."""


def draw_timetable(random: Random, airline: Airline, legs: int) -> list[DailyString]:
    """Strings that hold exactly `legs` legs a week."""
    fleets = list(airline.bases)
    daily_legs = int(legs * (1 + DROPPED_SHARE) / 7) + random.randint(0, 2)
    shares = [random.uniform(1, 3) for _ in fleets]
    strings: list[DailyString] = []
    for index, fleet in enumerate(fleets):
        beyond_one_trip_each = daily_legs - weekly_legs(strings) / 7 - 2 * len(fleets[index:])
        quota = 2 + max(0, round(beyond_one_trip_each * shares[index] / sum(shares[index:])))
        bases = airline.bases[fleet]
        homes = random.sample(bases, min(len(bases), max(1, quota // DAILY_LEGS_PER_LINE)))
        planner = TripPlanner(random, airline.stations, fleet)
        for number, home in enumerate(homes):
            line_legs = (quota + number) // len(homes)
            draws = max(1, 80 // (line_legs + 8))  # the idle time matters less the longer the line
            strings += min((_draw_line(planner, home, bases, line_legs) for _ in range(draws)), key=_idle_minutes)
    services = [service for string in strings for service in string.services]
    drop_days(random, [service for service in services if service.trip.is_round_trip], weekly_legs(strings) - legs)
    return strings


def weekly_legs(strings: list[DailyString]) -> int:
    return sum(len(service.trip.legs) * len(service.days) for string in strings for service in string.services)


def _idle_minutes(line: list[DailyString]) -> int:
    """The wait that rounds a line up to whole days. Left large, such waits add up to spare aircraft."""
    ready = max(service.trip.arrival for service in line[-1].services) + line[0].fleet.turn_minutes + CHECK_MINUTES
    return (min(service.trip.departure for service in line[0].services) - ready) % DAY_MINUTES


def _draw_line(planner: TripPlanner, home: Airport, bases: tuple[Airport, ...], legs: int) -> list[DailyString]:
    random = planner.random
    strings: list[list[list[Service]]] = [[]]  # each a list of places, each place one service or two
    station, ready = home, 5 * random.randrange(DAY_MINUTES // 5)
    while legs >= 2 or station != home:
        if station == home:
            end = random.choice(bases) if legs >= 4 and random.random() < AWAY_SHARE else home
        else:
            end = station if legs >= 4 and random.random() < 0.5 else home
        place = _draw_place(planner, station, end, ready, legs)
        if place and not _is_legal([*strings[-1], place]):
            strings.append([])
            ready += CHECK_MINUTES
        elif place:
            if strings[-1] and min(service.trip.departure for service in place) >= ready + CHECK_MINUTES:
                strings.append([])  # the wait is long enough for a check anyway
            strings[-1].append(place)
            station, ready = end, max(service.trip.arrival for service in place) + planner.fleet.turn_minutes
            legs -= len(place[0].trip.legs)
        elif station == end == home:
            raise DeadEndError
    return [DailyString(planner.fleet, [s for place in places for s in place]) for places in strings if places]


def _draw_place(planner: TripPlanner, start: Airport, end: Airport, ready: int, most_legs: int) -> list[Service]:
    """The next trip, or two that share the week. Of two drawn, the one that wastes less time on the ground is kept."""
    drawn = (planner.draw(start, end, ready, most_legs) for _ in range(8))
    trips = [trip for trip in drawn if trip and _is_legal([[Service(trip, set(EVERY_DAY))]])]
    if not trips:
        return []
    trip = min(trips[:2], key=lambda trip: trip.arrival - trip.flying_minutes)
    markets = {leg.destination for leg in trip.legs} - {end}
    others = [other for other in trips if markets and other.legs[0].destination not in {*markets, end}]
    if others and planner.random.random() < SHARED_SHARE:
        other = min(others, key=lambda other: abs(other.arrival - trip.arrival))
        days = planner.random.choice(SHARED_DAYS)
        shared = [Service(trip, set(EVERY_DAY - days)), Service(other, set(days))]
        if _is_legal([shared]):
            return shared
    return [Service(trip, set(EVERY_DAY))]


def _is_legal(places: list[list[Service]]) -> bool:
    elapsed = max(s.trip.arrival for s in places[-1]) - min(s.trip.departure for s in places[0])
    flying = sum(max(service.trip.flying_minutes for service in place) for place in places)
    return elapsed <= 60 * MAX_ELAPSED_HOURS and flying <= 60 * MAX_FLYING_HOURS


def drop_days(random: Random, services: list[Service], excess: int) -> None:
    """Cancel round trips on single days until exactly `excess` legs have gone."""
    while excess:
        # An odd excess needs a trip of three legs; after that, only even trips keep it mendable.
        fitting = [
            service
            for service in services
            if len(service.days) > 2 and len(service.trip.legs) <= excess and len(service.trip.legs) % 2 == excess % 2
        ]
        if not fitting:
            raise DeadEndError
        service = random.choice(fitting)
        service.days.remove(random.choice(sorted(service.days)))
        excess -= len(service.trip.legs)
