"""Seeded random cases of 8 to 26 legs, as ingest tables, small enough for `brute_force` and tight enough to matter.

Each is built around the rotations of its current fleeting. Their aircraft are then mostly split among the fleets, so
the current fleeting is often no longer flyable.
A seed gives the same legs and costs whatever the features, so the effect of one feature can be seen.
"""

import math
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import accumulate, pairwise
from random import Random
from statistics import NormalDist

import small_additions
from longhaul.schemas.ingest import (
    Barred,
    Fleets,
    IngestTable,
    LegCosts,
    Legs,
    MaintenanceStations,
    OptionalLegs,
    Recaptures,
    Stations,
    Trips,
    Turns,
)
from longhaul.schemas.settings import Settings

WEEK = 7 * 24 * 60
MONDAY = datetime(2026, 6, 8, tzinfo=UTC)
LONGITUDES = {"AAA": 0, "BBB": 55, "CCC": -70, "DDD": 125, "EEE": -130}  # invented stations on the equator
STEP = 30  # all times are multiples of this, so that events often tie and limits are often met exactly
RECAPTURE_RATE = 0.15

RULES = (
    "locks",
    "change_penalty",
    "max_changes",
    "through_flights",
    "turns",
    "fleet_maintenance",
    "max_cycles",
    "hangars",
    "aircraft_cost",
    "uncertain_demand",
)

# Named sets of switches, to parametrise a test with: `small_case(seed, **FEATURES[name])`.
FEATURES = {
    "elapsed": {},
    "flying": {"elapsed": False, "flying": True},
    "both": {"flying": True},
    "no_maintenance": {"maintenance": False},
    "no_aircraft_fleet": {"no_aircraft_fleet": True},
    "no_legs_fleet": {"no_legs_fleet": True},
    **{rule: {rule: True} for rule in RULES},
    "mixed_rules": {"mixed_rules": True},
    "mixed_rules_no_maintenance": {"mixed_rules": True, "maintenance": False},
}

# The same for cancellations, ferries, consistency and itineraries. With the last two, `lp_value` is only a bound.
_ALONE = {
    "optional_legs": ("optional_legs",),
    "cancel_penalty": ("cancel_penalty",),
    "unbalanced": ("unbalanced", "optional_legs", "cancel_penalty"),
    "too_few_aircraft": ("too_few_aircraft", "cancel_penalty"),
    "ferries": ("unbalanced", "ferries"),
    "ferries_or_cancel": ("unbalanced", "ferries", "cancel_penalty"),
    "mixed_fleet_penalty": ("mixed_fleet_penalty",),
    "one_fleet_a_flight": ("one_fleet_a_flight",),
    "fleet_station_penalty": ("fleet_station_penalty",),
    "consistency": ("mixed_fleet_penalty", "fleet_station_penalty"),
    "itineraries": ("itineraries",),
    "recapture": ("itineraries", "recapture"),
    "cancelled_itineraries": ("too_few_aircraft", "cancel_penalty", "itineraries", "recapture"),
    "consistent_ferries": ("unbalanced", "ferries", "cancel_penalty", "mixed_fleet_penalty", "fleet_station_penalty"),
    "cancelled_through_flights": ("through_flights", "unbalanced", "cancel_penalty"),
    "mixed_additions": ("mixed_additions",),
    "additions_and_rules": ("mixed_additions", "mixed_rules"),
}
ADDITIONS = {name: dict.fromkeys(switches, True) for name, switches in _ALONE.items()}
ADDITIONS |= {
    f"{name}_no_maintenance": ADDITIONS[name] | {"maintenance": False}
    for name in ("unbalanced", "ferries", "consistency", "recapture", "mixed_additions", "additions_and_rules")
}


@dataclass
class _Draft:
    legs: list = field(default_factory=list)
    fleets: list = field(default_factory=list)
    bases: dict = field(default_factory=dict)
    strings: list = field(default_factory=list)  # of the current fleeting, as lists of legs
    barred: list = field(default_factory=list)
    turns: list = field(default_factory=list)
    slots: dict = field(default_factory=dict)
    maintenance: dict = field(default_factory=dict)
    rules: dict = field(default_factory=dict)
    removed: list = field(default_factory=list)  # legs taken out of a balanced week
    cancel_costs: dict = field(default_factory=dict)  # of the legs that are optional by name
    trips: list = field(default_factory=list)
    recaptures: list = field(default_factory=list)


def small_case(
    seed,
    *,
    elapsed=True,
    flying=False,
    maintenance=True,
    mixed_rules=False,
    mixed_additions=False,
    rules=None,
    **features,
):
    """The ingest tables and the settings. `features` are the keys of `_SWITCHES`.

    `mixed_rules` turns on four of RULES, chosen by the seed: with all of them at once few cases have a plan.
    `mixed_additions` does the like for the switches of `small_additions`.
    `rules` are settings that replace those which the features draw.
    """
    if unknown := features.keys() - _SWITCHES.keys():
        raise TypeError(f"unknown features: {sorted(unknown)}")
    if mixed_rules:
        features |= dict.fromkeys(Random(f"{seed} mixed").sample(RULES, 4), True)
    if mixed_additions:
        features |= dict.fromkeys(small_additions.some_switches(Random(f"{seed} additions")), True)
    draft = _draw(Random(seed))
    draft.maintenance["enabled"] = maintenance
    if flying:
        most = max(sum(leg["block_minutes"] for leg in string) for string in draft.strings)
        draft.maintenance["max_flying_hours"] = most / 60 + Random(f"{seed} flying").choice([-1, 0, 0, 0, 2.5])
    if not elapsed:
        draft.maintenance["max_elapsed_hours"] = 168
    for name, switch in _SWITCHES.items():
        if features.get(name):
            switch(Random(f"{seed} {name}"), draft)
    draft.rules |= rules or {}
    settings = Settings(
        week=date(2026, 6, 8),
        times="utc",
        maintenance=draft.maintenance,
        spill={"recapture_rate": RECAPTURE_RATE},
        rules=draft.rules,
    )
    return _tables(draft), settings


def _draw(random):
    draft = _Draft(maintenance={"duration_minutes": random.choice([300, 510, 510, 900])})
    stations = list(LONGITUDES)
    for name, seats in random.sample([("S", 200), ("M", 270), ("L", 340)], random.choice([2, 3, 3])):
        draft.fleets.append(_fleet(name, seats, turn_minutes=random.choice([60, 90, 120])))
        draft.bases[name] = sorted({random.choice(stations[:2]), random.choice(stations[:3])})
    flying = draft.fleets if random.random() < 0.2 else draft.fleets[:1]
    share = random.choice([10, 18, 22, 24, 24, 24]) // len(flying)
    while not 8 <= len(draft.legs) <= 26:
        draft.strings = [s for fleet in flying for s in _fly_fleet(random, draft, fleet, stations, share)]
        draft.legs = [leg for string in draft.strings for leg in string]
    random.shuffle(draft.legs)
    for number, leg in enumerate(draft.legs):
        leg |= {"leg": number, "flight": f"T{number + 1}", "demand": random.randint(170, 380)}
        leg["fare"] = round(leg["block_minutes"] * random.uniform(0.7, 1.8))
    longest = max(_landing(string[-1]) - string[0]["clock"] for string in draft.strings)
    draft.maintenance["max_elapsed_hours"] = longest / 60 + random.choice([-0.5, 0, 0, 0, 0, 3, 3, 12])
    _tighten(random, draft)
    return draft


def _fleet(name, seats, turn_minutes, aircraft=0):
    return {
        "fleet": name,
        "seats": seats,
        "aircraft": aircraft,
        "cost_per_block_hour": 2500.0 + 28 * seats,
        "cost_per_departure": 8.0 * seats,
        "cost_per_aircraft": 0.0,
        "turn_minutes": turn_minutes,
    }


def _fly_fleet(random, draft, fleet, stations, legs):
    """One closed chain of strings with about that many legs. Sets the fleet's aircraft to the fewest that fly it."""
    bases, turn, check = draft.bases[fleet["fleet"]], fleet["turn_minutes"], draft.maintenance["duration_minutes"]
    strings, home, clock = [], random.choice(bases), STEP * random.randrange(WEEK // STEP)
    station = home
    while legs > 0:
        size = random.choice([2, 3, 3, 4, 5])
        legs -= size + (legs - size == 1)
        stops = [station] * (size + 1)
        while any(a == b for a, b in pairwise(stops)):
            stops = [station, *random.choices(stations, k=size - 1), random.choice(bases) if legs > 0 else home]
        strings.append([])
        for origin, station in pairwise(stops):
            km = 111.2 * abs((LONGITUDES[origin] - LONGITUDES[station] + 180) % 360 - 180)
            block = STEP * round(km / 14 / STEP)
            leg = {"origin": origin, "destination": station, "distance_km": km, "block_minutes": block}
            strings[-1].append(leg | {"clock": clock, "current_fleet": fleet["fleet"]})
            clock += block + turn + STEP * random.choice([0, 0, 1, 3, 8, 16])
        clock += check + STEP * random.choice([0, 0, 4, 20])
    fleet["aircraft"] = _aircraft_needed(strings, turn + check)
    return strings


def _landing(leg):
    return leg["clock"] + leg["block_minutes"]


def _aircraft_needed(strings, ground_minutes):
    """Those under way as the week ends, and those that each station must hold then."""
    spans = [(s[0]["origin"], s[0]["clock"], s[-1]["destination"], _landing(s[-1]) + ground_minutes) for s in strings]
    needed = sum(ready // WEEK - departure // WEEK for _, departure, _, ready in spans)
    for station in LONGITUDES:
        events = [(departure % WEEK, 1) for origin, departure, _, _ in spans if origin == station]
        events += [(ready % WEEK, -1) for _, _, destination, ready in spans if destination == station]
        needed += max(accumulate((change for _, change in sorted(events)), initial=0))
    return needed


def _tighten(random, draft):
    """Give each idle fleet one aircraft, mostly the flying fleet's, and sometimes shorten a range.

    An LP can share a rotation of two weeks between two such fleets, and a plan cannot: hence gaps, and no plan at all.
    """
    for fleet in draft.fleets:
        largest = max(draft.fleets, key=lambda fleet: fleet["aircraft"])
        if not fleet["aircraft"]:
            fleet["aircraft"] = 1
            fleet["turn_minutes"] = random.choice([60, largest["turn_minutes"]])
            if random.random() < 0.75:
                draft.bases[fleet["fleet"]] = draft.bases[largest["fleet"]]
            largest["aircraft"] -= largest["aircraft"] > 1 and random.random() < 0.8
    if random.random() < 0.3:
        fleet = random.choice(draft.fleets)
        own = [leg for leg in draft.legs if leg["current_fleet"] == fleet["fleet"]] or random.sample(draft.legs, 3)
        fleet["range_km"] = max(leg["distance_km"] for leg in own)


def _add_tempting_fleet(draft, name, aircraft):
    """The cheapest on every leg, so that using it by mistake shows."""
    draft.fleets.insert(1, _fleet(name, 400, 60, aircraft) | {"cost_per_block_hour": 1000.0})
    draft.bases[name] = sorted({station for bases in draft.bases.values() for station in bases})


def _no_aircraft_fleet(random, draft):
    _add_tempting_fleet(draft, "EMPTY", aircraft=0)


def _no_legs_fleet(random, draft):
    _add_tempting_fleet(draft, "SHORT", aircraft=2)
    draft.fleets[1]["range_km"] = 1000.0


def _locks(random, draft):
    for leg in random.sample(draft.legs, random.choice([1, 1, 2])):
        locked = leg["current_fleet"] if random.random() < 0.7 else random.choice(draft.fleets)["fleet"]
        draft.barred += [
            {"leg": leg["leg"], "fleet": fleet["fleet"], "reason": "lock", "detail": f"locked to {locked}"}
            for fleet in draft.fleets
            if fleet["fleet"] != locked
        ]


def _change_penalty(random, draft):
    draft.rules["change_penalty"] = random.choice([2000, 8000, 20_000])


def _max_changes(random, draft):
    draft.rules["max_changes"] = random.randint(len(draft.legs) // 5, 2 * len(draft.legs) // 3)
    if random.random() < 0.3:
        random.choice(draft.legs)["current_fleet"] = None  # such a leg is never a change


def _through_flights(random, draft):
    draft.rules |= {"through_flights": True, "max_through_stop_minutes": 1440}
    for string in draft.strings:
        for leg, onward in pairwise(string):
            if random.random() < 0.4:
                leg["through_leg"], onward["flight"] = onward["leg"], leg["flight"]


def _turns(random, draft):
    stations = sorted({leg["origin"] for leg in draft.legs})
    pairs = [(fleet["fleet"], station) for fleet in draft.fleets for station in stations]
    for fleet, station in random.sample(pairs, len(pairs) // 2):
        draft.turns.append({"fleet": fleet, "station": station, "turn_minutes": random.choice([0, 30, 30, 60, 180])})


def _fleet_maintenance(random, draft):
    elapsed = draft.maintenance["max_elapsed_hours"]
    for fleet in draft.fleets:
        fleet["duration_minutes"] = random.choice([None, 0, 120, 240, 600])
        fleet["max_elapsed_hours"] = random.choice([None, None, None, elapsed - 6, elapsed + 6, min(168, elapsed + 24)])
        fleet["max_flying_hours"] = random.choice([None, None, None, 45.5, 60])
        fleet["max_cycles"] = random.choice([None, None, None, 4, 5])


def _max_cycles(random, draft):
    draft.maintenance["max_cycles"] = max(2, max(map(len, draft.strings)) - (random.random() < 0.3))


def _hangars(random, draft):
    for station in sorted({string[-1]["destination"] for string in draft.strings}):
        draft.slots[station] = random.choice([0, 1, 1, 1, 1, 1, 1, 1, 2, None])


def _aircraft_cost(random, draft):
    for fleet in draft.fleets:
        fleet["cost_per_aircraft"] = random.choice([0.0, 20_000.0, 60_000.0, 150_000.0])
        fleet["aircraft"] += fleet["aircraft"] > 0 and random.random() < 0.5  # something to park


def _uncertain_demand(random, draft):
    for leg in draft.legs:
        leg["demand_stdev"] = random.uniform(0.1, 0.3) * leg["demand"]


_SWITCHES = {
    "no_aircraft_fleet": _no_aircraft_fleet,
    "no_legs_fleet": _no_legs_fleet,
    "locks": _locks,
    "change_penalty": _change_penalty,
    "max_changes": _max_changes,
    "through_flights": _through_flights,
    "turns": _turns,
    "fleet_maintenance": _fleet_maintenance,
    "max_cycles": _max_cycles,
    "hangars": _hangars,
    "aircraft_cost": _aircraft_cost,
    "uncertain_demand": _uncertain_demand,
    **small_additions.SWITCHES,
}


def _tables(draft):
    served = sorted({leg[end] for leg in draft.legs for end in ("origin", "destination")})
    beyond_range = [
        {"leg": leg["leg"], "fleet": fleet["fleet"], "reason": "range", "detail": "the leg is beyond its range"}
        for leg in draft.legs
        for fleet in draft.fleets
        if leg["distance_km"] > fleet.get("range_km", math.inf)
    ]
    rows = {
        Legs: [{"ferry": False} | leg | _times(leg) for leg in draft.legs],
        Fleets: draft.fleets,
        Stations: [
            {"station": s, "latitude": 0.0, "longitude": float(LONGITUDES[s]), "maintenance_slots": draft.slots.get(s)}
            for s in served
        ],
        MaintenanceStations: [{"fleet": f, "station": s} for f in draft.bases for s in draft.bases[f] if s in served],
        Turns: draft.turns,
        LegCosts: [_leg_cost(draft, leg, fleet) for leg in draft.legs for fleet in draft.fleets],
        Barred: beyond_range + draft.barred,
        OptionalLegs: [row for leg in draft.legs if (row := _unflown_cost(draft, leg))],
        Trips: draft.trips,
        Recaptures: draft.recaptures,
    }
    return {table: table.frame(rows.get(table, ())) for table in IngestTable.__subclasses__()}


def _times(leg):
    minute = leg["clock"] % WEEK
    departure = MONDAY + timedelta(minutes=minute)
    arrival = departure + timedelta(minutes=leg["block_minutes"])
    return {
        "day": departure.isoweekday(),
        "departure_utc": departure,
        "arrival_utc": arrival,
        "departure_minute": minute,
    }


def _leg_cost(draft, leg, fleet):
    excess = leg["demand"] - fleet["seats"]
    spilled = float(max(0, excess))
    if stdev := leg.get("demand_stdev"):
        spilled = stdev * NormalDist().pdf(excess / stdev) + excess * NormalDist().cdf(excess / stdev)
    if draft.trips:
        spilled = 0.0
    operating = fleet["cost_per_block_hour"] * leg["block_minutes"] / 60 + fleet["cost_per_departure"]
    spill = spilled * leg["fare"]
    real_cost = operating + spill - RECAPTURE_RATE * spill
    penalty = float(draft.rules.get("change_penalty", 0) * (leg["current_fleet"] not in (None, fleet["fleet"])))
    return {
        "leg": leg["leg"],
        "fleet": fleet["fleet"],
        "demand": None if leg.get("ferry") else float(leg["demand"]),
        "fare": None if leg.get("ferry") else float(leg["fare"]),
        "spilled_passengers": spilled,
        "operating_cost": operating,
        "spill_cost": spill,
        "recapture": RECAPTURE_RATE * spill,
        "real_cost": real_cost,
        "station_penalty": 0.0,
        "change_penalty": penalty,
        "cost": real_cost + penalty,
    }


def _unflown_cost(draft, leg):
    listed = leg["leg"] in draft.cancel_costs
    if not listed and "cancel_penalty" not in draft.rules:
        return None
    spill = 0.0 if draft.trips else float(leg["demand"] * leg["fare"])
    cancel_cost = float(draft.cancel_costs.get(leg["leg"], 0))
    penalty = 0.0 if listed else float(draft.rules["cancel_penalty"])
    real_cost = spill - RECAPTURE_RATE * spill + cancel_cost
    return {
        "leg": leg["leg"],
        "spill_cost": spill,
        "recapture": RECAPTURE_RATE * spill,
        "cancel_cost": cancel_cost,
        "real_cost": real_cost,
        "cancel_penalty": penalty,
        "cost": real_cost + penalty,
    }
