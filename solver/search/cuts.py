"""Limits that every plan keeps and the LP does not. They raise the bound, and steer the dives.

Where a fleet serves networks that share no station, the LP gives each a fraction of an aircraft, and no dive from
there ends in a plan. Likewise it cancels a fraction of a round trip.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..lp.column_generation import ColumnGeneration
from ..lp.convergence import Goal, rounds_towards
from ..lp.layered_rounds import is_large, solve_by_layers
from ..model.decisions import Decisions
from ..model.subproblem import Subproblem
from ..runtime.deadline import Deadline
from ..runtime.options import Map
from .activity import Scoreboard
from .branching import Branch, count_branches
from .seat_cuts import broken_seat_limits

FRACTIONAL = 0.02
ROUNDS = 60
TOLERANCE = 3e-5  # relative
SEAT_CUT_PASSES = 6


class Cutting:
    """After each of its steps, `root` has the cuts so far, and `bound` is proven."""

    def __init__(self, root: ColumnGeneration, deadline: Deadline, each: Map = map) -> None:
        self.root, self.bound, self.deadline, self.each = root, root.bound, deadline, each
        self.scoreboard = Scoreboard()

    def steps(self) -> Iterator[None]:
        prepared = self.root.subproblem.prepared
        if not is_large(prepared.problem):
            yield from self._cut_to_whole_counts()
        for _ in range(SEAT_CUT_PASSES):
            if self.deadline.passed or (broken := broken_seat_limits(self.root)) is None:
                break
            before = self.bound
            yield from self._solve(self.root.subproblem.decisions.with_limit(broken))
            if self.bound - before < TOLERANCE * prepared.scale(before):
                break

    def _cut_to_whole_counts(self) -> Iterator[None]:
        """Round up the fewest aircraft that each network can do with, and the fewest cancellations."""
        root, decisions = self.root, self.root.subproblem.decisions
        branches = list(count_branches(root, root.amounts(), FRACTIONAL, priced=False))
        for branch, (is_cut, work) in zip(
            branches, self.each(partial(_cannot_round_down, root, self.deadline), branches), strict=True
        ):
            if is_cut:
                decisions = decisions.with_limit(branch.side(True).limits.parts[-1])
            self.scoreboard.work += work
            yield
        if decisions is not root.subproblem.decisions:
            yield from self._solve(decisions)

    def _solve(self, decisions: Decisions) -> Iterator[None]:
        child = _child(self.root, decisions)
        for work in _rounds(child, self.deadline, self.each):
            self.scoreboard.work, self.bound = self.scoreboard.work + work, child.bound
            yield
        self.root, self.bound = child, child.bound


def round_counts(root: ColumnGeneration, deadline: Deadline, each: Map, priced: bool) -> ColumnGeneration:
    """A start for dives: each count that is still fractional is rounded the cheaper way. It proves nothing."""
    prepared = root.subproblem.prepared
    for _ in range(3 * prepared.problem.fleet_count):
        branch = next(count_branches(root, root.amounts(), FRACTIONAL, priced), None)
        if branch is None or deadline.passed:
            break
        sides = each(partial(_solved, root, deadline=deadline), [branch.side(up) for up in (False, True)])
        feasible = [side for side in sides if side.bound < prepared.ceiling]
        if not feasible:
            break
        root = min(feasible, key=lambda side: side.objective + side.violation * side.unit)
    return root


def _cannot_round_down(root: ColumnGeneration, deadline: Deadline, branch: Branch) -> tuple[bool, int]:
    """Minimise the count and nothing else. Also gives the work."""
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
    return fewest.bound >= too_few + 1e-4, fewest.work


def _solved(parent: ColumnGeneration, decisions: Decisions, deadline: Deadline) -> ColumnGeneration:
    child = _child(parent, decisions)
    for _ in _rounds(child, deadline):
        pass
    return child


def _child(parent: ColumnGeneration, decisions: Decisions) -> ColumnGeneration:
    child = parent.moved_to(Subproblem(parent.subproblem.prepared, decisions))
    child.bound = parent.bound
    return child


def _rounds(lp: ColumnGeneration, deadline: Deadline, each: Map = map) -> Iterator[int]:
    """Yield the work of each."""
    prepared = lp.subproblem.prepared
    tolerance = TOLERANCE * prepared.scale(lp.bound)
    if is_large(prepared.problem):
        return (layered.collect_work() for layered in solve_by_layers(lp, 10 * tolerance, deadline, has_prices=True))
    goal = Goal(tolerance, prepared.ceiling, deadline, ROUNDS, each=each)
    return (advanced.collect_work() for advanced in rounds_towards(lp, goal))
