"""Conditions that every plan meets, and that take no LP to test. A case that fails one is proven to have no plan."""

from dataclasses import replace

import numpy as np

from ..lp.layered_rounds import is_large
from ..model.problem import NONE, WEEK, Flags, Ints, Problem
from ..runtime.deadline import Deadline
from .counting import lp_is_infeasible
from .stays import unmatched_legs
from .stranded import stranded_legs


def fewest_aircraft(problem: Problem) -> int:
    """No plan uses fewer: the count if one fleet flew all, with no checks and each leg's quickest turn."""
    if problem.optional.any() or excess_arrivals(problem).any():
        return 0
    turn = problem.turn[:, problem.destination]
    ready = problem.departure + problem.block + np.where(problem.permitted, turn, turn.max(axis=0)).min(axis=0)
    station = np.concatenate((problem.destination, problem.origin))
    # Arrivals come first, so a stable sort lets one make a departure of the same minute.
    order = np.argsort(station * WEEK + np.concatenate((ready % WEEK, problem.departure)), kind="stable")
    # Each station balances, so the running total starts again from zero at the next one.
    taken = np.cumsum(np.where(order < problem.leg_count, -1, 1))
    on_ground = np.zeros(problem.station_count, np.int64)
    np.maximum.at(on_ground, station[order], taken)
    return int((ready // WEEK).sum() + on_ground.sum())


def excess_arrivals(problem: Problem, legs: Flags | None = None) -> Ints:
    """[station]: arrivals less departures, of these legs or of all."""
    count = problem.station_count
    return (np.bincount(problem.destination, legs, count) - np.bincount(problem.origin, legs, count)).astype(np.int64)


def lasting_imbalance(problem: Problem) -> Ints:
    """[station]: the excess of arrivals that is left when the optional legs have evened out all that they can."""
    excess, spare = excess_arrivals(problem, ~problem.optional), problem.optional & problem.permitted.any(axis=0)
    room = np.zeros((problem.station_count, problem.station_count), np.int64)
    np.add.at(room, (problem.origin[spare], problem.destination[spare]), 1)
    while path := _path_to_a_shortage(room, excess):
        room[path[:-1], path[1:]] -= 1
        room[path[1:], path[:-1]] += 1
        excess[path[0]] -= 1
        excess[path[-1]] += 1
    return excess


def _path_to_a_shortage(room: Ints, excess: Ints) -> list[int]:
    """An augmenting path of a maximum flow, breadth first."""
    reached = excess > 0
    paths = [[int(station)] for station in np.flatnonzero(reached)]
    for path in paths:
        if excess[path[-1]] < 0:
            return path
        onward = np.flatnonzero((room[path[-1]] > 0) & ~reached)
        reached[onward] = True
        paths += [[*path, int(station)] for station in onward]
    return []


def short_stops(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """Each arrival, the departure that seems meant to follow it, and the minutes between, where some turn is longer.

    That is its through leg, or else the station's next departure, if nothing else lands in between.
    """
    landing = (problem.departure + problem.block) % WEEK
    onward = problem.through_leg.copy()
    for station in range(problem.station_count):
        arriving, leaving = np.flatnonzero(problem.destination == station), np.flatnonzero(problem.origin == station)
        order = np.argsort(np.concatenate((landing[arriving], problem.departure[leaving])), kind="stable")
        legs, lands = np.concatenate((arriving, leaving))[order], order < len(arriving)
        paired = lands & ~np.roll(lands, -1) & (onward[legs] == NONE)
        onward[legs[paired]] = np.roll(legs, -1)[paired]
    minutes = (problem.departure[onward] - landing) % WEEK
    first = np.flatnonzero((onward != NONE) & (minutes < problem.turn[:, problem.destination].max(axis=0)))
    return first, onward[first], minutes[first]


def is_ruled_out(problem: Problem, in_doubt: Flags | None = None) -> bool:
    """True is proven. Legs that are not `in_doubt` are known to lie on some string."""
    if np.isinf(problem.extra_aircraft_cost) and fewest_aircraft(problem) > problem.aircraft.sum():
        return True
    if is_large(problem) and unmatched_legs(problem).any():
        return True
    in_doubt = ~problem.optional if in_doubt is None else in_doubt
    return bool(lasting_imbalance(problem).any() or (in_doubt.any() and stranded_legs(problem, in_doubt).any()))


def fails_without_maintenance(problem: Problem, deadline: Deadline) -> bool:
    """True is proven: no change to the maintenance rules would give a plan."""
    free = replace(problem, maintained=False)
    return is_ruled_out(free) or lp_is_infeasible(free, deadline)
