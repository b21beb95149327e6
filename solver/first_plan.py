"""The first plan, which is sought beside the LP so that a run has one however soon it is stopped."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from .lp.column_generation import ColumnGeneration
from .lp.layered_rounds import LayeredRounds
from .model.plan import Plan
from .model.problem import NONE
from .model.strings import Strings
from .model.subproblem import Subproblem
from .questions.fleeting import FleetingVerdict
from .runtime.deadline import Deadline
from .search.layered_attempts import pair_reduced_costs, through_layers
from .search.salvage import salvaged

FLEETING_SHARE = 0.3  # of the time, at most, for routing the current fleeting
MOST_ATTEMPTS = 2  # there is a second only where the first could not keep a limit on flying or cycles


@dataclass(frozen=True)
class Leads:
    """What may give a plan to begin with."""

    route_today: Callable[[Deadline], FleetingVerdict] | None = None  # if the current fleeting is to be routed
    routed_today: Strings | None = None  # if it has been
    strings: Mapping[str, Strings | None] = field(default_factory=dict)  # by source; whole plans or parts, legal or not


class FirstPlan:
    """Each step may give a better plan, or a draft with fewer faults."""

    def __init__(self, whole: Subproblem, deadline: Deadline, on_plan: Callable[[Plan], None]) -> None:
        self.whole, self.prepared, self.deadline, self.on_plan = whole, whole.prepared, deadline, on_plan
        self.today: FleetingVerdict | None = None
        self.work, self.most_work = 0, math.inf
        self._found: list[tuple[int, Plan]] = []  # each with the work that it took
        self._is_given = False  # by an earlier run

    @property
    def best(self) -> Plan | None:
        """Of those found within `most_work`, so that it does not depend on which thread was the quicker."""
        plans = [plan for work, plan in self._found if work <= self.most_work]
        return min(plans, key=lambda plan: (plan.faults, plan.cost), default=None)

    @property
    def cost(self) -> float | None:
        return None if (best := self.best) is None or best.faults else best.cost

    def from_leads(self, leads: Leads) -> None:
        for strings in filter(None, leads.strings.values()):
            self._offer(Plan.of_legal(self.prepared, strings))
        self._is_given = self.cost is not None
        self.today = leads.route_today and leads.route_today(self.deadline.share(FLEETING_SHARE))
        if routed := self.today.strings if self.today else leads.routed_today:
            self._offer(Plan.of_legal(self.prepared, routed))
        problem = self.prepared.problem
        if self.cost is None and problem.optional.all() and (problem.current_fleet != NONE).any():
            self._offer(salvaged(self.prepared, problem.current_fleet, 0, self.deadline)[0])

    def from_layers(self, root: ColumnGeneration | None = None) -> None:
        """Make a solution of the layered LP whole. Without one, that LP is solved first."""
        for work in () if self._is_given else self._steps(root):
            self.work += work
            if self.work > self.most_work:
                return

    def _steps(self, root: ColumnGeneration | None) -> Iterator[int]:
        if root is None:
            rounds = LayeredRounds(ColumnGeneration(self.whole))
            for _ in rounds.steps(0):
                yield rounds.collect_work()
                if rounds.is_fair_start or self.deadline.passed:
                    break
            if rounds.is_short:
                return
            root = rounds.as_strings()
        rank, random = pair_reduced_costs(root), np.random.default_rng(0)
        limits = self.prepared.problem.max_elapsed.copy()
        for _ in range(MOST_ATTEMPTS):
            tried = limits.copy()
            if plan := (yield from through_layers(root.subproblem, root, rank, random, self.deadline, limits=limits)):
                self._offer(plan)
            if (limits == tried).all() or self.deadline.passed:
                return

    def _offer(self, plan: Plan) -> None:
        self._found.append((self.work, plan))
        if self.best is plan and not plan.faults:
            self.on_plan(plan)
