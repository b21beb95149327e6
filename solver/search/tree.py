"""Branch-and-price, best bound first. Run to its end, it proves the optimum or that there is no plan."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

from ..lp.column_choice import NEGLIGIBLE
from ..lp.column_generation import ColumnGeneration
from ..lp.convergence import Goal, is_small, rounds_towards
from ..model.decisions import Decisions
from ..model.plan import Plan
from ..model.prepared import PreparedProblem
from ..model.problem import Floats
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..runtime.deadline import Deadline
from .activity import OPTIMALITY, Scoreboard
from .branching import Branch, branches

# Branches of each kind that are tried on both sides before one is chosen, and the rounds of a trial. Where nodes are
# small, and so cheap, more of them cost less than a better choice.
CANDIDATES, TRIAL_ROUNDS = 2, 3
SMALL_CANDIDATES, SMALL_TRIAL_ROUNDS = 1, 2
NODE_ROUNDS = 40
TINY_LEGS = 60  # up to here the simplex method solves a node sooner than a rough trial would
SPARE_STRINGS = 0.1  # a small node also keeps those of a reduced cost below this, in units: memory against rounds
ROUGHLY_WHOLE = 0.1  # a first-order solution is not trusted more closely than this


@dataclass(frozen=True, order=True)
class Node:
    """A solved node, with only what it takes to carry on from it."""

    bound: float
    age: int
    decisions: Decisions = field(compare=False)
    strings: Strings = field(compare=False)
    values: Floats = field(compare=False)
    duals: Floats = field(compare=False)
    sides: Floats = field(compare=False)
    penalty: float = field(compare=False)
    is_exact: bool = field(compare=False)

    def lp(self, prepared: PreparedProblem) -> ColumnGeneration:
        lp = ColumnGeneration(Subproblem(prepared, self.decisions), self.strings, self.values, self.duals, self.sides)
        lp.bound, lp.penalty, lp.is_exact = self.bound, self.penalty, self.is_exact
        return lp


class Tree:
    def __init__(self, root: ColumnGeneration, deadline: Deadline, node_limit: int | None) -> None:
        self.prepared, self.deadline, self.node_limit = root.subproblem.prepared, deadline, node_limit
        self.scoreboard = Scoreboard()
        self.is_small, self.is_tiny = is_small(root), len(root.subproblem.open_legs) <= TINY_LEGS
        self.nodes = 1
        self.open: list[Node] = []
        self._closed_bound = math.inf
        self._ages = count(step=-1)  # among equal bounds, the newest first: that plunges towards a plan
        # A node keeps no network, so the root must be on the one that its decisions give: the aggregated one.
        first = root.moved_to(Subproblem(self.prepared, root.subproblem.decisions))
        first.bound = root.bound
        self._keep(first)

    @property
    def bound(self) -> float:
        """No plan costs less. It is infinite once no plan is proven to exist."""
        return min(self.open[0].bound if self.open else math.inf, self._closed_bound)

    @property
    def at_node_limit(self) -> bool:
        return self.node_limit is not None and self.nodes + 2 > self.node_limit

    @property
    def _cutoff(self) -> float:
        return min(self.scoreboard.cutoff, self.prepared.ceiling)

    def steps(self) -> Iterator[None]:
        while self.open and not self.at_node_limit:
            # The node stays open, and so in the bound, until its children take its place.
            node, children = self.open[0], []
            if node.bound >= self._cutoff:
                self._close(node.bound)
            else:
                yield from self._expand(node, children)
            if self.deadline.passed:
                return
            heapq.heappop(self.open)
            for child in children:
                self._keep(child)
            self.nodes += len(children)
            yield

    def _expand(self, node: Node, children: list[ColumnGeneration]) -> Iterator[None]:
        parent = node.lp(self.prepared)
        split = partial(branches, most=SMALL_CANDIDATES if self.is_small else CANDIDATES, at_hubs=self.is_small)
        candidates = [] if parent.is_exact else split(parent, ROUGHLY_WHOLE)
        if not candidates:
            if not parent.is_exact:
                yield from self._solve(parent, exact=True)
            if self.deadline.passed:
                return
            candidates = split(parent, 10 * NEGLIGIBLE) if parent.bound < self._cutoff else []
        if not candidates:
            if parent.bound < self._cutoff:
                self.scoreboard.offer(Plan.of(self.prepared, parent.strings[parent.values > 0.5]), "tree")
            self._close(parent.bound)
            return

        # Aircraft counts go first without a trial. They are few, and the largest steps of the bound.
        candidates = candidates[:1] if candidates[0].kind == "aircraft" else candidates
        if not self.is_tiny:
            parent.rough_round()
        before, best_score = parent.bound if self.is_tiny else parent.objective, -math.inf
        for branch in candidates:
            sides = []
            for up in (False, True):
                sides.append((yield from self._try(parent, branch, up)))
            after = [min(side.bound, self._cutoff) if self.is_tiny else side.objective for side in sides]
            score = math.prod(max(value - before, 1e-3 * parent.unit) for value in after)
            if any(side.bound >= self._cutoff for side in sides):  # this is no split at all, only a gain
                children[:] = sides
                break
            if score > best_score:
                best_score, children[:] = score, sides
        for child in children if not self.is_tiny else ():
            yield from self._solve(child, exact=self.is_small)

    def _try(self, parent: ColumnGeneration, branch: Branch, up: bool) -> Generator[None, None, ColumnGeneration]:
        child = parent.moved_to(Subproblem(self.prepared, branch.side(up)))
        child.bound = parent.bound
        if self.is_tiny:
            yield from self._solve(child, exact=True)
            return child
        for _ in range(SMALL_TRIAL_ROUNDS if self.is_small else TRIAL_ROUNDS):
            child.rough_round()
        self.scoreboard.work += child.collect_work()
        yield
        return child

    def _solve(self, lp: ColumnGeneration, exact: bool) -> Iterator[None]:
        scale = self.prepared.scale(lp.bound)
        tolerance = scale * (OPTIMALITY / 10 if exact else 3e-5)
        for advanced in rounds_towards(
            lp, Goal(tolerance, self._cutoff, self.deadline, 0 if self.is_small and exact else NODE_ROUNDS, exact)
        ):
            self.scoreboard.work += advanced.collect_work()
            yield

    def _keep(self, solved: ColumnGeneration) -> None:
        if solved.bound >= self._cutoff:
            self._close(solved.bound)
            return
        decisions = solved.subproblem.decisions
        lean = replace(decisions, limits=replace(decisions.limits))  # without its cached matrix
        flown = solved.values > NEGLIGIBLE
        if self.is_small:
            flown |= solved.reduced_costs() < SPARE_STRINGS * solved.unit
        state = solved.strings[flown], solved.values[flown], solved.duals, solved.sides, solved.penalty, solved.is_exact
        heapq.heappush(self.open, Node(solved.bound, next(self._ages), lean, *state))

    def _close(self, bound: float) -> None:
        if bound < self.prepared.ceiling:
            self._closed_bound = min(self._closed_bound, bound)
