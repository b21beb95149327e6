"""Round the side variables before any string is fixed: a flight's fleet, a fleet's stations, the legs to cancel.

One string settles several of these at once and blindly, which is ruinous where they cost much.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
from numpy.random import Generator as Random

from ..lp.column_generation import ColumnGeneration, Pace
from ..model.prepared import FIRM, PreparedProblem
from ..model.problem import NONE, Flags, Ints
from ..model.subproblem import Subproblem

FRACTIONAL = 0.04
SHARE_ROUNDED = 0.15  # of the fractional choices, at each step
LEANING = 0.3  # the least at which a choice is rounded up
CALM = 0.01  # broken rows for each open leg at which a step's LP is taken as solved
FEWEST_ROUNDS, MOST_ROUNDS = 2, 10
OVERDRAFT = 2  # in units, likewise
LOST = 15  # in units: with this overdraft on both sides of a choice, an earlier one was wrong
SURPRISE = 3  # in units: a step that costs more is compared with its opposite
PACE = Pace(balance=0.7)

Steps = Generator[int, None, ColumnGeneration]


def round_choices(lp: ColumnGeneration, random: Random, cutoff: float) -> Steps:
    """Yield the work of each round. Returns an LP whose choices are whole, or one that has passed the cutoff."""
    while _merit(lp) <= cutoff and (fractional := _fractional(lp)).any():
        sides, candidates = lp.subproblem.prepared.sides, np.flatnonzero(fractional)
        # What commits the LP is the side that costs something: for a ferry, to fly it.
        is_leg = sides.covers != NONE
        costly_side = ~is_leg | (sides.cost > 0)
        leaning = np.where(costly_side, lp.sides, 1 - lp.sides)
        # Many legs do equally well to cancel or to add, and refusing them one by one would never end.
        rounded = costly_side == (is_leg | (leaning > LEANING))
        order = candidates[np.argsort(-leaning[candidates] * random.uniform(0.85, 1, len(candidates)))]
        wanted = min(SHARE_ROUNDED * len(order), leaning[candidates].sum() / 3)
        many = _one_of_each_group(lp, order[: max(1, round(wanted))])
        taken = yield from _solved(lp, many, rounded[many])
        if _merit(taken) > _merit(lp) + SURPRISE * lp.unit * len(many):
            first, up = many[:1], rounded[many[:1]]
            if len(many) > 1:
                taken = yield from _solved(lp, first, up)
            if _merit(taken) > _merit(lp) + SURPRISE * lp.unit:
                taken = min(taken, (yield from _solved(lp, first, ~up)), key=_merit)
        lp = taken
        if lp.overdraft > LOST * lp.unit:
            return lp
    firm = np.flatnonzero(lp.subproblem.prepared.sides.stake >= FIRM * lp.unit)
    firm = firm[lp.subproblem.prepared.sides.group[firm] != NONE]
    if len(firm) and _merit(lp) <= cutoff:
        lp = yield from _solved(lp, firm, lp.sides[firm] > 0.5)
    return lp


def has_firm_choices(prepared: PreparedProblem) -> bool:
    return bool((prepared.sides.stake >= FIRM * prepared.unit).any())


def with_implied_choices(lp: ColumnGeneration) -> ColumnGeneration:
    """Where the fixed strings fly a flight on one fleet only, and a second would cost much, that fleet has it."""
    sides, (flown, variable) = lp.subproblem.prepared.sides, lp.subproblem.prepared.sides.needs
    implied = np.unique(variable[lp.subproblem.fixed_amounts[flown] > 0])
    implied = implied[(sides.group[implied] != NONE) & (sides.stake[implied] >= FIRM * lp.unit)]
    implied = implied[np.bincount(sides.group[implied])[sides.group[implied]] == 1]
    return _moved(lp, implied, np.ones(len(implied), np.bool_)) if len(implied) else lp


def _merit(lp: ColumnGeneration) -> float:
    return lp.objective + lp.overdraft + lp.unit * max(0, lp.violation - CALM * len(lp.subproblem.open_legs))


def _fractional(lp: ColumnGeneration) -> Flags:
    subproblem = lp.subproblem
    fractional = np.zeros(len(lp.sides), np.bool_)
    fractional[subproblem.sides] = np.abs(lp.sides[subproblem.sides] - 0.5) < 0.5 - FRACTIONAL
    return (
        fractional
        & (subproblem.prepared.sides.stake > 0)
        & (subproblem.decisions.side_lower < subproblem.decisions.side_upper)
    )


def _one_of_each_group(lp: ColumnGeneration, variables: Ints) -> Ints:
    group = lp.subproblem.prepared.sides.group[variables]
    _, first = np.unique(np.where(group == NONE, -1 - np.arange(len(group)), group), return_index=True)
    return variables[np.sort(first)]


def _solved(lp: ColumnGeneration, variables: Ints, up: Flags) -> Steps:
    moved, pace = _moved(lp, variables, up), PACE
    for done in range(1, MOST_ROUNDS + 1):
        moved.rough_round(pace)
        yield moved.collect_work()
        if moved.overdraft > OVERDRAFT * moved.unit:  # some price has far to go
            pace = replace(pace, balance=min(1.5 * pace.balance, 4))
        elif done >= FEWEST_ROUNDS and moved.violation <= CALM * len(moved.subproblem.open_legs):
            break
        else:
            pace = PACE
    return moved


def _moved(lp: ColumnGeneration, variables: Ints, up: Flags) -> ColumnGeneration:
    subproblem, sides = lp.subproblem, lp.subproblem.prepared.sides
    rivals = np.flatnonzero((sides.group != NONE) & np.isin(sides.group, sides.group[variables[up]]))
    decisions = subproblem.decisions.with_choice(np.append(rivals, variables), False).with_choice(variables[up], True)
    # Prices would take many rounds to drive such legs out. Those that the LP flies at the penalty already may stay.
    flown, variable = sides.needs
    refused = (decisions.side_upper[variable] == 0) & (
        (sides.stake[variable] >= FIRM * lp.unit) | (sides.group[variable] == NONE)
    )
    refused &= (lp.amounts()[flown] < lp.sides[variable] + 0.3) | ~np.isfinite(lp.objective)
    permitted = decisions.permitted.copy()
    permitted.flat[flown[refused]] = False
    return lp.moved_to(Subproblem(subproblem.prepared, replace(decisions, permitted=permitted), subproblem.fixed))
