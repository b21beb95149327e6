"""Seeded cases, as a user's files, that are built around a known plan and leave it no room to spare."""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from input_cases import SCHEDULE_HEADER, write_files
from longhaul.formats.case.stations import Station, distance_km
from longhaul.tasks.costing.ferries import ferry_block_minutes

WEEK, DAY = 10_080, 1440
PLACES = {"LHR": (51.5, -0.5), "MAN": (53.4, -2.3), "FRA": (50, 8.6), "MAD": (40.5, -3.6), "JFK": (40.6, -73.8)}
UNREACHED = {"SYD": (-33.9, 151.2)}


@dataclass
class BuiltLeg:
    fleet: str
    flight: str
    origin: str
    destination: str
    departure: int  # does not wrap
    arrival: int
    ferry: bool
    checked: bool = False

    @property
    def day(self):
        return self.departure % WEEK // DAY + 1


def km(start, end):
    return distance_km(*(Station(code, "UTC", *(PLACES | UNREACHED)[code], None) for code in (start, end)))


def built_case(folder, seed, *, ferries=False):
    """Writes the case, and gives its plan: one rotation for each fleet. The plan's ferries are not in the schedule."""
    rng = random.Random(seed)
    fleets, bases, plan, checks = [], [], {}, []
    for fleet in "AB"[: rng.randint(1, 2)]:
        turn, check = rng.choice([30, 42, 66]), rng.choice([0, 240, 510])
        strings = _strings(rng, fleet, turn, check, ferries)
        legs = plan[fleet] = [leg for string in strings for leg in string]
        aircraft = -((legs[0].departure - legs[-1].arrival - turn - check) // WEEK)
        elapsed = max(string[-1].arrival - string[0].departure for string in strings)
        flying = max(sum(leg.arrival - leg.departure for leg in string) for string in strings)
        limits = f"{round(elapsed / 60, 9)},{round(flying / 60, 9)},{max(map(len, strings))}"
        longest = max(km(leg.origin, leg.destination) for leg in legs)
        fleets.append(f"{fleet},200,{aircraft},{rng.randint(5000, 9000)},{turn},{longest!r},{check},{limits}")
        bases += sorted({f"{fleet},{string[-1].destination}" for string in strings})
        checks += [(string[-1].destination, string[-1].arrival, check) for string in strings]
    scheduled = [leg for legs in plan.values() for leg in legs if not leg.ferry]
    current = {leg.flight: rng.choice(list(plan)) for leg in scheduled}
    rows = [_schedule_row(leg, current[leg.flight]) for leg in scheduled]
    rules = [f"ferries = {str(ferries).lower()}", "through_flights = true"]
    rules.append(f"max_changes = {sum(current[leg.flight] != leg.fleet for leg in scheduled)}")
    optional = []
    if rng.random() < 0.5:  # no fleet can fly this one
        rows.append("ZZ999,LHR,SYD,3,00:00,22:00,0,A")
        optional = ["ZZ999,LHR"]
    under_way = Counter(
        (station, (landing + minute) % WEEK) for station, landing, minutes in checks for minute in range(minutes)
    )
    stations = [
        f"{code},UTC,{north},{east},{max((count for (at, _), count in under_way.items() if at == code), default=0)}"
        for code, (north, east) in (PLACES | UNREACHED).items()
    ]
    locks = [f"{leg.flight},{leg.origin},{leg.fleet}" for leg in scheduled if rng.random() < 0.3]

    def table(header, lines):
        return "\n".join([header, *lines, ""]) if lines else None

    columns = "fleet,seats,aircraft,cost_per_block_hour,turn_minutes,range_km,duration_minutes"
    write_files(
        folder,
        case_toml=table('week = 2027-01-11\ntimes = "utc"\n[solver]\nthreads = 1\n[rules]', rules),
        schedule_csv=table(SCHEDULE_HEADER.strip(), rows),
        fleets_csv=table(f"{columns},max_elapsed_hours,max_flying_hours,max_cycles", fleets),
        maintenance_csv=table("fleet,station", bases),
        stations_csv=table("station,timezone,latitude,longitude,maintenance_slots", stations),
        locks_csv=table("flight,origin,fleet", locks),
        optional_csv=table("flight,origin", optional),
        demand_csv=None,
    )
    return plan


def _strings(rng, fleet, turn, check, ferries):
    """A closed walk. Half of its stops are as short as the rules allow."""
    homes = [rng.choice(list(PLACES)) for _ in range(rng.randint(1, 3))]
    clock, number, strings = rng.randrange(WEEK), 100 * "AB".index(fleet), []
    for start, end in pairwise([*homes, homes[0]]):
        between = rng.sample([code for code in PLACES if code not in (start, end)], rng.randint(1, 3))
        string, stop = [], 0
        for origin, destination in pairwise([start, *between, end]):
            ferry = ferries and bool(string) and rng.random() < 0.5
            is_through = string and not (ferry or string[-1].ferry) and stop <= 360 and rng.random() < 0.3
            number += not is_through
            block = ferry_block_minutes(km(origin, destination)) + (0 if ferry else rng.randrange(12))
            string.append(BuiltLeg(fleet, f"ZZ{number}", origin, destination, clock, clock + block, ferry))
            stop = turn + rng.choice([0, rng.randrange(900)])
            clock += block + stop
        string[-1].checked = True
        strings.append(string)
        clock += check
    return strings


def _schedule_row(leg, current_fleet):
    times = ",".join(f"{minute % DAY // 60:02}:{minute % 60:02}" for minute in (leg.departure, leg.arrival))
    later = leg.arrival // DAY - leg.departure // DAY
    return f"{leg.flight},{leg.origin},{leg.destination},{leg.day},{times},{later},{current_fleet}"
