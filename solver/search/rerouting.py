"""Plans from a fleeting alone, whose connections the router finds.

Where strings are long, checks are easy to place and whole strings are hard to fit together. So it is far quicker to
settle the fleeting without maintenance, near the string LP's, and to route it afterwards.
"""

from dataclasses import replace

import numpy as np

from ..lp.column_generation import ColumnGeneration
from ..model.plan import Plan
from ..model.prepared import PreparedProblem
from ..model.problem import NONE, Floats, Ints
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..routing.quick import route_quickly

LONG_STRING = 6.5  # legs
TRACE = 0.02  # of a leg
EFFORT, COLD_EFFORT = 100, 600  # moves for each leg, with a draft's connections to start from and without
PROMISING_EFFORT = 1500  # for a fleeting that would give the best plan so far
MOVE_WORK = 70  # in terms of the master's matrix
FLEETS_TRIED = 2  # for the open legs


def has_long_strings(root: ColumnGeneration) -> bool:
    return root.subproblem.prepared.problem.maintained and bool(root.values @ (root.strings.lengths - LONG_STRING) > 0)


def leg_model_near(root: ColumnGeneration) -> ColumnGeneration:
    """The LP without maintenance, over the fleets that this one uses on each leg, and drawn towards its shares."""
    prepared = root.subproblem.prepared
    flown = root.amounts()[prepared.measures.flown]
    cost = np.where(flown > TRACE, prepared.problem.cost - root.unit * flown, np.inf)
    legs = replace(PreparedProblem.of(replace(prepared.problem, maintained=False, cost=cost)), unit=root.unit)
    lp = ColumnGeneration(Subproblem(legs))
    lp.penalty = root.penalty
    return lp


def nearest_fleeting(flown: Floats) -> Ints:
    """[leg]: the fleet that has most of it, or NONE. `flown` is [fleet, leg]."""
    return np.where(flown.sum(axis=0) > 0.5, flown.argmax(axis=0), NONE)


def routed(
    prepared: PreparedProblem, fleeting: Ints, seed: int, effort: int = COLD_EFFORT, hint: Strings | None = None
) -> tuple[Plan, int]:
    """A plan, or a draft of the strings that came out legal; and the work."""
    attempt = route_quickly(prepared.problem, fleeting, seed, effort, hint)
    return Plan.of(prepared, attempt.strings), MOVE_WORK * attempt.moves


def routed_like(lp: ColumnGeneration, seed: int, *, is_promising: bool) -> tuple[Plan, int]:
    """As `routed`, for an LP whose fleeting is whole, and from the connections of its most flown strings."""
    prepared = lp.subproblem.prepared
    fleeting, legs = nearest_fleeting(lp.amounts()[prepared.measures.flown]), prepared.problem.leg_count
    hint = lp.subproblem.fixed + lp.strings[lp.strings.spread(np.argsort(-lp.values), legs, 1)]
    return routed(prepared, fleeting, seed, PROMISING_EFFORT if is_promising else EFFORT, hint)


def rerouted(prepared: PreparedProblem, draft: Plan, seed: int) -> tuple[Plan | None, int]:
    """A plan with the draft's fleeting and its open legs all on one fleet, if one is found; and the work."""
    problem, work = prepared.problem, 0
    fleeting = draft.strings.fleeting(problem.leg_count)
    is_open = (fleeting == NONE) & ~problem.optional
    cost = problem.cost[:, is_open].sum(axis=1)
    for taker in np.argsort(cost)[: FLEETS_TRIED if is_open.any() else 1]:
        if np.isinf(cost[taker]):
            break
        whole = np.where(is_open, taker, fleeting)
        attempt = route_quickly(problem, whole, seed, EFFORT, draft.strings)
        work += MOVE_WORK * attempt.moves
        if attempt.succeeded.all() and not (plan := Plan.of(prepared, attempt.strings)).faults:
            return plan, work
    return None, work
