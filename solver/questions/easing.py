"""How little must a rule be eased to give a plan? Cheap proofs narrow it down before any plan is paid for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..model.plan import Plan
from ..model.prepared import PreparedProblem
from ..model.problem import NONE, Flags, Ints, Problem
from ..model.strings import Strings
from ..routing.quick import route_quickly
from ..runtime.deadline import Deadline
from ..runtime.options import SearchOptions
from .counting import solve_for_count, without_costs
from .necessary import is_ruled_out

FIRST_SHARE = 0.9  # of the time left, for a trial while no plan is known: without one there is nothing to say
LATER_SHARE = 0.5  # and for one that would only make the change smaller
SOLVING_SHARE = 0.9  # the rest is for taking back what the plans in hand do not use

Works = Callable[[Ints], bool]


@dataclass(frozen=True)
class Lever:
    """A rule that can be eased in whole steps, in one place or in several. More steps never take a plan away."""

    most: Ints  # [place]: its steps. Earlier places are the first to be left alone.
    eased: Callable[[Problem, Ints], Problem]
    guesses: tuple[Ints, ...] = ()  # steps to be tried first
    near: Callable[[Flags], Ints] | None = None  # the steps that bear on some legs, if all at once would be absurd


def least_steps(steps: Ints, works: Works) -> Ints:
    """From steps that work: lower the largest, leave alone as many places as can be, and lower each of the rest."""
    steps = _lowered(steps, steps > 0, works)
    groups = [np.flatnonzero(steps)]
    while groups:
        group, fewer = groups.pop(), steps.copy()
        fewer[group] = 0
        if fewer.any() and works(fewer):
            steps = fewer
        elif len(group) > 1:
            groups += reversed(np.array_split(group, 2))
    for place in np.flatnonzero(steps):
        steps = _lowered(steps, np.arange(len(steps)) == place, works)
    return steps


def _lowered(steps: Ints, places: Flags, works: Works) -> Ints:
    """Bisect for the lowest cap on these places."""
    too_low, enough = 0, int(steps[places].max())
    while enough - too_low > 1:
        middle = (too_low + enough) // 2
        if works(np.where(places, np.minimum(steps, middle), steps)):
            enough = middle
        else:
            too_low = middle
    return np.where(places, np.minimum(steps, enough), steps)


def is_a_plan(problem: Problem, strings: Strings) -> bool:
    prepared = PreparedProblem.of(problem)
    return bool(prepared.is_legal(strings).all()) and not Plan.of(prepared, strings).faults


class Easing:
    """The search along one lever. It remembers each trial, so more time carries on where it stopped."""

    def __init__(
        self, problem: Problem, lever: Lever, stranded: Flags, options: SearchOptions, *, infeasible: bool = False
    ) -> None:
        """`stranded` are the legs that lie on no string now; `infeasible`, that no plan is proven to exist now."""
        self.problem, self.lever, self.stranded = without_costs(problem), lever, stranded
        self.options = replace(options, good_enough=math.inf)
        self.steps: Ints | None = None  # [place]: the fewest with which a plan was found
        self.is_finished = False  # more time would change nothing
        self._plans: list[tuple[Ints, Strings]] = []
        self._refuted: list[Ints] = [0 * lever.most] if infeasible else []
        self._too_hard: list[Ints] = []
        self._deadline = self._solving = Deadline(0)

    @property
    def strings(self) -> Strings | None:
        return None if self.steps is None else self._known_plan(self.steps)

    @property
    def is_least(self) -> bool:
        """Proven: one step fewer than the largest gives no plan, even in every place at once."""
        return self.steps is not None and self._is_refuted(np.minimum(self.lever.most, self.steps.max() - 1))

    @property
    def is_useless(self) -> bool:
        """Proven: no steps give a plan."""
        return self._is_refuted(self.lever.most)

    def rule_out(self) -> None:
        self._refuted.append(self.lever.most)
        self.is_finished = True

    def search(self, deadline: Deadline) -> Ints | None:
        self._deadline, self._solving, self._too_hard = deadline, deadline.share(SOLVING_SHARE), []
        self.is_finished = True
        start = self._first_that_works() if self.steps is None else self.steps
        if start is not None:
            self.steps = least_steps(start, self._works)
            if self.steps.max() > 1:
                self._works(np.minimum(self.lever.most, self.steps.max() - 1))
        return self.steps

    def _first_that_works(self) -> Ints | None:
        lever = self.lever
        if not self._may_work(lever.most):
            return None
        for guess in lever.guesses:
            if guess.any() and self._works(guess):
                return least_steps(guess, self._works_at_once)
        if is_ruled_out(self.problem, self.stranded):
            needed = least_steps(lever.most, lambda steps: not self._solving.passed and self._may_work(steps))
            if (needed < lever.most).any() and self._works(needed):
                return needed
        return lever.most if self._works(lever.most, FIRST_SHARE) else None

    def _works_at_once(self, steps: Ints) -> bool:
        if self._deadline.passed or self._is_refuted(steps):
            return False
        return self._known_plan(steps) is not None or (self._may_work(steps) and self._is_rerouted(steps))

    def _works(self, steps: Ints, share: float = LATER_SHARE) -> bool:
        if self._works_at_once(steps):
            return True
        if self._is_refuted(steps) or any((steps <= hard).all() for hard in self._too_hard):
            return False
        if self._solving.passed:
            self.is_finished = False
            return False
        result = solve_for_count(self.lever.eased(self.problem, steps), self.options, self._solving.share(share))
        if result.plan is not None:
            self._plans.append((steps, result.plan.strings))
        else:
            (self._refuted if result.bound == math.inf else self._too_hard).append(steps)
            self.is_finished &= result.stop_reason != "time_limit"
        return result.plan is not None

    def _is_rerouted(self, steps: Ints) -> bool:
        """New connections for the latest plan's fleeting, or today's, cost far less than a new plan."""
        problem = self.lever.eased(self.problem, steps)
        latest = self._plans[-1][1] if self._plans else None
        fleeting = problem.current_fleet if latest is None else latest.fleeting(problem.leg_count)
        if (fleeting[~problem.optional] == NONE).any():
            return False
        strings, succeeded, _ = route_quickly(problem, fleeting, self.options.seed, hint=latest)
        if is_routed := bool(succeeded.all()) and is_a_plan(problem, strings):
            self._plans.append((steps, strings))
        return is_routed

    def _may_work(self, steps: Ints) -> bool:
        if not self._is_refuted(steps) and is_ruled_out(self.lever.eased(self.problem, steps), self.stranded):
            self._refuted.append(steps)
        return not self._is_refuted(steps)

    def _is_refuted(self, steps: Ints) -> bool:
        return any((steps <= refuted).all() for refuted in self._refuted)

    def _known_plan(self, steps: Ints) -> Strings | None:
        """A plan seldom uses all that it was allowed, so the latest may do with fewer steps."""
        for allowed, strings in self._plans:
            if (allowed <= steps).all():
                return strings
        if self._plans and is_a_plan(self.lever.eased(self.problem, steps), strings := self._plans[-1][1]):
            self._plans.append((steps, strings))
            return strings
        return None
