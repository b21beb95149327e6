"""Drive an LP to its optimum, to a cutoff, or to a proof that it has no solution."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import median

from ..runtime.deadline import Deadline
from ..runtime.options import Map, MasterOptions
from .column_choice import NEGLIGIBLE
from .column_generation import ColumnGeneration, Pace
from .exact_rounds import exact_rounds
from .first_order import EPOCH

SIMPLEX_ROWS, SIMPLEX_LEGS = 500, 12_000  # the most rows, and legs in all strings, at which that method is the fastest
ROUNDS_BEFORE_SIMPLEX = 20
LEAST_BALANCE = 0.15  # small dual steps keep the prices nearly feasible, and so the bound high
VIOLATION_WORTH = 0.01  # what a broken row may hide of the objective, in units
VIOLATION_PULL = 0.3  # what it weighs against the bound's lag, in the size of the dual steps
PERSISTENT, FEW_BROKEN = 0.8, 0.02  # see `persistence`; and broken rows for each leg
NEAR = 0.05  # between objective and bound, in units for each leg
HEADWAY = 0.7  # the share of the distance that a spell of rounds may leave; if it leaves more, rounds are made longer
SPELL = 12  # rounds, for each five legs of a string
LONGEST_ROUND, STARVED_ROUND = 8 * EPOCH, 2 * EPOCH
PLENTY = 0.3  # new strings for each leg
REACH = 3  # of a leg's price in one round, in dual steps: the first masters cover so little that prices would run wild
SHORT = 0.05  # legs on artificial columns that a rough solution may have by chance


@dataclass(frozen=True)
class Goal:
    tolerance: float  # in money, between the objective and the bound
    cutoff: float  # stop once the bound gets here
    deadline: Deadline
    most_rounds: int = 1000  # of the first-order method
    exact: bool = False  # HiGHS solves a small LP, and finishes a large one that the first-order method cannot
    master: MasterOptions = field(default_factory=MasterOptions)
    each: Map = map  # a thread pool's would price twice at once


def converge(lp: ColumnGeneration, goal: Goal) -> None:
    for _ in rounds_towards(lp, goal):
        pass


def rounds_towards(lp: ColumnGeneration, goal: Goal) -> Iterator[ColumnGeneration]:
    """Yield whatever had a round, after each. The bound becomes infinite if it is proven that there is no solution."""
    while True:
        yield from _solve_penalised(lp, goal)
        if lp.bound >= goal.cutoff or goal.deadline.passed or not is_short(lp):
            return
        yield from _phase_one(lp, goal)
        if lp.bound >= goal.cutoff or not lp.raise_penalty():
            return


def is_small(lp: ColumnGeneration) -> bool:
    """For the simplex method. The limits of side costs are so sparse that they count for little."""
    rows = lp.subproblem.row_count - 0.8 * len(lp.subproblem.limits)
    return rows <= SIMPLEX_ROWS and len(lp.strings.legs) <= SIMPLEX_LEGS


def is_short(lp: ColumnGeneration) -> bool:
    return lp.shortfall > (NEGLIGIBLE if lp.is_exact else SHORT)


def distance(lp: ColumnGeneration, bound: float) -> float:
    """How far from optimal the solution may be, in money."""
    worth = VIOLATION_WORTH * lp.unit if lp.persistence <= PERSISTENT else lp.penalty
    return abs(lp.objective - bound) + worth * lp.violation + VIOLATION_WORTH * lp.overdraft


def _phase_one(lp: ColumnGeneration, goal: Goal) -> Iterator[ColumnGeneration]:
    """Minimise the use of artificial columns alone. If that proves nothing, keep its strings."""
    free = lp.subproblem.without_costs()
    phase_one = ColumnGeneration(free, lp.strings, lp.values, lp.duals / lp.penalty, lp.sides)
    phase_one.penalty, proof = 1.0, free.prepared.ceiling
    for _ in _solve_penalised(phase_one, Goal(proof / 10, proof, goal.deadline, goal.most_rounds, lp.is_exact)):
        yield phase_one
        if not lp.is_exact and phase_one.shortfall + phase_one.violation < max(SHORT, lp.shortfall / 2):
            break
    lp.include(phase_one.strings[phase_one.values > NEGLIGIBLE])
    if phase_one.bound >= proof:
        lp.bound = math.inf


def _solve_penalised(lp: ColumnGeneration, goal: Goal) -> Iterator[ColumnGeneration]:
    master = goal.master
    if master.algorithm is None:
        for number, _ in enumerate(_approach(lp, goal), 1):
            yield lp
            if goal.exact and number >= ROUNDS_BEFORE_SIMPLEX and is_small(lp):
                break
        # An exact optimum that leans on artificial columns would only be thrown away.
        if is_short(lp) and not is_small(lp) and lp.may_raise_penalty:
            return
        master = MasterOptions("simplex" if is_small(lp) else "interior-point", presolve=False, columns="all")
    if goal.exact and lp.bound < goal.cutoff:
        for _ in exact_rounds(lp, master, goal.deadline, goal.tolerance):
            yield lp
            if lp.bound >= goal.cutoff:
                return


def _approach(lp: ColumnGeneration, goal: Goal) -> Iterator[ColumnGeneration]:
    """First-order rounds. Headway is judged by their own bounds: a parent's would hide it."""
    iterations, balance, earlier, recent = EPOCH, LEAST_BALANCE, math.inf, []
    near = NEAR * len(lp.subproblem.open_legs) * lp.unit
    maintained = lp.subproblem.prepared.problem.maintained
    carried = (0.0, 1.0) if maintained else (1.0,)
    # It is implied only while the aircraft counts are firm.
    spare_row = math.isinf(lp.subproblem.prepared.problem.extra_aircraft_cost)
    for number in range(goal.most_rounds):
        if goal.deadline.passed or lp.bound >= goal.cutoff:
            return
        # Far from the optimum, columns matter more than accuracy, and exact pricing is slow for a worthless bound.
        before, is_near = lp.objective, distance(lp, lp.estimate) < near
        exactly, reach = is_near or number % 8 == 7, REACH * balance if maintained else math.inf
        lp.rough_round(
            Pace(iterations, balance, carried=carried, exact_pricing=exactly, spare_row=spare_row, reach=reach),
            each=goal.each,
        )
        yield lp
        lag, now = abs(before - lp.estimate), distance(lp, lp.estimate)
        if distance(lp, lp.bound) <= goal.tolerance and not (NEGLIGIBLE < lp.shortfall <= SHORT and lp.raise_penalty()):
            return
        # Once it is plain that the artificial columns will stay, no accuracy is of use.
        if lp.shortfall > 4 * SHORT and now < 0.2 * lp.shortfall * lp.penalty:
            return
        # Rows that stay broken in the same way, or while the prices are nearly feasible, mean that some have far to go.
        pull = (VIOLATION_PULL * lp.violation * lp.unit / max(lag, goal.tolerance)) ** 0.15
        is_travelling = lp.persistence > PERSISTENT and lp.violation < FEW_BROKEN * len(lp.subproblem.open_legs) + 5
        pull = 2 if is_travelling else min(max(pull, 0.7), 1.4)
        balance = min(max(balance * pull, LEAST_BALANCE), lp.penalty / lp.unit)
        recent += [] if is_travelling and balance < lp.penalty / lp.unit else [now]
        if len(recent) >= SPELL * max(1, lp.strings.mean_length / 5):
            if median(recent) > HEADWAY * earlier:
                # While pricing finds strings in plenty, it is they that are lacking, and HiGHS would do no better.
                is_starved = lp.columns_added > PLENTY * len(lp.subproblem.open_legs) and lp.shortfall <= SHORT
                if iterations == LONGEST_ROUND and not is_starved:
                    return
                iterations = min(2 * iterations, STARVED_ROUND if is_starved else LONGEST_ROUND)
            earlier, recent = median(recent), []
