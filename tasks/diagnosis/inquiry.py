"""The questions that are put to a case with no plan, in their order, and what their answers come to."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from ...schemas.settings import Settings
from ...solver import (
    Deadline,
    Easing,
    Ints,
    Problem,
    SearchOptions,
    Shortage,
    Strings,
    aircraft_shortage,
    enough_aircraft,
    enough_cancellations,
    fails_without_maintenance,
    is_a_plan,
    is_ruled_out,
    legs_to_cancel,
    stranded_legs,
    without_costs,
)
from ..arrays.case_arrays import Read
from .changes import Change, limit_changes, rule_changes
from .imbalance import imbalance
from .shortages import aircraft_findings, cancellation_findings
from .station_changes import ShorterTurns, station_changes
from .together import changes_together
from .unflyable_legs import unflyable_legs
from .wording import Finding, Names, sentence

ROUNDS = 2
MOST_LEGS_TO_COUNT_AT_ONCE = 300  # in a larger case the fewest aircraft take long to find, so enough are found first
COUNT_WEIGHT = 3  # aircraft and cancellations nearly always have an answer, so they get more time than a rule does
TURNS = 300  # the effort spent on one trial
FIRST_SECONDS = 25  # a planner is waiting: more time than this is spent only while no remedy is known

Question = Callable[[Deadline], object]


class Remedy(NamedTuple):
    size: int  # how many things change: one for a limit, and otherwise aircraft, legs or rows of a file
    findings: list[Finding]


class Inquiry:
    """What is known so far about one case."""

    def __init__(
        self, read: Read, settings: Settings, priced: Problem, options: SearchOptions, infeasible: bool
    ) -> None:
        self.read, self.settings, self.names = read, settings, Names.of(read)
        self.costs, self.problem = priced.cost, (problem := without_costs(priced))
        self.workers = options.threads
        self.options = replace(options, most_turns=TURNS, node_limit=None, threads=1)
        self.stranded = stranded_legs(problem, ~problem.optional)
        self.infeasible = infeasible or is_ruled_out(problem, self.stranded)
        self.changes = [
            *rule_changes(read, settings, problem, self.names),
            *limit_changes(read, settings, problem),
            *station_changes(problem, self.names),
        ]
        self.causes: list[Finding] = []
        self.aircraft = Shortage(math.inf, is_finished=True) if self.stranded.any() else Shortage(0)
        self.cancellations = Shortage(0, is_finished=bool(problem.optional.all()))
        self.easings = {
            change.cause: Easing(problem, change.lever, self.stranded, self.options, infeasible=self.infeasible)
            for change in self.changes
        }
        self.together: list[Finding] = []

    @property
    def has_remedy(self) -> bool:
        """One that flies every leg."""
        found = ((change, self.easings[change.cause].steps) for change in self.changes)
        is_eased = any(steps is not None and self.is_offered(change, steps) for change, steps in found)
        return is_eased or self.aircraft.amounts is not None

    def is_offered(self, change: Change, steps: Ints) -> bool:
        return not change.advice(steps).is_sweeping

    def conduct(self, deadline: Deadline) -> None:
        if not self.infeasible:
            self.try_aircraft(deadline.share(1 / 2))
            if self.plan_after_all() is not None:
                return
        first = deadline.after(min(FIRST_SECONDS, deadline.remaining))
        self.look_for_causes(first.share(1 / 3))
        self.try_each_kind(first)
        if not self.has_remedy and self.cancellations.amounts is None:
            self.try_each_kind(deadline.share(1 / 2))
        if not self.has_remedy:
            self.try_together(deadline.after(min(FIRST_SECONDS, deadline.remaining)))

    def look_for_causes(self, deadline: Deadline) -> None:
        self.causes = unflyable_legs(self.read, self.problem, self.names, self.stranded, deadline)
        if self.problem.maintained and fails_without_maintenance(self.problem, deadline.share(1 / 2)):
            self.infeasible = True
            for change in self.changes:
                if change.eases_maintenance:
                    self.easings[change.cause].rule_out()

    def try_each_kind(self, deadline: Deadline) -> None:
        """Some kinds are settled at once, so those that ran out of time get a second round."""
        is_slow_to_count = self.problem.leg_count > MOST_LEGS_TO_COUNT_AT_ONCE
        for number in range(ROUNDS):
            questions: list[tuple[Question, int]] = []
            if is_slow_to_count and number == 0 and self.aircraft.amounts is None and not self.aircraft.is_finished:
                questions.append((self._try_spare_aircraft, 2 * COUNT_WEIGHT))
            else:
                counts = ((self.aircraft, self.try_aircraft), (self.cancellations, self._try_cancelling))
                questions += [(ask, COUNT_WEIGHT) for known, ask in counts if not known.is_settled]
            questions += [(easing.search, 1) for easing in self.easings.values() if not easing.is_finished]
            _ask_in_turn(questions, self.workers, deadline)

    def _try_spare_aircraft(self, deadline: Deadline) -> None:
        found = enough_aircraft(self.problem, self.options, deadline.share(0.6), infeasible=self.infeasible)
        self.aircraft = self.aircraft.with_best_of(found)
        if found.strings is not None:
            cancelled = enough_cancellations(self.problem, found.strings, self.options, deadline)
            self.cancellations = self.cancellations.with_best_of(cancelled)

    def try_aircraft(self, deadline: Deadline) -> None:
        self.aircraft = self.aircraft.with_best_of(aircraft_shortage(self.problem, self.options, deadline))
        self.infeasible |= self.aircraft.at_least > 0

    def _try_cancelling(self, deadline: Deadline) -> None:
        self.cancellations = self.cancellations.with_best_of(legs_to_cancel(self.problem, self.options, deadline))

    def try_together(self, deadline: Deadline) -> None:
        self.together = changes_together(self.problem, self.names, self.changes, self.stranded, self.options, deadline)

    def plan_after_all(self) -> Strings | None:
        found = (each.strings for each in (self.aircraft, self.cancellations, *self.easings.values()))
        return next((each for each in found if each is not None and is_a_plan(self.problem, each)), None)

    def cancelling(self) -> list[Finding]:
        return cancellation_findings(self.costs, self.names, self.cancellations)

    def in_order(self, remedies: list[Remedy]) -> list[Remedy]:
        return remedies

    def findings(self) -> list[Finding]:
        hopeless = self.aircraft.at_least == math.inf and not self.stranded.any()
        findings = imbalance(self.read, self.settings, self.problem, self.names, hopeless=hopeless) + self.causes
        turns = self.easings.get("turns")
        remedies: list[Remedy] = []
        if not self.stranded.any():
            aircraft = aircraft_findings(self.problem, self.names, self.aircraft, infeasible=self.infeasible)
            # A cut at a busy base makes stops elsewhere usable too, and those are not the cause.
            if turns and turns.steps is not None and (turns.steps <= turns.lever.guesses[0]).all():
                aircraft += ShorterTurns(self.problem, self.names).stops(turns.steps, proven=False)
            remedies.append(Remedy(0 if self.aircraft.amounts is None else self.aircraft.amounts.sum(), aircraft))
        useless, unsettled = [], []
        for change in self.changes:
            easing = self.easings[change.cause]
            if easing.steps is None or not self.is_offered(change, easing.steps):
                (useless if easing.is_useless else unsettled).append(change.kind)
                continue
            advice = change.advice(easing.steps)
            less = f", and {advice.next_smaller} would not" if easing.is_least else ", and a smaller change may do"
            less = less if advice.next_smaller else ""
            message = sentence(f"{advice.change} would give a plan{less}. To try it, {advice.how}")
            finding = Finding(change.cause, False, message, advice.fleet, advice.station, None, advice.amount)
            remedies.append(Remedy(int((easing.steps > 0).sum()), [finding]))
        if self.cancellations.amounts is not None:
            remedies.append(Remedy(self.cancellations.amounts.sum(), self.cancelling()))
        elif not self.problem.optional.all():
            unsettled.append("legs to cancel")
        findings += [finding for remedy in self.in_order(remedies) for finding in remedy.findings] + self.together
        if useless:
            findings.append(Finding("no_help", False, f"None of these would be enough alone: {', '.join(useless)}."))
        if unsettled:
            message = f"Not settled in the time allowed: {', '.join(unsettled)}."
            findings.append(Finding("not_settled", False, message))
        return findings


def _ask_in_turn(questions: Sequence[tuple[Question, int]], workers: int, deadline: Deadline) -> None:
    """Each gets its weight's share of the time that is left as it starts, so what it does not use goes to the next."""

    def ask(place: int) -> None:
        question, weight = questions[place]
        question(deadline.share(min(1, workers * weight / sum(weight for _, weight in questions[place:]))))

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(ask, range(len(questions))))
