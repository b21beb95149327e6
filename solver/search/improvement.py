"""Which attempt to make next: for a first plan, near the best one, or afresh when that has stuck."""

from collections.abc import Iterator

import numpy as np

from ..lp.column_choice import NEGLIGIBLE
from ..lp.column_generation import ColumnGeneration
from ..model.plan import Plan
from .attempts import Attempt, Attempts, Layered
from .coaxing import suits_coaxing
from .rerouting import has_long_strings

POOR_PLAN = 0.05  # above the bound, in units for each leg: a first attempt would do better
TEMPERATURE = 0.2  # how much worse an accepted plan may be, as a mean share of the gap
LEGS_AT_FULL_TEMPERATURE = 1200  # in larger cases one neighbourhood holds only part of the gap
MEMORY = 0.9  # how much of its record a move keeps from one use to the next
# Neighbourhoods in a row that gain under a hundredth of the gap, before a plan is left: the best plan, and a rival.
PATIENCE, RIVAL_PATIENCE = 10, 6
PATIENCE_GROWTH = 1.3  # after each fresh start that gave no rival
RIVAL = 1.5  # a fresh plan is worth improving at up to this many times the best one's gap


class Improver:
    def __init__(
        self, root: ColumnGeneration, rounded_root: ColumnGeneration, seed: tuple[int, ...], layered: Layered | None
    ) -> None:
        self.attempts = attempts = Attempts(root, rounded_root, seed, layered)
        self.scoreboard, self.random, self.bound = attempts.scoreboard, attempts.random, root.bound
        self.is_long, self.may_coax = has_long_strings(root), suits_coaxing(rounded_root)
        self.layered, self.by_layers_alone = layered, layered is not None and layered.is_alone
        by_strings = [*attempts.dived.values(), *(attempts.coaxed.values() if self.may_coax else ())]
        self.moves = [*(() if self.by_layers_alone else by_strings), *attempts.layer_moves.values()]
        self.gains = np.full(len(self.moves), attempts.unit)  # [move]
        self.scale = max(1, attempts.legs / LEGS_AT_FULL_TEMPERATURE) ** 2
        self.breadth = 1 if layered else self.scale  # a fresh start by layers costs only a few neighbourhoods

    def steps(self, draft: Plan | None = None, *, hurried: bool = False) -> Iterator[None]:
        """A `hurried` one begins with the quickest way to some plan, and the others with the way to a good one."""
        yield from self._first_plan(draft, hurried)
        patience = PATIENCE * self.breadth
        while self.scoreboard.best is not None:
            yield from self._wander(self.scoreboard.best, patience)
            fresh, best = (yield from self._afresh()), self.scoreboard.best
            if fresh is not None and not fresh.faults and self._gap(fresh) < RIVAL * self._gap(best):
                yield from self._wander(fresh, RIVAL_PATIENCE * self.breadth)
                patience = PATIENCE * self.breadth
            else:
                patience *= PATIENCE_GROWTH

    def _first_plan(self, draft: Plan | None, hurried: bool) -> Iterator[None]:
        attempts = self.attempts
        if draft is not None and draft.open_legs < attempts.legs / 4:
            yield from attempts.repair(draft)
        if self.layered:
            # One thread goes on from the plan in hand, while the other makes a rival.
            while self.scoreboard.best is None or not hurried:
                yield from attempts.and_repair(self._afresh())
                hurried = True
            return
        if (known := self.scoreboard.best) and self._gap(known) <= POOR_PLAN * attempts.legs * attempts.unit:
            if self.may_coax:  # a plan for other costs, as a warm start's is, is a better guide than a start
                yield from attempts.by_coaxing(known)
            return
        if hurried and self.is_long:
            yield from attempts.and_repair(attempts.by_fleeting())
        elif hurried and self.may_coax:
            yield from attempts.by_diving(attempts.rounded_root)
        yield from attempts.and_repair(self._afresh())
        while self.scoreboard.best is None:
            way = self.random.random()
            if self.is_long and way < 0.4:
                attempt = attempts.by_fleeting()
            elif way > 0.65:
                attempt = self._afresh()
            else:
                attempt = attempts.by_diving(attempts.rounded_root if self.random.random() < 0.7 else attempts.root)
            yield from attempts.and_repair(attempt)

    def _afresh(self) -> Attempt:
        attempts = self.attempts
        if self.by_layers_alone or (self.layered and self.random.random() < 0.7):
            return attempts.by_layers()
        return attempts.by_coaxing() if self.may_coax else attempts.by_diving(attempts.rounded_root)

    def _wander(self, best: Plan, patience: float) -> Iterator[None]:
        """Somewhat worse plans are accepted too: the best ones lie far apart, and a descent alone soon sticks."""
        current, stale, leads = best, 0, False
        while stale < patience:
            leads, stale = leads or best is self.scoreboard.best, stale + 1
            if leads and self.scoreboard.best is not None and self.scoreboard.best is not best:
                current = best = self.scoreboard.best
                stale = 1
            allowance = TEMPERATURE / self.scale * self._gap(best) * self.random.exponential()
            worst, move = max(current.cost, min(current.cost + allowance, best.cost + 3 * allowance)), self._any_move()
            found = yield from self.attempts.near(current, self.moves[move], worst)
            self.gains[move] *= MEMORY
            if found is None or found.faults:
                continue
            # A new best plan says more than a descent that only undoes an accepted loss.
            self.gains[move] += max(0, current.cost - found.cost) + 2 * max(0, best.cost - found.cost)
            self._transplant(current, found)
            current = found
            if found.cost < best.cost:
                best, stale = found, 0 if self._gap(found) < 0.99 * self._gap(best) else stale

    def _transplant(self, before: Plan, after: Plan) -> None:
        """Make the same change to the best plan, which another thread may have moved on meanwhile."""
        best = self.scoreboard.best
        if best is None or best is before or best is after or after.cost >= before.cost:
            return
        removed = before.strings[~before.strings.among(after.strings)]
        if removed.among(best.strings).all():
            strings = best.strings[~best.strings.among(removed)] + after.strings[~after.strings.among(before.strings)]
            self.scoreboard.offer(Plan.of(self.attempts.prepared, strings), "neighbourhood")

    def _any_move(self) -> int:
        """Which moves pay differs from case to case, so those that have paid lately are likelier."""
        odds = self.gains + 0.5 * self.gains.mean() + NEGLIGIBLE * self.attempts.unit
        return int(self.random.choice(len(odds), p=odds / odds.sum()))

    def _gap(self, plan: Plan) -> float:
        return plan.cost - self.bound
