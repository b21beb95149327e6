"""An invented hub-and-spoke airline: its hubs, its stations near and far, and its narrow-bodies and wide-bodies."""

import math
from dataclasses import dataclass
from random import Random

from .airline import FLEET_TYPES, FleetType
from .airports import Airport, block_minutes, distance_km, find_airport, load_airports
from .regions import LARGE_MARKET, LONGEST_LEG_MINUTES, REGIONS, SHORT_HAUL_TYPES, SMALL_MARKET

HUBS_BY_SEED = (3, 1, 2, 5)
FEWEST_LEGS_PER_HUB, MOST_LEGS_PER_HUB = 500, 5_000
OTHER_HUB_SHARE = 0.6  # of the hubs beside its own, those at which a fleet is based too
SHORTEST_LEG_MINUTES = 50
WIDE_BODY_FLEET_SHARE = 0.3
WIDE_BODY_TYPES = tuple(fleet for fleet in FLEET_TYPES if fleet.seats > 200)


@dataclass(frozen=True)
class HubAirline:
    hubs: dict[FleetType, tuple[Airport, ...]]  # where each fleet's trips begin and end
    spokes: tuple[Airport, ...]  # every station of the home region, the hubs included
    overseas: tuple[Airport, ...]
    bases: dict[FleetType, tuple[Airport, ...]]  # a fleet's hubs, and one outstation


def draw_hub_airline(random: Random, legs: int, fleets: int, seed: int) -> HubAirline:
    """The seed picks the region and the number of hubs. Stations grow with the root of the size."""
    region = REGIONS[seed % len(REGIONS)]
    hub_count = min(HUBS_BY_SEED[seed % len(HUBS_BY_SEED)], legs // FEWEST_LEGS_PER_HUB)
    hub_count = max(hub_count, math.ceil(legs / MOST_LEGS_PER_HUB))
    markets = dict.fromkeys(f"{region.bases} {region.large_markets}".split(), LARGE_MARKET)
    markets |= dict.fromkeys(region.small_markets.split(), SMALL_MARKET)
    at_home = [find_airport(code, market) for code, market in markets.items()]
    hubs = at_home[:hub_count]
    near = [station for station in at_home[hub_count:] if any(is_short_leg(hub, station) for hub in hubs)]
    outstations = _by_market(random, near)[: round(1.2 * math.sqrt(legs))]
    far = [airport for airport in load_airports().values() if airport.code not in markets]
    overseas = _by_market(random, far)[: max(12, round(0.5 * math.sqrt(legs)))]

    wide = max(1, round(WIDE_BODY_FLEET_SHARE * fleets))
    types = random.sample(SHORT_HAUL_TYPES, fleets - wide) + random.sample(WIDE_BODY_TYPES, wide)
    own_hubs, bases = {}, {}
    for index, fleet in enumerate(sorted(types, key=lambda fleet: fleet.seats)):
        home = hubs[index % hub_count]
        own_hubs[fleet] = tuple(hub for hub in hubs if hub == home or random.random() < OTHER_HUB_SHARE)
        cities = sorted(outstations, key=lambda station: (-station.market, distance_km(home, station)))
        bases[fleet] = (*own_hubs[fleet], random.choice(cities[:3]))
    return HubAirline(own_hubs, (*hubs, *outstations), tuple(overseas), bases)


def is_short_leg(origin: Airport, destination: Airport) -> bool:
    return origin != destination and SHORTEST_LEG_MINUTES <= block_minutes(origin, destination) <= LONGEST_LEG_MINUTES


def _by_market(random: Random, airports: list[Airport]) -> list[Airport]:
    """In a random order, in which the larger markets tend to come first."""
    return sorted(airports, key=lambda airport: random.expovariate(airport.market))
