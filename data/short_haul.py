"""A short-haul timetable, drawn a day of an aircraft at a time, with its checks built in.

A line is a closed chain of such days, and one aircraft starts it on each day of the week. It spends its nights wherever
its days end. Only when the limit is about to run out, or the line to close, is a day redrawn until it ends at a base.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from random import Random

from ..schemas.table import DAY_MINUTES
from .airline import FleetType
from .airports import Airport, distance_km
from .banks import FIRST_DEPARTURE, is_red_eye, next_morning, possible_legs
from .regions import ShortHaulAirline
from .timetable import EVERY_DAY, DailyString, DeadEndError, Service
from .trips import RANGE_RESERVE, Leg, Trip

CHECK_MINUTES = 360
MAX_ELAPSED_HOURS = 96
MOST_DAYS_IN_A_STRING = 4
MOST_DAYS_IN_A_LINE = 9
USUAL_LEGS_A_DAY = 4
LEAST_HEADWAY_MINUTES = 45  # between two flights on one route
LONGEST_MORNING_WAIT_MINUTES = 180
ROUTES_COMPARED = 2  # for each leg; more would shorten the turns, and serve the markets less evenly
DRAWS = 40  # of a day, and of a line, before giving up
SATURDAY, SUNDAY = 5, 6


def draw_short_haul(random: Random, airline: ShortHaulAirline, legs: int) -> list[DailyString]:
    """Strings that hold exactly `legs` legs a week."""
    timetable = _Timetable(random, airline, legs)
    shares = {fleet: random.lognormvariate(0, 0.6) for fleet in airline.bases}
    fleets = sorted(shares, key=shares.__getitem__)
    for index, fleet in enumerate(fleets):
        share = shares[fleet] / sum(shares[other] for other in fleets[index:])
        goal = timetable.daily_legs + share * (legs / 7 - timetable.daily_legs)
        while True:
            days = round((goal - timetable.daily_legs) / USUAL_LEGS_A_DAY)
            timetable.add_line(fleet, max(1, min(days, random.randint(MOST_DAYS_IN_A_STRING, MOST_DAYS_IN_A_LINE))))
            if timetable.daily_legs >= goal - (USUAL_LEGS_A_DAY if fleet != fleets[-1] else 0):
                break
    _thin_the_weekend(random, timetable.strings, 7 * timetable.daily_legs - legs)
    return timetable.strings


@dataclass
class _Timetable:
    random: Random
    airline: ShortHaulAirline
    weekly_legs: int  # when it is complete
    strings: list[DailyString] = field(default_factory=list)
    daily_legs: int = 0
    departures: dict[tuple[Airport, Airport], list[int]] = field(default_factory=lambda: defaultdict(list))

    def add_line(self, fleet: FleetType, days: int) -> None:
        for attempt in range(DRAWS):
            # Late in the draw the routes near a base may be full, and a longer line gets further from it.
            line = self._draw_line(fleet, days + attempt // 10 % 2)
            legs = [leg for string in line for leg in string]
            excess = 7 * (self.daily_legs + len(legs)) - self.weekly_legs
            # The excess is dropped in round trips, so it must be even. The less of it, the more daily the week.
            if legs and (excess < 0 or (excess % 2 == 0 and excess <= 14 + attempt)):
                self.strings += [DailyString(fleet, _as_services(string)) for string in line]
                self.daily_legs += len(legs)
                for leg in legs:
                    self.departures[leg.origin, leg.destination].append(leg.departure)
                return
        raise DeadEndError

    def _draw_line(self, fleet: FleetType, days: int) -> list[list[Leg]]:
        """The legs of each string, or nothing if this line did not close."""
        bases = self.airline.bases[fleet]
        (home,) = self.random.choices(bases, [base.market for base in bases])
        strings: list[list[Leg]] = [[]]
        station, ready, days_unchecked = home, next_morning(home, DAY_MINUTES) + self._morning_wait(), 0
        for day in range(1, days + 1):
            days_unchecked += 1
            ends = [home] if day == days else bases if days_unchecked == MOST_DAYS_IN_A_STRING else self.airline.routes
            legs = self._draw_day_to(ends, fleet, station, ready, [leg for string in strings for leg in string])
            strings[-1] += legs
            if not legs or legs[-1].arrival - strings[-1][0].departure > 60 * MAX_ELAPSED_HOURS:
                return []
            station, ready = legs[-1].destination, legs[-1].arrival + fleet.turn_minutes
            if station in bases and not is_red_eye(legs[-1]):
                strings.append([])
                ready, days_unchecked = ready + CHECK_MINUTES, 0
            ready = max(ready, next_morning(station, legs[-1].arrival - 6 * 60) + self._morning_wait())
        if strings.pop():  # the last day ended with a red-eye, so with no check
            return []
        checked = strings[-1][-1].arrival + fleet.turn_minutes + CHECK_MINUTES
        return strings if checked <= strings[0][0].departure + days * DAY_MINUTES else []

    def _morning_wait(self) -> int:
        return 5 * self.random.randint(0, LONGEST_MORNING_WAIT_MINUTES // 5)

    def _draw_day_to(
        self, ends: Collection[Airport], fleet: FleetType, station: Airport, ready: int, earlier: list[Leg]
    ) -> list[Leg]:
        closes = next_morning(station, ready + 1) - FIRST_DEPARTURE  # midnight where the day began
        for _ in range(DRAWS):
            legs: list[Leg] = []
            here, time = station, ready
            last_start = closes + 60 * self.random.randint(-7, 1)  # late enough, at times, for a red-eye out west
            while time < last_start and (leg := self._draw_leg(fleet, here, time, earlier + legs)):
                legs.append(leg)
                here, time = leg.destination, leg.arrival + fleet.turn_minutes
                if is_red_eye(leg):
                    break
            if len(legs) > 1 and here in ends and time > closes - 8 * 60:
                return legs
        return []

    def _draw_leg(self, fleet: FleetType, origin: Airport, ready: int, unsaved: list[Leg]) -> Leg | None:
        """A leg on a route that is still short of flights. None ends the day."""
        pulls = {
            destination: (pull / (0.5 + len(self.departures[origin, destination]))) ** 2
            for destination, pull in self.airline.routes[origin].items()
            if distance_km(origin, destination) <= RANGE_RESERVE * fleet.range_km
        }
        if not pulls:
            return None
        found = []
        for destination in self.random.choices(list(pulls), list(pulls.values()), k=ROUTES_COMPARED):
            taken = self.departures[origin, destination] + [
                leg.departure for leg in unsaved if (leg.origin, leg.destination) == (origin, destination)
            ]
            free = [
                leg
                for leg in possible_legs(self.airline, origin, destination, ready)
                if all(minutes_apart(leg.departure, time) >= LEAST_HEADWAY_MINUTES for time in taken)
            ]
            if free:
                found.append(self.random.choice(free[:6]))
        return min(found, key=lambda leg: leg.departure, default=None)


def minutes_apart(one: int, other: int) -> int:
    """On the clock of a day, since every flight repeats daily."""
    return min((one - other) % DAY_MINUTES, (other - one) % DAY_MINUTES)


def _as_services(legs: list[Leg]) -> list[Service]:
    """Two legs there and back are one service, so that they can be dropped together."""
    trips: list[list[Leg]] = []
    for leg in legs:
        if trips and len(trips[-1]) == 1 and trips[-1][0].origin == leg.destination:
            trips[-1].append(leg)
        else:
            trips.append([leg])
    return [Service(Trip(tuple((leg,) for leg in trip)), set(EVERY_DAY)) for trip in trips]


def _thin_the_weekend(random: Random, strings: list[DailyString], excess: int) -> None:
    """Drop round trips on Saturdays, then on Sundays, until exactly `excess` legs have gone."""
    round_trips = [service for string in strings for service in string.services if service.trip.is_round_trip]
    random.shuffle(round_trips)
    droppable = [(service, weekday) for weekday in (SATURDAY, SUNDAY) for service in round_trips]
    if 2 * len(droppable) < excess:
        raise DeadEndError
    for service, weekday in droppable[: excess // 2]:
        first = service.trip.legs[0]
        service.days.remove((weekday - (first.departure + first.origin.utc_offset) // DAY_MINUTES) % 7)
