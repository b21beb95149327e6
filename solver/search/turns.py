"""The integer search: the tree and the improvers take turns on the threads, and share the best plan."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor

from ..lp.column_generation import ColumnGeneration
from ..lp.layered_rounds import is_large, needs_no_strings
from ..model.plan import Plan
from ..runtime.deadline import Deadline
from ..runtime.options import SearchOptions
from .activity import OPTIMALITY, Activity, Scoreboard
from .attempts import Layered
from .cuts import Cutting, round_counts
from .headway import Headway
from .improvement import Improver
from .layered_attempts import pair_reduced_costs, suits_layers
from .result import Milestone, Result, dearest_within, within
from .tree import Tree

TURN = 100_000_000  # work between two meetings of the threads: a fraction of a second
SMALL_TREE_TURNS = 6  # of which the improvers get one
MEMORY = 0.97  # how much of its record of closing the gap an activity keeps from one turn to the next

Starts = Sequence[tuple[Plan, str]]
OnTurn = Callable[[Milestone, int, Plan | None], None]


def search(
    root: ColumnGeneration,
    options: SearchOptions,
    deadline: Deadline,
    starts: Starts = (),
    on_turn: OnTurn = lambda *_: None,
) -> Result:
    """Search from a solved root, with its proven `bound`, and from any plans or drafts that are known already."""
    with ThreadPoolExecutor(options.threads) as pool:
        state = _Search(root, options, deadline, starts, pool)
        while True:
            state.record()
            on_turn(state.trace[-1], state.tree.nodes, state.shared.best)
            if reason := state.stop_reason():
                return Result(state.shared.best, state.bound, reason, state.tree.nodes, tuple(state.trace), state.turn)
            state.take_turn()


class _Search:
    def __init__(
        self, root: ColumnGeneration, options: SearchOptions, deadline: Deadline, starts: Starts, pool: Executor
    ) -> None:
        self.options, self.deadline, self.pool = options, deadline, pool
        began = deadline.elapsed
        problem = root.subproblem.prepared.problem
        self.is_large, self.turn_work = is_large(problem), TURN * (problem.leg_count / 1000 if is_large(problem) else 1)
        # Where the first plan may be a poor one, a thread is spared for it while the cuts are made.
        is_urgent = suits_layers(root)
        self.cuts = Cutting(root, deadline, map if is_urgent else pool.map)
        self.cutting = Activity(self.cuts.steps(), self.cuts.scoreboard)
        self.cutting.take_turn(0 if is_urgent else math.inf, -math.inf, deadline)
        self.shared, self.stake = Scoreboard(), problem.stake
        for plan, source in starts:
            self.shared.offer(plan, source)
        self.draft = min((plan for plan, _ in starts if plan.faults), key=lambda plan: plan.faults, default=None)
        bound = min(root.bound, self.cost or math.inf, root.subproblem.prepared.ceiling)
        self.trace = [Milestone(began, self.cost, bound, self.shared.source or "root")]
        self._start_from(self.cuts.root)
        self.headway = Headway.for_case(problem, options.patience, self.turn_work / TURN)
        self.turn = 0
        self.tree_credit = self.tree_gain = self.plan_gain = 0.0

    @property
    def cost(self) -> float | None:
        return None if self.shared.best is None else self.shared.best.cost

    @property
    def bound(self) -> float:
        return min(self.proven, math.inf if self.cost is None else self.cost)

    @property
    def proven(self) -> float:
        is_refuted = self.cuts.bound >= self.root.subproblem.prepared.ceiling
        return math.inf if is_refuted else max(self.tree.bound, self.cuts.bound)

    def record(self) -> None:
        latest = self.trace[-1]
        if math.isfinite(self.bound) and (self.cost, self.bound) != (latest.incumbent, latest.bound):
            source = "tree" if self.tree.nodes > 1 else "cuts"
            source = source if self.cost == latest.incumbent else self.shared.source
            self.trace.append(Milestone(self.deadline.elapsed, self.cost, self.bound, source, self.tree.nodes))
        if self.cost is not None:
            self.headway.note(self.cost, self.bound, is_good_enough=self.cost <= self._good_enough())

    def stop_reason(self) -> str | None:
        options, has_plan = self.options, self.cost is not None
        if not self.tree.open or self.proven == math.inf:
            return "exhausted"
        if self.cost is not None and self.cost <= self._good_enough():
            is_over = (
                self.deadline.passed or self.tree.at_node_limit or within(OPTIMALITY, self.cost, self.bound, self.stake)
            )
            return "gap" if is_over or not self.headway.is_worth_polishing else None
        if self.deadline.passed:
            return "time_limit"
        # The node limit ends the proof. The dives still get their chance at a first plan.
        if self.tree.at_node_limit and (self.turn >= 2 * self.headway.window or (has_plan and self.turn > 0)):
            return "node_limit"
        stalled = has_plan and options.gap > 0 and self.headway.has_stalled
        return "stalled" if stalled or self.turn >= options.most_turns else None

    def _good_enough(self) -> float:
        """The cost of a plan that would end the search."""
        options, bound = self.options, self.proven
        return max(
            options.good_enough,
            bound + options.absolute_gap,
            dearest_within(max(options.gap, OPTIMALITY), bound, self.stake),
        )

    def take_turn(self) -> None:
        self.turn += 1
        activities = self._next_activities()
        cost, bound, good_enough = self.cost, self.bound, self._good_enough()
        good_enough = -math.inf if self.headway.turns_past_gap else good_enough
        for activity in activities:
            activity.scoreboard.best = self.shared.best
        list(self.pool.map(lambda activity: activity.take_turn(self.turn_work, good_enough, self.deadline), activities))
        for activity in activities:
            if activity.scoreboard.best is not None:
                self.shared.offer(activity.scoreboard.best, activity.scoreboard.source)
        if self.cutting.finished and self.cuts.root is not self.root:
            self._start_from(self.cuts.root)
        if self.proving in activities:
            self.tree_gain += (1 - MEMORY) * (min(self.bound - bound, abs(bound)) - self.tree_gain)
        improvers = len(activities) - (self.proving in activities)
        if improvers and cost is not None and self.cost is not None:
            self.plan_gain += (1 - MEMORY) * ((cost - self.cost) / improvers - self.plan_gain)

    def _next_activities(self) -> list[Activity]:
        """The tree has one thread for a share of the turns, which follows how fast it closes the gap."""
        if not self.cutting.finished:
            self.improving = self.improving or self._improvers()
            return [self.cutting, *self.improving[:-1]] if self.options.threads > 1 or self.turn % 2 else self.improving
        # A small tree finds plans too, and so quickly that a second thread would mostly wait for the interpreter.
        if self.tree.is_small and not self.proving.finished and self.turn % SMALL_TREE_TURNS != 2:
            return [self.proving]
        if not self.improving:
            self.improving = self._improvers()
        # A large case's nodes take minutes. Its tree comes late, and only where just a proof would end the search.
        wants_proof = (self.cost is None or not self.options.gap) and self.turn > self.headway.window / 2
        if self.tree.is_small or (self.is_large and not wants_proof):
            share = 0.0
        elif self.cost is None:
            share = 0.0 if self.turn < self.headway.window / 5 else 0.5
        else:
            # Improvements come in rare leaps, so the improvers are always credited with a little.
            hope = (self.cost - self.bound) / self.headway.window / 4
            share = 0.1 + 0.9 * self.tree_gain / (self.tree_gain + self.plan_gain + hope + 1e-9)
        self.tree_credit += min(share, 0.7 if self.options.threads == 1 else 1)
        if self.tree_credit < 1 or self.proving.finished:
            return self.improving
        self.tree_credit -= 1
        return [self.proving, *self.improving[:-1]]

    def _start_from(self, root: ColumnGeneration) -> None:
        self.root, self.tree = root, Tree(root, self.deadline, self.options.node_limit)
        self.proving = Activity(self.tree.steps(), self.tree.scoreboard)
        self.improving: list[Activity] = []

    def _improvers(self) -> list[Activity]:
        root, options, layered = self.root, self.options, None
        # When the objective is itself a count, rounding it would leave the dives nothing to steer by.
        rounded = (
            root
            if self.is_large or not self.cutting.finished
            else round_counts(root, self.deadline, self.pool.map, not options.absolute_gap)
        )
        if suits_layers(root):
            is_alone = needs_no_strings(root.subproblem.prepared.problem)
            layered = Layered(pair_reduced_costs(rounded), self.deadline, is_alone)
        improvers = [Improver(root, rounded, (options.seed, number), layered) for number in range(options.threads)]
        return [
            Activity(improver.steps(self.draft, hurried=number == 0), improver.scoreboard)
            for number, improver in enumerate(improvers)
        ]
