"""Limits that every plan keeps and the LP does not. They raise the bound, and steer the dives.

Where a fleet serves networks that share no station, the LP gives each a fraction of an aircraft, and no dive from
there ends in a plan.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..lp.column_generation import ColumnGeneration
from ..lp.convergence import Goal, converge, rounds_towards
from ..model.subproblem import Subproblem
from ..runtime.deadline import Deadline
from ..runtime.options import Map
from .branching import Branch, aircraft_branches
from .seat_cuts import broken_seat_limits

FRACTIONAL = 0.02
ROUNDS = 60
TOLERANCE = 3e-5  # relative
SEAT_CUT_PASSES = 6


def with_cuts(root: ColumnGeneration, deadline: Deadline, each: Map = map) -> ColumnGeneration:
    root = cut_to_whole_aircraft(root, deadline, each)
    for _ in range(SEAT_CUT_PASSES):
        if deadline.passed or (broken := broken_seat_limits(root)) is None:
            break
        before, subproblem = root.bound, root.subproblem
        root = _solved(root, Subproblem(subproblem.prepared, subproblem.decisions.with_limit(broken)), deadline, each)
        if root.bound - before < TOLERANCE * subproblem.prepared.scale(before):
            break
    return root


def cut_to_whole_aircraft(root: ColumnGeneration, deadline: Deadline, each: Map = map) -> ColumnGeneration:
    """Round up the fewest aircraft that each network can do with. These cuts hold for every plan."""
    decisions = root.subproblem.decisions
    branches = list(aircraft_branches(root, root.amounts(), FRACTIONAL, priced=False))
    for branch, is_cut in zip(branches, each(partial(_cannot_round_down, root, deadline), branches), strict=True):
        if is_cut:
            decisions = decisions.with_limit(branch.side(True).limits.parts[-1])
    if decisions is root.subproblem.decisions:
        return root
    return _solved(root, Subproblem(root.subproblem.prepared, decisions), deadline, each)


def round_aircraft(root: ColumnGeneration, deadline: Deadline, each: Map, priced: bool) -> ColumnGeneration:
    """A start for dives: each count that is still fractional is rounded the cheaper way. It proves nothing."""
    prepared = root.subproblem.prepared
    for _ in range(3 * prepared.problem.fleet_count):
        branch = next(aircraft_branches(root, root.amounts(), FRACTIONAL, priced), None)
        if branch is None or deadline.passed:
            break
        sides = each(
            partial(_solved, root, deadline=deadline), [Subproblem(prepared, branch.side(up)) for up in (False, True)]
        )
        feasible = [side for side in sides if side.bound < prepared.ceiling]
        if not feasible:
            break
        root = min(feasible, key=lambda side: side.objective + side.violation * side.unit)
    return root


def _cannot_round_down(root: ColumnGeneration, deadline: Deadline, branch: Branch) -> bool:
    """Minimise the network's aircraft and nothing else."""
    free = root.subproblem.without_costs()
    cost = np.zeros_like(free.prepared.cost)
    cost[branch.measures] = 1
    subproblem = Subproblem(
        replace(free.prepared, cost=cost, unit=0.1, ceiling=math.inf), free.decisions, time_lines=free.time_lines
    )
    fewest = ColumnGeneration(subproblem, root.strings, root.values, np.zeros(subproblem.row_count))
    too_few = math.floor(branch.value)
    for _ in rounds_towards(fewest, Goal(FRACTIONAL, too_few + 1e-4, deadline, ROUNDS)):
        if fewest.objective < too_few and fewest.violation < 0.01 * len(subproblem.open_legs):
            break
    return fewest.bound >= too_few + 1e-4


def _solved(parent: ColumnGeneration, subproblem: Subproblem, deadline: Deadline, each: Map = map) -> ColumnGeneration:
    child = parent.moved_to(subproblem)
    child.bound = parent.bound
    tolerance = TOLERANCE * subproblem.prepared.scale(parent.bound)
    converge(child, Goal(tolerance, subproblem.prepared.ceiling, deadline, ROUNDS, each=each))
    return child
