"""From the ingest tables to the solver's arrays."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from ...schemas.ingest import (
    Barred,
    Fleets,
    LegCosts,
    Legs,
    MaintenanceStations,
    OptionalLegs,
    Recaptures,
    Stations,
    Trips,
    Turns,
)
from ...schemas.settings import Settings
from ...schemas.table import Table
from ...schemas.units import whole_minutes
from ...solver import NONE, UNLIMITED, Forecast, Ints, Problem

Read = Callable[[type[Table]], pl.DataFrame]

NETWORK_TABLES = (Legs, Fleets, Stations, MaintenanceStations, Turns, Barred)
PROBLEM_TABLES = (*NETWORK_TABLES, LegCosts, OptionalLegs, Trips, Recaptures)


def index_of(names: pl.Series, known: pl.Series) -> Ints:
    """The row of each name in `known`; NONE for a null or unknown one."""
    rows = {name: row for row, name in enumerate(known)}
    return np.array([rows.get(name, NONE) for name in names], np.int64)


def build_problem(read: Read, settings: Settings, *, with_costs: bool = True, with_locks: bool = True) -> Problem:
    legs, fleets, stations = read(Legs).sort("leg"), read(Fleets), read(Stations)

    def by_fleet_and_station(table: pl.DataFrame) -> tuple[Ints, Ints]:
        return index_of(table["fleet"], fleets["fleet"]), index_of(table["station"], stations["station"])

    def by_fleet_and_leg(table: pl.DataFrame) -> tuple[Ints, Ints]:
        return index_of(table["fleet"], fleets["fleet"]), _integers(table["leg"])

    def maintenance_limit(name: str, whole: Callable[[float], int] = int) -> Ints:
        limits = (getattr(settings.maintenance, name) if own is None else own for own in fleets[name])
        return np.array([UNLIMITED if limit is None else min(whole(limit), UNLIMITED) for limit in limits])

    cost = np.zeros((len(fleets), len(legs)))
    if with_costs:
        leg_costs = read(LegCosts)
        cost[:] = np.inf
        cost[by_fleet_and_leg(leg_costs)] = leg_costs["cost"].to_numpy()
    cost[by_fleet_and_leg(read(Barred) if with_locks else Barred.without_locks(read(Barred)))] = np.inf
    turn, turns = np.repeat(_integers(fleets["turn_minutes"])[:, None], len(stations), axis=1), read(Turns)
    turn[by_fleet_and_station(turns)] = turns["turn_minutes"].to_numpy()
    maintains = np.zeros(turn.shape, np.bool_)
    maintains[by_fleet_and_station(read(MaintenanceStations))] = True
    problem = Problem(
        origin=index_of(legs["origin"], stations["station"]),
        destination=index_of(legs["destination"], stations["station"]),
        departure=_integers(legs["departure_minute"]),
        block=_integers(legs["block_minutes"]),
        current_fleet=index_of(legs["current_fleet"], fleets["fleet"]),
        through_leg=_integers(legs["through_leg"].fill_null(NONE)),
        cost=cost,
        aircraft=_integers(fleets["aircraft"]),
        aircraft_cost=np.array(fleets["cost_per_aircraft"], np.float64),
        check_minutes=maintenance_limit("duration_minutes"),
        max_elapsed=maintenance_limit("max_elapsed_hours", whole_minutes),
        max_flying=maintenance_limit("max_flying_hours", whole_minutes),
        max_cycles=maintenance_limit("max_cycles"),
        turn=turn,
        maintains=maintains,
        slots=_integers(stations["maintenance_slots"].fill_null(UNLIMITED)),
        max_changes=UNLIMITED if settings.rules.max_changes is None else settings.rules.max_changes,
        maintained=settings.maintenance.enabled,
    )
    return _with_side_costs(problem, read, settings) if with_costs else problem


def _with_side_costs(problem: Problem, read: Read, settings: Settings) -> Problem:
    optional, unflown_cost = read(OptionalLegs), np.full(problem.leg_count, np.inf)
    unflown_cost[_integers(optional["leg"])] = optional["cost"].to_numpy()
    flight = pl.when(~pl.col("ferry")).then(pl.struct("flight", "origin").rank("dense").cast(pl.Int64) - 1)
    return replace(
        problem,
        unflown_cost=unflown_cost if len(optional) else None,
        flight=_integers(read(Legs).sort("leg").select(flight.fill_null(NONE)).to_series()),
        mixed_fleet_penalty=settings.rules.mixed_fleet_penalty,
        fleet_station_penalty=settings.rules.fleet_station_penalty,
        forecast=_forecast(read, settings),
        stake=_stake(read),
    )


def _stake(read: Read) -> float:
    """Twice the real cost of flying each leg on its cheapest fleet, and of all the aircraft. Few plans cost more."""
    cheapest = read(LegCosts).group_by("leg").agg(pl.col("real_cost").abs().min())["real_cost"].sort().sum()
    aircraft = (read(Fleets)["aircraft"] * read(Fleets)["cost_per_aircraft"]).sum()
    return 2 * (float(cheapest) + float(aircraft)) or math.inf


def _forecast(read: Read, settings: Settings) -> Forecast | None:
    trips, offers = read(Trips).sort("trip"), read(Recaptures)
    if trips.is_empty():
        return None
    fare = np.array(trips["fare"])
    return Forecast(
        seats=_integers(read(Fleets)["seats"]),
        start=np.concatenate(([0], np.cumsum(_integers(trips["legs"].list.len())))),
        legs=_integers(trips["legs"].explode()),
        demand=np.array(trips["demand"]),
        fare=fare,
        lost_fare=fare * (1 - settings.spill.recapture_rate),
        from_trip=_integers(offers["from_trip"]),
        to_trip=_integers(offers["to_trip"]),
        rate=np.array(offers["rate"]),
    )


def _integers(column: pl.Series) -> Ints:
    # A writable copy: Numba would compile every kernel again for a read-only array.
    return np.array(column.to_numpy(), np.int64)
