"""Coax the LP into a whole fleeting, by costs alone.

Where many fleets share the legs, a dive's early steps are blind, and it can never take them back. Here nothing is
fixed. Each leg is drawn to the fleet that has most of it. What other fleets keep of it builds up as a debt, which makes
them dearer and in the end turns the leg over to one of them. So a leg that cannot be whole on one fleet tries the next,
while all the others are still free to make room. This is ADMM, with rounding as its projection.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator as Random

from ..lp.column_generation import ColumnGeneration, Pace, Steering
from ..model.problem import Flags, Floats, Ints
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..runtime.compiled import compiled

# Many short strides do better than a few long ones, and the prices had best follow them slowly.
PACE, STRIDES = Pace(iterations=15, balance=0.25, breadth=2.2, carried=(0.0,), spare_row=True), 12
# The pull on a leg of mean length, in units. A weak one finds cheaper plans, and a strong one finds them sooner.
FIRST_PULL, PULL_GROWTH, LAST_PULL = 0.06, 0.003, 0.13
STRING_PULL = 0.4  # towards the strings that are most flown, as a share of that
DEBT_RATE, DEBT_MEMORY = 0.07, 0.998  # each stride
FIRST_DEBT = 0.05  # at random, so that one try differs from the next
# Once only about this many legs are split, each is pulled the harder the longer it stays so.
FEW_SPLIT, GRUDGE_RATE, GRUDGE_MEMORY = 25, 0.4, 0.99
WHOLE = 0.9  # fewer split legs than this, in all, are the method's own noise
NEARLY_ALL = 0.9  # of one leg
MOST_ROUNDS, NEIGHBOURHOOD_ROUNDS = 130, 50
OVERSHOOT = 3  # in units: the cost swings by about this much on its way


def suits_coaxing(lp: ColumnGeneration) -> bool:
    """Some legs must be split. Where consistency has a price, whole flights are, and rounding those does better."""
    prepared = lp.subproblem.prepared
    flown = lp.amounts()[prepared.measures.flown]
    split = (1 - np.maximum(flown.max(axis=0), 1 - flown.sum(axis=0))).clip(min=0)
    return bool(split.sum() >= WHOLE) and not prepared.sides.needs.size


def held_to_whole_legs(lp: ColumnGeneration) -> ColumnGeneration:
    """Each leg that the LP gives to one fleet must stay with it."""
    subproblem = lp.subproblem
    has = lp.amounts()[subproblem.prepared.measures.flown] > NEARLY_ALL
    decisions = replace(subproblem.decisions, permitted=subproblem.decisions.permitted & (has | ~has.any(axis=0)))
    return lp.moved_to(Subproblem(subproblem.prepared, decisions, subproblem.fixed))


class FleetDebts:
    """What draws each open leg to one of its options, which are the fleets, and then not to be flown."""

    def __init__(self, subproblem: Subproblem, random: Random) -> None:
        problem, self.legs = subproblem.prepared.problem, subproblem.open_legs
        self.allowed = np.ascontiguousarray(np.vstack((subproblem.permitted, problem.optional)).T[self.legs])
        self.debt = FIRST_DEBT * random.standard_normal(self.allowed.shape)  # [open leg, option]
        self.size = np.sqrt(problem.block[self.legs] / problem.block.mean())
        self.split = np.zeros(len(self.legs))
        self.surcharge = np.zeros(subproblem.permitted.shape)

    def costs(self, strings: Strings, values: Floats, pull: Floats | float) -> Floats:
        """[string]: its surcharge, once the debts have taken in this solution."""
        by_leg = self.legs, self.allowed, pull * self.size, self.debt, self.split
        return _nudge(strings.fleet, strings.start, strings.legs, values, *by_leg, self.surcharge)


class Coaxing:
    """After its rounds, `lp` is as whole as it got."""

    def __init__(self, start: ColumnGeneration, random: Random, cutoff: float = math.inf) -> None:
        self.lp, self.cutoff, self.debts = start.copy(), cutoff, FleetDebts(start.subproblem, random)
        self.split, self.grudge = self.debts.split, np.zeros(len(self.debts.legs))
        self.pull = (FIRST_PULL if math.isinf(cutoff) else LAST_PULL) * start.unit

    @property
    def is_whole(self) -> bool:
        return bool(self.split.sum() < WHOLE)

    @property
    def is_lost(self) -> bool:
        return self.lp.objective > self.cutoff + OVERSHOOT * self.lp.unit

    def rounds(self) -> Iterator[int]:
        """Yield the work of each."""
        lp, steering = self.lp, Steering(self._costs, STRIDES, self.debts.surcharge)
        for _ in range(MOST_ROUNDS if math.isinf(self.cutoff) else NEIGHBOURHOOD_ROUNDS):
            lp.rough_round(PACE, steering)
            yield lp.collect_work()
            if self.is_whole or self.is_lost:
                return
            self.pull = min(self.pull + PULL_GROWTH * lp.unit, LAST_PULL * lp.unit)
            lateness = min(1, FEW_SPLIT / self.split.sum()) ** 2
            self.grudge = GRUDGE_MEMORY * self.grudge + GRUDGE_RATE * lateness * self.split

    def _costs(self, strings: Strings, values: Floats) -> Floats:
        by_fleet = self.debts.costs(strings, values, self.pull * (1 + self.grudge))
        return by_fleet - STRING_PULL * self.pull * values * strings.lengths


@compiled
def _nudge(
    fleet: Ints,
    start: Ints,
    legs: Ints,
    values: Floats,
    open_legs: Ints,
    allowed: Flags,
    pulls: Floats,
    debt: Floats,
    split: Floats,
    surcharge: Floats,
) -> Floats:
    """Bring `debt`, `split` and `surcharge` up to date, and give each string's surcharge."""
    fleets = len(surcharge)
    share = np.zeros((surcharge.shape[1], fleets + 1))
    for string in range(len(values)):
        for entry in range(start[string], start[string + 1] if values[string] else 0):
            share[legs[entry], fleet[string]] += values[string]
    for place in range(len(open_legs)):
        leg, chosen, lead, most, unflown = open_legs[place], 0, -np.inf, 0.0, 1.0
        for option in range(fleets + 1):
            if allowed[place, option]:
                has = share[leg, option] if option < fleets else max(unflown, 0.0)
                unflown, most = unflown - has, max(most, has)
                if has + debt[place, option] > lead:
                    chosen, lead = option, has + debt[place, option]
                debt[place, option] = DEBT_MEMORY * debt[place, option] + DEBT_RATE * has
        debt[place, chosen] -= DEBT_RATE
        split[place] = max(1 - most, 0.0)
        # Only differences count. Against the chosen fleet, or against not flying, the leg's price need not move.
        level = fleets if allowed[place, fleets] else chosen
        base = debt[place, level] - (level == chosen)
        for option in range(fleets):
            surcharge[option, leg] = pulls[place] * (debt[place, option] - (option == chosen) - base)
    total = np.zeros(len(values))
    for string in range(len(values)):
        for entry in range(start[string], start[string + 1]):
            total[string] += surcharge[fleet[string], legs[entry]]
    return total
