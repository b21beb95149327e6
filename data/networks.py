"""The kinds of network that can be generated, and the maintenance rule that each is drawn to keep."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from ..schemas.errors import LonghaulError
from . import hub_timetable, short_haul, timetable
from .airline import FLEET_TYPES, Airline, FleetType, draw_airline, draw_bases
from .airports import Airport, load_airports
from .hubs import draw_hub_airline
from .regions import REGIONS, Region, draw_short_haul_airline
from .sizes import Network
from .timetable import DailyString, DeadEndError

MOST_DRAWS = 10_000  # a few are usual; the very smallest sizes can take a hundred
FEWEST_LEGS_FOR_VARIETY = 100
LONG_HAUL_SHARE = 0.2  # of a mixed network's legs
OVERSEAS_STATIONS = 40

Bases = dict[FleetType, tuple[Airport, ...]]


@dataclass(frozen=True)
class DrawnNetwork:
    bases: Bases
    strings: list[DailyString]
    check_minutes: int
    max_elapsed_hours: int


def draw_network(random: Random, network: Network, legs: int, fleets: int, seed: int) -> DrawnNetwork:
    region = REGIONS[seed % len(REGIONS)]
    draws: dict[Network, Callable[[], tuple[Bases, list[DailyString]]]] = {
        Network.LONG_HAUL: lambda: _draw_long_haul(random, legs, fleets),
        Network.SHORT_HAUL: lambda: _draw_short_haul(random, region, legs, fleets),
        Network.MIXED: lambda: _draw_mixed(random, region, legs, fleets),
        Network.AIRLINE: lambda: _draw_whole_airline(random, legs, fleets, seed),
    }
    # The long-haul rule is the tighter on both counts, so a mixed network's long lines keep the short-haul rule too.
    rule = {Network.LONG_HAUL: timetable, Network.AIRLINE: hub_timetable}.get(network, short_haul)
    for _ in range(MOST_DRAWS):
        with suppress(DeadEndError):
            bases, strings = draws[network]()
            _number_flights(strings)
            return DrawnNetwork(bases, strings, rule.CHECK_MINUTES, rule.MAX_ELAPSED_HOURS)
    raise LonghaulError(f"No timetable of {legs} legs and {fleets} fleets was found. Try another seed.")


def _draw_long_haul(random: Random, legs: int, fleets: int) -> tuple[Bases, list[DailyString]]:
    airline = draw_airline(random, legs, fleets)
    strings = timetable.draw_timetable(random, airline, legs)
    if legs >= FEWEST_LEGS_FOR_VARIETY and not _has_variety(airline, strings):
        raise DeadEndError
    return airline.bases, strings


def _draw_short_haul(random: Random, region: Region, legs: int, fleets: int) -> tuple[Bases, list[DailyString]]:
    airline = draw_short_haul_airline(random, region, legs, fleets)
    return airline.bases, short_haul.draw_short_haul(random, airline, legs)


def _draw_mixed(random: Random, region: Region, legs: int, fleets: int) -> tuple[Bases, list[DailyString]]:
    """A third of the fleets fly overseas from the hubs of a short-haul network."""
    long_fleets = max(1, fleets // 3)
    long_legs = max(round(LONG_HAUL_SHARE * legs), 14 * long_fleets)  # a daily round trip each, at least
    home = draw_short_haul_airline(random, region, legs - long_legs, fleets - long_fleets)
    at_home = {station.code for station in home.routes}
    overseas = [airport for airport in load_airports().values() if airport.code not in at_home]
    overseas.sort(key=lambda airport: random.expovariate(airport.market))
    types = sorted(random.sample(FLEET_TYPES, long_fleets), key=lambda fleet: fleet.seats)
    abroad = Airline((*home.hubs, *overseas[:OVERSEAS_STATIONS]), draw_bases(random, list(home.hubs), types))
    long_strings = timetable.draw_timetable(random, abroad, long_legs)
    return home.bases | abroad.bases, long_strings + short_haul.draw_short_haul(random, home, legs - long_legs)


def _draw_whole_airline(random: Random, legs: int, fleets: int, seed: int) -> tuple[Bases, list[DailyString]]:
    airline = draw_hub_airline(random, legs, fleets, seed)
    return airline.bases, hub_timetable.draw_hub_timetable(random, airline, legs)


def _has_variety(airline: Airline, strings: list[DailyString]) -> bool:
    """A small draw can miss by chance what a case is meant to have: tag flights, part weeks and several hubs."""
    services = [service for string in strings for service in string.services]
    served = {leg.origin for service in services for leg in service.trip.legs}
    return (
        any(len(flight) > 1 for service in services for flight in service.trip.flights)
        and any(len(service.days) < 7 for service in services)
        and all(served.issuperset(bases) for bases in airline.bases.values())
    )


def _number_flights(strings: list[DailyString]) -> None:
    services = [service for string in strings for service in string.services]
    services.sort(key=lambda service: [leg.origin.code for leg in service.trip.legs])
    for index, service in enumerate(services):
        service.number = 2 * index + 1
