"""Legs that lie on no legal string, and the smallest maintenance limit that would admit them."""

from dataclasses import replace

import numpy as np

from ..lp.layered_rounds import needs_no_strings
from ..model.prepared import PreparedProblem
from ..model.problem import NONE, UNLIMITED, WEEK, Flags, Ints, Problem
from ..model.subproblem import Subproblem
from ..pricing.reach import on_some_string
from ..pricing.reduced_costs import price
from ..runtime.deadline import Deadline
from .counting import without_costs

# The largest value of each limit that can matter.
WIDEST = {"max_elapsed": WEEK, "max_flying": WEEK, "max_cycles": 1024}


def stranded_legs(problem: Problem, among: Flags) -> Flags:
    """Reward the legs in doubt, and price until no string can earn any more of the reward."""
    if needs_no_strings(problem) and (problem.through_leg == NONE).all():
        return among & ~on_some_string(problem).any(axis=0)  # exact when time is the only limit
    flown = without_costs(problem.routing_only())
    any_number = replace(flown, extra_aircraft_cost=0.0, slots=np.full_like(problem.slots, UNLIMITED))
    subproblem, stranded = Subproblem(PreparedProblem.of(any_number)), among.copy()
    duals = np.zeros(subproblem.row_count)
    # Exact pricing under several limits is slow while many legs are rewarded, so quick pricing goes first.
    for exactly in (False, True):
        while stranded.any():
            duals[subproblem.cover_rows] = stranded
            reached = price(subproblem, duals, exactly, carried=0).strings.legs
            if not len(reached):
                break
            stranded[reached] = False
    return stranded


def raised(problem: Problem, **limits: int) -> Problem:
    return replace(problem, **{name: np.maximum(getattr(problem, name), value) for name, value in limits.items()})


def smallest_limit(problem: Problem, limit: str, stranded: Flags, deadline: Deadline) -> Ints:
    """[leg]: the least value of this limit alone that admits it, or 0 if none does.

    At the deadline the values stop shrinking: they are enough, but may not be the least.
    """
    smallest = np.zeros(problem.leg_count, np.int64)
    widest = WIDEST[limit]
    pending = [
        (
            int(getattr(problem, limit).min()),
            widest,
            stranded & ~stranded_legs(raised(problem, **{limit: widest}), stranded),
        )
    ]
    while pending:
        too_small, enough, legs = pending.pop(0)
        smallest[legs] = enough
        if legs.any() and enough - too_small > 1 and not deadline.passed:
            middle = (too_small + enough) // 2
            still = stranded_legs(raised(problem, **{limit: middle}), legs)
            pending += [(too_small, middle, legs & ~still), (middle, enough, still)]
    return smallest
