"""The fleet assignment problem as arrays. Legs, fleets and stations are known by their index."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

WEEK = 7 * 24 * 60
NONE = -1
UNLIMITED = 10**9


@dataclass(frozen=True)
class Forecast:
    """Demand by trip: an itinerary on one day. Trip `t` takes `legs[start[t] : start[t + 1]]`."""

    seats: Ints  # [fleet]
    start: Ints
    legs: Ints
    demand: Floats  # [trip]
    fare: Floats  # [trip]
    lost_fare: Floats  # [trip]: what a passenger costs who is turned away and offered nothing
    from_trip: Ints  # [offer]
    to_trip: Ints  # [offer]
    rate: Floats  # [offer]: the share who take it


@dataclass(frozen=True)
class Problem:
    """All times are minutes."""

    origin: Ints  # [leg]
    destination: Ints  # [leg]
    departure: Ints  # [leg], from 0 to WEEK - 1
    block: Ints  # [leg]
    current_fleet: Ints  # [leg], or NONE
    through_leg: Ints  # [leg]: the leg that must follow with no check between, or NONE
    cost: Floats  # [fleet, leg], infinite where the fleet is barred
    aircraft: Ints  # [fleet]
    aircraft_cost: Floats  # [fleet], for each aircraft used
    check_minutes: Ints  # [fleet]
    max_elapsed: Ints  # [fleet], at most WEEK
    max_flying: Ints  # [fleet], or UNLIMITED
    max_cycles: Ints  # [fleet], or UNLIMITED
    turn: Ints  # [fleet, station]
    maintains: Flags  # [fleet, station]
    slots: Ints  # [station]: most checks under way at once, each from landing for `check_minutes`; or UNLIMITED
    max_changes: int = UNLIMITED  # most legs that leave their current fleet
    maintained: bool = True  # false is the leg-based model: no checks, and no limits on strings
    extra_aircraft_cost: float = math.inf  # if finite, a fleet may exceed its count at this price each
    unflown_cost: Floats | None = None  # [leg], infinite where the leg must be flown
    flight: Ints | None = None  # [leg]: its flight number at its origin, or NONE for a ferry
    mixed_fleet_penalty: float = 0
    fleet_station_penalty: float = 0
    forecast: Forecast | None = None  # with one, `cost` and `unflown_cost` hold no spill
    stake: float = math.inf  # the most that a gap is measured against, however far penalties inflate the objective

    @property
    def leg_count(self) -> int:
        return self.cost.shape[1]

    @property
    def fleet_count(self) -> int:
        return self.cost.shape[0]

    @property
    def station_count(self) -> int:
        return self.turn.shape[1]

    @property
    def permitted(self) -> Flags:
        return np.isfinite(self.cost)

    @property
    def optional(self) -> Flags:
        """[leg]: it may go unflown."""
        return np.zeros(self.leg_count, np.bool_) if self.unflown_cost is None else np.isfinite(self.unflown_cost)

    @property
    def cheapest(self) -> Floats:
        """[leg]: the least that it can cost, flown or not; 0 if neither is possible."""
        least = self.cost.min(axis=0)
        least = least if self.unflown_cost is None else np.minimum(least, self.unflown_cost)
        return np.where(np.isfinite(least), least, 0)

    def routing_only(self) -> "Problem":
        """Every leg must be flown, and nothing is paid for the fleeting as a whole."""
        return replace(
            self, unflown_cost=None, flight=None, mixed_fleet_penalty=0, fleet_station_penalty=0, forecast=None
        )
