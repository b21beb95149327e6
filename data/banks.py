"""When a short-haul leg may leave: in a hub's banks, on a shuttle's half hours, by day or as a red-eye."""

from ..schemas.table import DAY_MINUTES
from .airports import Airport, block_minutes
from .regions import ShortHaulAirline
from .trips import Leg

# Local times.
FIRST_DEPARTURE, LAST_DEPARTURE = 6 * 60, 22 * 60 + 30
LAST_ARRIVAL = 24 * 60 + 30
FIRST_RED_EYE, LAST_RED_EYE, FIRST_RED_EYE_ARRIVAL = 21 * 60 + 30, 23 * 60 + 55, 5 * 60
FIRST_BANK = 6 * 60 + 10

BANK_EVERY_MINUTES = 130
BANK_STAGGER_MINUTES = 25  # from one hub's banks to the next hub's
BANK_NEAR, BANK_FAR = 15, 55  # arrivals land this long before a bank's middle, and departures leave this long after


def local_minute(station: Airport, minute: int) -> int:
    return (minute + station.utc_offset) % DAY_MINUTES


def next_morning(station: Airport, minute: int) -> int:
    """The next time at which the station opens."""
    return minute + (FIRST_DEPARTURE - local_minute(station, minute)) % DAY_MINUTES


def possible_legs(airline: ShortHaulAirline, origin: Airport, destination: Airport, ready: int) -> list[Leg]:
    """The legs that leave within one cycle of banks after `ready`, earliest first."""
    block = block_minutes(origin, destination)
    legs = (Leg(origin, destination, time, time + block) for time in range(ready, ready + BANK_EVERY_MINUTES, 5))
    return [leg for leg in legs if is_red_eye(leg) or (is_by_day(leg) and _keeps_the_pattern(airline, leg))]


def is_red_eye(leg: Leg) -> bool:
    leaves, lands = _local_times(leg)
    return FIRST_RED_EYE <= leaves <= LAST_RED_EYE and lands >= DAY_MINUTES + FIRST_RED_EYE_ARRIVAL


def is_by_day(leg: Leg) -> bool:
    leaves, lands = _local_times(leg)
    return FIRST_DEPARTURE <= leaves <= LAST_DEPARTURE and FIRST_DEPARTURE <= lands <= LAST_ARRIVAL


def _keeps_the_pattern(airline: ShortHaulAirline, leg: Leg) -> bool:
    leaves, lands = _local_times(leg)
    if (leg.origin, leg.destination) in airline.shuttles:
        return leaves % 30 == 0
    if leg.origin in airline.hubs:
        return BANK_NEAR <= (leaves - _first_bank(airline, leg.origin)) % BANK_EVERY_MINUTES <= BANK_FAR
    if leg.destination in airline.hubs:
        return BANK_NEAR <= (_first_bank(airline, leg.destination) - lands) % BANK_EVERY_MINUTES <= BANK_FAR
    return True


def _first_bank(airline: ShortHaulAirline, hub: Airport) -> int:
    return FIRST_BANK + BANK_STAGGER_MINUTES * airline.hubs.index(hub)


def _local_times(leg: Leg) -> tuple[int, int]:
    """Departure and arrival, each on its own station's clock, from the midnight before departure."""
    leaves = local_minute(leg.origin, leg.departure)
    return leaves, leaves + leg.arrival - leg.departure + leg.destination.utc_offset - leg.origin.utc_offset
