"""The inquiry into a whole airline: first a plan that lacks a few legs, and then each remedy as a repair of it."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...schemas.settings import Settings
from ...solver import Deadline, Ints, Problem, Repairs, RisingEasing, SearchOptions, Shortage, unmatched_legs
from ..arrays.case_arrays import Read
from .changes import Change
from .inquiry import FIRST_SECONDS, Inquiry, Question, Remedy
from .shortages import cancellation_findings, how_to_add, optional_rows
from .together import in_parts
from .unflyable_legs import long_stays
from .wording import MOST_NAMED, Finding

FIRST_PLAN_SHARE = 0.6  # of the time, at most, for the plan with cancellations
LEAST_SECONDS, PATIENCE = 20, 2  # the repairs get this many times as long as that plan took, or as these seconds
MOST_OFF_EVERY_TURN = 10  # minutes


class LargeInquiry(Inquiry):
    def __init__(
        self, read: Read, settings: Settings, priced: Problem, options: SearchOptions, infeasible: bool
    ) -> None:
        super().__init__(read, settings, priced, options, infeasible)
        self.repairs, self.unmatched = Repairs(self.problem, self.options), unmatched_legs(self.problem)
        self.rising = {
            change.cause: RisingEasing(self.repairs, change.lever, self.stranded, infeasible=self.infeasible)
            for change in self.changes
        }
        self.easings.update(self.rising)
        if self.unmatched.any():
            self.aircraft = Shortage(math.inf, is_finished=True)

    def conduct(self, deadline: Deadline) -> None:
        first = deadline.share(FIRST_PLAN_SHARE)
        self._ask([(self._look_briefly, first), (self._try_cancelling, first)])
        if self.plan_after_all() is not None:
            return
        seconds = PATIENCE * max(LEAST_SECONDS, first.elapsed)
        for question in (self.try_each_kind, self.try_each_kind, self.try_together):
            if not self.has_remedy:
                question(deadline.after(min(seconds, deadline.remaining)))

    def try_each_kind(self, deadline: Deadline) -> None:
        """A trial that is cut short is lost, so the time is not shared out. Changes at many places get less of it."""
        brief = deadline.share(1 / PATIENCE)
        questions: list[tuple[Question, Deadline]] = [(self.try_aircraft, deadline)]
        for easing in self.rising.values():
            if not easing.is_finished:
                questions.append((easing.search, deadline if len(easing.lever.most) == 1 else brief))
        self._ask(questions)

    def try_aircraft(self, deadline: Deadline) -> None:
        if self.aircraft.is_settled or deadline.passed:
            return
        self.aircraft = self.aircraft.with_best_of(self.repairs.few_aircraft(self.problem, deadline))
        self.infeasible |= self.aircraft.at_least > 0

    def try_together(self, deadline: Deadline) -> None:
        """Where aircraft alone cannot help: the least change that the quick proofs ask for, and then aircraft."""
        any_aircraft = Repairs(replace(self.problem, extra_aircraft_cost=0.0), self.options)
        for change in self.changes if self.aircraft.at_least == math.inf else ():
            steps = RisingEasing(any_aircraft, change.lever, self.stranded, infeasible=True).least_possible(deadline)
            if steps is None or not steps.any() or not self.is_offered(change, steps) or deadline.passed:
                continue
            found = self.repairs.few_aircraft(change.lever.eased(self.problem, steps), deadline)
            if found.amounts is None or found.strings is None:
                continue
            if found.amounts.any():
                self.together = in_parts(
                    [change.advice(steps).how, how_to_add(self.problem, self.names, found.amounts)]
                )
            else:
                self.rising[change.cause].accept(steps, found.strings)
            return

    def is_offered(self, change: Change, steps: Ints) -> bool:
        """A few minutes off every turn is one decision. Other changes in many places are not."""
        return (steps > 0).sum() <= MOST_NAMED or (change.cause == "turns" and steps.max() <= MOST_OFF_EVERY_TURN)

    def cancelling(self) -> list[Finding]:
        rows = optional_rows(self.read, np.flatnonzero(self.repairs.missing))
        return cancellation_findings(self.costs, self.names, self.cancellations, rows)

    def in_order(self, remedies: list[Remedy]) -> list[Remedy]:
        return sorted(remedies, key=lambda remedy: remedy.size)

    def _look_briefly(self, deadline: Deadline) -> None:
        self.look_for_causes(deadline.after(min(FIRST_SECONDS, deadline.remaining)))
        self.causes += long_stays(self.problem, self.names, self.unmatched, self.stranded)

    def _try_cancelling(self, deadline: Deadline) -> None:
        self.cancellations = self.repairs.few_cancellations(deadline)

    def _ask(self, questions: Sequence[tuple[Question, Deadline]]) -> None:
        with ThreadPoolExecutor(self.workers) as pool:
            for answer in [pool.submit(question, deadline) for question, deadline in questions]:
                answer.result()
