"""Which strings of a plan to free. Each kind ranks them, and the lowest go first.

A plan is rigid: strings picked at random can only be put back as they were. So each kind gathers strings that
could trade legs with each other.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator as Random

from ..lp.column_generation import ColumnGeneration, Steering
from ..model.plan import Plan
from ..model.problem import NONE, WEEK, Flags, Floats, Problem

LP_ROUNDS = 8
REWARD = 2.5  # for keeping a string, in mean reduced costs


@dataclass
class Surroundings:
    plan: Plan
    root: ColumnGeneration
    random: Random
    work: int = 0

    def distance_in_time(self, moment: float | None = None) -> Floats:
        """From 0 to 1: how far the middle of each string lies from a moment, by default a random one."""
        moment = self.random.uniform(0, WEEK) if moment is None else moment
        strings, problem = self.plan.strings, self.root.subproblem.prepared.problem
        first = problem.departure[strings.first]
        middle = first + ((problem.departure[strings.last] - first) % WEEK + problem.block[strings.last]) / 2
        return np.abs((middle - moment) % WEEK - WEEK / 2) / (WEEK / 2)

    def noise(self) -> Floats:
        return self.random.random(len(self.plan.strings))

    def reduced_costs(self) -> Floats:
        return self.root.reduced_costs(self.plan.strings).clip(min=0)


def near_in_time(around: Surroundings) -> Floats:
    return around.distance_in_time() + 0.1 * around.noise()


def of_rival_fleets(around: Surroundings) -> Floats:
    """A few fleets to which the LP gives each other's legs."""
    strings, root, random = around.plan.strings, around.root, around.random
    fleets, legs = root.subproblem.permitted.shape
    planned = np.full(legs, fleets)
    planned[strings.legs] = strings.leg_fleet
    shared = np.zeros((fleets + 1, fleets))
    np.add.at(shared, (planned[root.strings.legs], root.strings.leg_fleet), root.values.repeat(root.strings.lengths))
    rivalry = shared[:-1] + shared[:-1].T + 0.01
    rank = np.full(fleets, NONE)
    rank[random.integers(fleets)] = 0
    for place in range(1, fleets):
        odds = rivalry[rank != NONE].sum(axis=0) ** 2 * (rank == NONE)
        rank[random.choice(fleets, p=odds / odds.sum())] = place
    return rank[strings.fleet] + 0.9 * around.distance_in_time()


def through_one_hub(around: Surroundings) -> Floats:
    strings, problem = around.plan.strings, around.root.subproblem.prepared.problem
    hub = problem.origin[around.random.choice(strings.first)]
    touching = strings.total((problem.origin[strings.legs] == hub) | (problem.destination[strings.legs] == hub))
    return 0.3 * (around.distance_in_time() + around.noise()) - touching / strings.lengths


def of_high_reduced_cost(around: Surroundings) -> Floats:
    reduced_cost = around.reduced_costs()
    return -(reduced_cost + 0.25 * reduced_cost.mean() + 1e-9) * around.noise() ** 2


def dropped_by_the_lp(around: Surroundings) -> Floats:
    """Pay the LP to keep the plan's strings, and see which it gives up all the same, as it does a draft's faults."""
    strings, distance, random = around.plan.strings, around.distance_in_time(), around.random
    spread = random.exponential(1, len(strings)) if random.random() < 0.5 else 2 * distance
    reward = REWARD * random.uniform(0.5, 1.5) * (around.reduced_costs().mean() + 0.01 * around.root.unit) * spread
    lp = around.root.halfway_to(strings)
    steering = Steering(lambda columns, _: -np.append(reward, 0)[columns.places_in(strings)])
    for _ in range(LP_ROUNDS):
        lp.rough_round(steering=steering)
    around.work += lp.collect_work()
    return np.append(lp.values, 0)[strings.places_in(lp.strings)] + 0.01 * distance


def sharing_flights(around: Surroundings) -> Floats:
    """All the strings of a few flights, so that each can move whole. First those that the LP gives to other fleets."""
    strings, root, problem = around.plan.strings, around.root, around.root.subproblem.prepared.problem
    flown = root.amounts()[root.subproblem.prepared.measures.flown]
    # A flight cannot move without its way back, so both go by their station with fewer legs.
    traffic = np.bincount(problem.origin, minlength=problem.station_count)
    spoke = np.where(traffic[problem.origin] < traffic[problem.destination], problem.origin, problem.destination)
    doubt = np.bincount(spoke[strings.legs], 1.05 - flown[strings.leg_fleet, strings.legs], len(traffic))
    rank = around.random.exponential(1, len(traffic)) * np.sqrt(traffic) / doubt.clip(min=1e-9)
    return np.minimum.reduceat(rank[spoke[strings.legs]], strings.start[:-1])


def around_unflown(around: Surroundings) -> Floats:
    """Near a leg that the plan leaves unflown though the LP flies it: in time, by its stations, or of its fleets."""
    strings, root, problem, random = (
        around.plan.strings,
        around.root,
        around.root.subproblem.prepared.problem,
        around.random,
    )
    flown = root.amounts()[root.subproblem.prepared.measures.flown]
    wanted = (flown.sum(axis=0) + 0.02) * (strings.fleeting(problem.leg_count) == NONE) * problem.permitted.any(axis=0)
    if not wanted.any():
        return near_in_time(around)
    leg = random.choice(len(wanted), p=wanted / wanted.sum())
    traffic = np.bincount(problem.origin, minlength=problem.station_count)
    spoke = min(problem.origin[leg], problem.destination[leg], key=traffic.__getitem__)
    touches = strings.total(problem.origin[strings.legs] == spoke) > 0
    # The fleets that the LP has on this leg, and those that it has on their legs.
    rivalry = flown @ flown.T
    near = (rivalry > 0.01) @ flown[:, leg] + flown[:, leg]
    by_fleet = 1 - near / max(near.max(), 1e-9)
    by_time = around.distance_in_time(problem.departure[leg]) * (1 - 0.7 * touches)
    return by_time + random.exponential(0.7) * by_fleet[strings.fleet] + 0.1 * around.noise()


def of_fleets_for_unflown(around: Surroundings) -> Floats:
    """The whole week of the fleets that may fly an unflown leg, if they are small, as long-haul fleets often are."""
    strings, problem = around.plan.strings, around.root.subproblem.prepared.problem
    is_missing = (strings.fleeting(problem.leg_count) == NONE) & ~problem.optional
    is_of_use, rank = np.isin(strings.fleet, np.nonzero(problem.permitted & is_missing)[0]), around_unflown(around)
    return np.where(is_of_use, rank, rank + rank.max() + 1)


Kind = Callable[[Surroundings], Floats]
KINDS: tuple[Kind, ...] = (near_in_time, of_rival_fleets, through_one_hub, of_high_reduced_cost, dropped_by_the_lp)


def kinds_for(problem: Problem) -> tuple[Kind, ...]:
    return (*KINDS, sharing_flights) if problem.mixed_fleet_penalty or problem.fleet_station_penalty else KINDS


def choose(kind: Kind, around: Surroundings, legs: float) -> Flags:
    """[string]: the ones to free, which have at most this many legs."""
    if not len(around.plan.strings):  # every leg is cancelled
        return np.zeros(0, np.bool_)
    order, lengths = np.argsort(kind(around)), around.plan.strings.lengths
    freed = np.zeros(len(order), np.bool_)
    freed[order[np.cumsum(lengths[order]) <= legs]] = True
    return freed
