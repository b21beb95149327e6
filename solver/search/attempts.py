"""The ways to make one plan: from the root, from a draft, or from another plan of which some strings are freed."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from ..lp.column_choice import NEGLIGIBLE
from ..lp.column_generation import ROUND_WORK, SETTLING, ColumnGeneration, Pace
from ..lp.convergence import Goal, rounds_towards
from ..model.plan import Plan
from ..model.problem import Floats
from ..model.subproblem import Subproblem
from ..runtime.deadline import Deadline
from .activity import Scoreboard
from .choices import has_firm_choices, with_implied_choices
from .coaxing import Coaxing, held_to_whole_legs
from .dive import Dive
from .layered_attempts import open_leg_penalty, through_layers
from .neighbourhoods import (
    Kind,
    Surroundings,
    around_unflown,
    choose,
    dropped_by_the_lp,
    kinds_for,
    of_fleets_for_unflown,
)
from .rerouting import leg_model_near, rerouted, routed, routed_like

# Sums of money are in units of `PreparedProblem.unit`.
FIRST_PENALTY, LAST_PENALTY = 30, 1000
DIVED_SIZE, COAXED_SIZE, LAYERED_SIZE = 500, 800, 1200  # legs freed, at first
GROWTH, SHRINKAGE = 1.25, 0.97
ROUNDS_BEFORE_DIVING, ROUNDS_BEFORE_COAXING = 6, 2
FLEETING_ROUNDS = 600  # for a fleeting without maintenance, before that way is given up
CAREFUL_SHARE = 0.5  # of the dives that repair a draft
LOOSENING = 1.01  # with each attempt, of an elapsed limit that stands in for one on flying or cycles
REPAIRS = 12  # failed in a row, before a draft is given up

REPAIR_PACE = Pace(balance=1.0, spare_row=True)

Attempt = Generator[None, None, Plan | None]  # it gives a plan, a draft, or nothing


@dataclass(frozen=True)
class Layered:
    """What attempts by way of the layered network need."""

    rank: Floats  # see `pair_reduced_costs`
    deadline: Deadline
    is_alone: bool  # the other ways would be far slower, and are not tried


@dataclass
class Move:
    """A kind of neighbourhood, and the way in which it is made whole again. Each finds its own size."""

    kind: Kind
    way: Literal["diving", "coaxing", "layers"]
    size: float


class Attempts:
    """Each tells the scoreboard of its work, and of any plan that it comes upon."""

    def __init__(
        self,
        root: ColumnGeneration,
        rounded_root: ColumnGeneration,
        seed: tuple[int, ...],
        layered: Layered | None = None,
    ) -> None:
        self.layered = layered
        self.root, self.rounded_root, self.prepared = root, rounded_root, root.subproblem.prepared
        self.random = np.random.default_rng(seed)
        self.scoreboard = Scoreboard()
        self.legs, self.unit = self.prepared.problem.leg_count, root.unit
        self.has_failed = False  # to repair a draft
        self.trouble, self.layer_limits = np.zeros(self.legs), self.prepared.problem.max_elapsed.copy()
        kinds = kinds_for(self.prepared.problem)
        self.dived = {kind: Move(kind, "diving", min(DIVED_SIZE, self.legs / 2)) for kind in kinds}
        self.coaxed = {kind: Move(kind, "coaxing", min(COAXED_SIZE, 0.7 * self.legs)) for kind in kinds}
        kinds = (*(kind for kind in kinds if kind is not dropped_by_the_lp), around_unflown) if layered else ()
        self.layer_moves = {kind: Move(kind, "layers", min(LAYERED_SIZE, 0.7 * self.legs)) for kind in kinds}
        self.mending = Move(of_fleets_for_unflown, "diving", min(DIVED_SIZE, self.legs / 2))
        least = open_leg_penalty(root) if layered else root.penalty
        self.penalty = max(FIRST_PENALTY * self.unit + self.prepared.sides.dearest_step, least)

    def by_diving(self, root: ColumnGeneration) -> Attempt:
        self.trouble /= 2
        return self._dive(self._from(root), math.inf, self.trouble if self.has_failed else None)

    def by_coaxing(self, guide: Plan | None = None) -> Attempt:
        """From halfway to a guide, it tends to keep that plan's way through the tight spots, and is whole sooner."""
        root = self.rounded_root if guide is None else self.rounded_root.halfway_to(guide.strings)
        return self._coax(self._from(root), math.inf)

    def by_layers(self) -> Attempt:
        return self._through_layers(self.rounded_root.subproblem, self.rounded_root, math.inf)

    def by_fleeting(self) -> Attempt:
        legs = leg_model_near(self.rounded_root)
        goal = Goal(0.02 * self.legs * self.unit, legs.subproblem.prepared.ceiling, Deadline(), 40)
        for advanced in islice(rounds_towards(legs, goal), 80):
            self.scoreboard.work += advanced.collect_work()
            yield
        inner = Attempts(legs, legs, (self._seed(),))
        for _ in islice(inner.and_repair(inner.by_diving(legs)), FLEETING_ROUNDS):
            self.scoreboard.work, inner.scoreboard.work = self.scoreboard.work + inner.scoreboard.work, 0
            yield
        if inner.scoreboard.best is None:
            return None
        draft, work = routed(self.prepared, inner.scoreboard.best.strings.fleeting(self.legs), self._seed())
        self.scoreboard.work += work
        self.scoreboard.offer(draft, "fleeting")
        yield
        return draft if draft.open_legs < self.legs / 8 else None

    def and_repair(self, attempt: Attempt) -> Iterator[None]:
        if draft := (yield from attempt):
            yield from self.repair(draft)

    def repair(self, draft: Plan) -> Iterator[None]:
        failures, tried, moves = 0, None, list(self.dived.values())
        while draft.faults and len(draft.strings) and failures < REPAIRS:
            if (known := self.scoreboard.best) and known.cost < draft.cost + FIRST_PENALTY * self.unit:
                return
            if tried is None or draft.faults < tried.faults:
                tried, (plan, work) = draft, rerouted(self.prepared, draft, self._seed())
                self.scoreboard.work += work
                if plan is not None:
                    self.scoreboard.offer(plan, "rerouting")
                    return
            by_the_lp = self.random.random() < 0.5
            move = self.dived[dropped_by_the_lp] if by_the_lp else moves[self.random.integers(len(moves))]
            if self.layered and self.random.random() < 0.5:
                move = self.layer_moves[around_unflown if by_the_lp else self._any_of(list(self.layer_moves))]
            elif self.layered and (self.layered.is_alone or self.random.random() < 0.5):
                move = self.mending  # the layers shut out some legal strings, which a tight fleet may need
            found = yield from self.near(draft, move, self._merit(draft))
            failures = 0 if found is not None and found.faults < draft.faults else failures + 1
            draft = found or draft
        if draft.faults:
            self.has_failed = True
            self.penalty = max(
                self.penalty, min(2 * self.penalty, LAST_PENALTY * self.unit + 8 * self.prepared.sides.dearest_step)
            )

    def near(self, plan: Plan, move: Move, worst: float) -> Attempt:
        """It gives nothing whose merit is worse than this."""
        fits = self._keeps_rounding(plan)
        root = self.rounded_root if (fits or plan.faults) and self.random.random() < 0.8 else self.root
        around = Surroundings(plan, root, self.random)
        freed = choose(move.kind, around, move.size)
        self.scoreboard.work += around.work
        subproblem = Subproblem(self.prepared, root.subproblem.decisions, plan.strings[~freed])
        cutoff = worst + 0.3 * self.unit
        if move.way == "layers":
            found = yield from self._through_layers(subproblem, root, cutoff, plan)
        else:
            lp = with_implied_choices(root.moved_to(subproblem)).halfway_to(plan.strings[freed])
            found = yield from self._by_strings(lp, cutoff, is_coaxed=move.way == "coaxing", repairs=plan.faults > 0)

        # Too large a neighbourhood is lost on the way, and too small a one gives the same plan back.
        if found is None or self._merit(found) > worst + NEGLIGIBLE * self.unit:
            move.size = max(move.size * SHRINKAGE, min(50, self.legs / 3))
            return None
        if self._merit(found) > self._merit(plan) - 0.01 * self.unit:
            move.size = min(move.size * GROWTH, self.legs)
        return found

    def _by_strings(self, lp: ColumnGeneration, cutoff: float, *, is_coaxed: bool, repairs: bool) -> Attempt:
        lp.penalty = self.penalty
        for _ in range(ROUNDS_BEFORE_COAXING if is_coaxed else ROUNDS_BEFORE_DIVING):
            lp.rough_round(REPAIR_PACE if repairs else SETTLING)
            self.scoreboard.work += lp.collect_work()
            yield
        trouble = self.trouble if repairs and self.random.random() < CAREFUL_SHARE else None
        return (yield from (self._coax(lp, cutoff) if is_coaxed else self._dive(lp, cutoff, trouble)))

    def _from(self, root: ColumnGeneration) -> ColumnGeneration:
        start = root.copy()
        start.penalty = self.penalty
        return start

    def _keeps_rounding(self, plan: Plan) -> bool:
        added = self.rounded_root.subproblem.decisions.limits.parts[len(self.root.subproblem.decisions.limits.parts) :]
        return all(rows.coefficient @ plan.amounts[rows.measure] <= rows.ceiling[0] for rows in added)

    def _dive(self, start: ColumnGeneration, cutoff: float, trouble: Floats | None = None) -> Attempt:
        by_chance = self.prepared.sides.stake.any() and math.isfinite(cutoff) and self.random.random() < 0.3
        choices_first = has_firm_choices(self.prepared) or bool(by_chance)
        dive = Dive(start, self.random, cutoff, choices_first=choices_first, trouble=trouble)
        for work in dive.steps():
            self.scoreboard.work += work
            yield
        if dive.outcome is not None:
            self.scoreboard.offer(dive.outcome, "neighbourhood" if math.isfinite(cutoff) else "dive")
        self.scoreboard.work += ROUND_WORK
        yield
        return dive.outcome

    def _coax(self, start: ColumnGeneration, cutoff: float) -> Attempt:
        """A dive finishes a fleeting that is still split, or that cannot be routed."""
        coaxing = Coaxing(start, self.random, cutoff)
        for work in coaxing.rounds():
            self.scoreboard.work += work
            yield
        if coaxing.is_lost:
            return None
        if coaxing.is_whole:
            found = yield from self._route(coaxing.lp, cutoff)
            if found is not None and not found.faults:
                return found
        return (yield from self._dive(coaxing.lp, cutoff))

    def _through_layers(
        self, subproblem: Subproblem, root: ColumnGeneration, cutoff: float, guide: Plan | None = None
    ) -> Attempt:
        assert self.layered is not None
        rank, deadline, limits = self.layered.rank, self.layered.deadline, self.prepared.problem.max_elapsed
        steps = through_layers(subproblem, root, rank, self.random, deadline, cutoff, guide, limits=self.layer_limits)
        self.layer_limits[:] = np.minimum(LOOSENING * self.layer_limits, limits)
        while True:
            try:
                self.scoreboard.work += next(steps)
            except StopIteration as finished:
                if finished.value is not None:
                    self.scoreboard.offer(finished.value, "neighbourhood" if guide else "layers")
                return finished.value
            yield

    def _route(self, whole: ColumnGeneration, cutoff: float) -> Attempt:
        """The router is quicker, but it heeds a price on aircraft only afterwards, and a dive does so throughout."""
        problem = self.prepared.problem
        if not problem.aircraft_cost.any() and math.isinf(problem.extra_aircraft_cost):
            is_promising = whole.objective < self.scoreboard.cutoff - 0.1 * self.unit
            plan, work = routed_like(whole, self._seed(), is_promising=is_promising)
            self.scoreboard.work += work
            self.scoreboard.offer(plan, "neighbourhood" if math.isfinite(cutoff) else "coaxing")
            yield
            if not plan.faults:
                return plan
        return (yield from self._dive(held_to_whole_legs(whole), cutoff))

    def _any_of(self, kinds: list[Kind]) -> Kind:
        return kinds[self.random.integers(len(kinds))]

    def _seed(self) -> int:
        return int(self.random.integers(2**31))

    def _merit(self, plan: Plan) -> float:
        return plan.merit(self.penalty)
