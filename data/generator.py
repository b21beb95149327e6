"""Seeded cases: an invented airline on real airports, whose current fleeting can be flown."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from random import Random
from typing import Any

import polars as pl

from ..schemas.errors import InputError, InputProblem
from ..schemas.table import DAY_MINUTES
from .airline import FLEET_TYPES, FleetType
from .airports import WEEK, distance_km
from .folder import write_folder
from .itineraries import forecast_by_itinerary
from .networks import draw_network
from .rotations import StringEnds, chain_strings
from .sizes import MAX_FLEETS, MAX_LEGS, Network
from .timetable import DailyString
from .trips import SHORTEST_ROUTE_KM, Leg

WEEKDAY_DEMAND = (0.98, 0.91, 0.93, 0.99, 1.08, 1.04, 1.07)
SPARE_SHARE = 0.04  # of a whole airline's aircraft, beyond the fewest that its current fleeting needs with no checks

CASE_TOML = """\
# Generated data: `longhaul generate --legs {legs} --fleets {fleets} --seed {seed}{flags}`.
# The airports are real. The airline, its timetable, costs and demand are invented.
{label}week = {week}
times = "local"
currency = "USD"

[maintenance]
duration_minutes = {check_minutes}
max_elapsed_hours = {max_elapsed_hours}

[spill]
recapture_rate = 0.15
"""
WHOLE_AIRLINE_RULES = """
[rules]
cancel_penalty = 100000
"""

Row = dict[str, Any]


@dataclass(frozen=True)
class GeneratedCase:
    tables: dict[str, pl.DataFrame]  # by the name of the user's table
    case_toml: str
    rotations: pl.DataFrame  # the current fleeting as flown, in the columns of a plan but for `leg`

    def write(self, folder: Path | str) -> None:
        files = {f"{name}.csv": table.write_csv() for name, table in self.tables.items()}
        files["case.toml"] = self.case_toml
        write_folder(Path(folder), {name: text.encode() for name, text in files.items()})


@dataclass(frozen=True)
class _FlownString:
    ends: StringEnds
    legs: list[Row]


def generate_case(
    legs: int, fleets: int, seed: int = 0, network: Network = Network.LONG_HAUL, itineraries: bool = False
) -> GeneratedCase:
    """A case of exactly this size. Each fleet has the aircraft that its rotations need; a whole airline has spares."""
    _check_size(legs, fleets, network)
    random = Random(f"{legs} {fleets} {seed}")
    drawn = draw_network(random, network, legs, fleets, seed)
    schedule, demand = _publish(random, drawn.strings)
    rotations, aircraft = _route(drawn.strings, drawn.check_minutes)
    if network is Network.AIRLINE:
        aircraft = {
            fleet: max(routed, round((1 + SPARE_SHARE) * _fewest_aircraft(drawn.strings, fleet)))
            for fleet, routed in aircraft.items()
        }
    served = set(schedule["origin"])
    fleet_rows = [asdict(fleet) | {"aircraft": aircraft[fleet]} for fleet in drawn.bases]
    bases = [(fleet.fleet, base.code) for fleet, own in drawn.bases.items() for base in own if base.code in served]
    tables = {
        "schedule": schedule,
        "fleets": pl.DataFrame(fleet_rows).select(
            "fleet", "seats", "aircraft", pl.exclude("fleet", "seats", "aircraft", "iata_type"), "iata_type"
        ),
        "maintenance": pl.DataFrame(bases, schema=["fleet", "station"], orient="row"),
        "demand": demand,
    }
    flags = "" if network is Network.LONG_HAUL else f" --network {network}"
    if itineraries:
        flags += " --itineraries"
        tables |= forecast_by_itinerary(random, drawn, demand)
    case_toml = CASE_TOML.format(
        legs=legs,
        fleets=fleets,
        seed=seed,
        week=WEEK,
        check_minutes=drawn.check_minutes,
        max_elapsed_hours=drawn.max_elapsed_hours,
        flags=flags,
        label="generated = true\n" if flags else "",  # a plain long-haul case stays byte for byte what it has been
    )
    if network is Network.AIRLINE:
        case_toml += WHOLE_AIRLINE_RULES
    return GeneratedCase(tables, case_toml, rotations)


def _check_size(legs: int, fleets: int, network: Network) -> None:
    problems = []
    if not network.fewest_fleets <= fleets <= MAX_FLEETS:
        remedy = f"Ask for {network.fewest_fleets} to {MAX_FLEETS}"
        problems.append(InputProblem("--fleets", "out of range", remedy, value=str(fleets)))
    fewest = network.fewest_legs_per_fleet * (1 if problems else fleets)
    if not fewest <= legs <= MAX_LEGS:
        remedy = f"Ask for {fewest} to {MAX_LEGS}: each fleet needs {network.fewest_legs_per_fleet} legs"
        problems.append(InputProblem("--legs", "out of range", remedy, value=str(legs)))
    if problems:
        raise InputError(problems)


def _publish(random: Random, strings: list[DailyString]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The schedule in local times, and the demand for each of its legs."""
    services = [(service, string.fleet) for string in strings for service in string.services]
    schedule, demand = [], []
    for service, fleet in sorted(services, key=lambda pair: pair[0].number):
        # The fleeting once suited the market, which has drifted since: that is where a saving comes from.
        market = 0.9 * fleet.seats * random.lognormvariate(0, 0.2)
        fare_level = random.lognormvariate(0, 0.15)
        for flight, leg in service.numbered_legs():
            days = sorted(leg.local_day(shift) for shift in service.days)
            schedule.append(_schedule_row(flight, leg, days) | {"current_fleet": fleet.fleet})
            km = distance_km(leg.origin, leg.destination)
            is_tag = fleet in FLEET_TYPES and km < SHORTEST_ROUTE_KM
            passengers = market * random.lognormvariate(0, 0.05) * (0.65 if is_tag else 1)
            demand += [
                {
                    "flight": flight,
                    "origin": leg.origin.code,
                    "day": day,
                    "demand": round(passengers * WEEKDAY_DEMAND[day - 1] * random.lognormvariate(0, 0.05)),
                    "fare": round(fare_level * (95 + 0.058 * km)),
                }
                for day in days
            ]
    return pl.DataFrame(schedule), pl.DataFrame(demand)


def _schedule_row(flight: str, leg: Leg, days: list[int]) -> Row:
    departure_day, departure = divmod(leg.departure + leg.origin.utc_offset, DAY_MINUTES)
    arrival_day, arrival = divmod(leg.arrival + leg.destination.utc_offset, DAY_MINUTES)
    return {
        "flight": flight,
        "origin": leg.origin.code,
        "destination": leg.destination.code,
        "days": "".join(str(day) if day in days else "." for day in range(1, 8)),
        "departure": f"{departure // 60:02}:{departure % 60:02}",
        "arrival": f"{arrival // 60:02}:{arrival % 60:02}",
        "arrival_day_offset": arrival_day - departure_day,
    }


def _route(strings: list[DailyString], check_minutes: int) -> tuple[pl.DataFrame, dict[FleetType, int]]:
    """The week's rotations, and the aircraft that each fleet needs for them."""
    by_fleet: dict[FleetType, list[_FlownString]] = defaultdict(list)
    for string in strings:
        by_fleet[string.fleet] += filter(None, (_fly(string, shift, check_minutes) for shift in range(7)))
    rows, aircraft, string_numbers = [], {}, count()
    for fleet, flown in by_fleet.items():
        rotations = chain_strings([string.ends for string in flown])
        aircraft[fleet] = sum(rotation.aircraft for rotation in rotations)
        for number, rotation in enumerate(rotations):
            positions = count()
            for index, string_number in zip(rotation.strings, string_numbers, strict=False):
                rows += [
                    {"fleet": fleet.fleet, "rotation": number, "position": next(positions), "string": string_number}
                    | leg
                    for leg in flown[index].legs
                ]
    return pl.DataFrame(rows), aircraft


def _fewest_aircraft(strings: list[DailyString], fleet: FleetType) -> int:
    """What the fleet's legs need with their turns alone, which no routing with checks can beat."""
    services = [service for string in strings if string.fleet == fleet for service in string.services]
    legs = [
        StringEnds(
            leg.origin.code, leg.departure + later, leg.destination.code, leg.arrival + fleet.turn_minutes + later
        )
        for service in services
        for later in (shift * DAY_MINUTES for shift in service.days)
        for leg in service.trip.legs
    ]
    return sum(rotation.aircraft for rotation in chain_strings(legs))


def _fly(string: DailyString, shift: int, check_minutes: int) -> _FlownString | None:
    """The string as flown `shift` days later, or None if all its trips are dropped on that day."""
    legs = [pair for service in string.services if shift in service.days for pair in service.numbered_legs()]
    if not legs:
        return None
    first, last, later = legs[0][1], legs[-1][1], shift * DAY_MINUTES
    ready = last.arrival + string.fleet.turn_minutes + check_minutes
    rows = [
        {
            "flight": flight,
            "origin": leg.origin.code,
            "destination": leg.destination.code,
            "day": leg.local_day(shift),
            "maintenance_after": leg is last,
        }
        for flight, leg in legs
    ]
    return _FlownString(
        StringEnds(first.origin.code, first.departure + later, last.destination.code, ready + later), rows
    )
