"""The questions as a large case asks them: from a plan that lacks a few legs, and from the least change upwards.

A plan for a whole airline takes seconds, so few are paid for, and a change is never made in full to be cut down later.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ..model.plan import Plan
from ..model.prepared import PreparedProblem
from ..model.problem import NONE, WEEK, Flags, Floats, Ints, Problem
from ..model.strings import Strings
from ..routing.quick import route_quickly
from ..runtime.deadline import Deadline
from ..runtime.options import SearchOptions
from ..search.result import Result
from ..search.turns import search
from .counting import drawn_to, layered_root
from .easing import Easing, Lever, is_a_plan, least_steps
from .necessary import fewest_aircraft, is_ruled_out
from .shortage import Shortage, excess_aircraft
from .stays import fewest_cancellations, unmatched_legs

LEG_COST, AIRCRAFT_COST = 50, 200  # against about 1 for a leg that changes its fleet
ROUGHNESS = 0.2  # of an aircraft: what an LP's count may be out by
TURNS, IMPROVING_TURNS = 14, 4  # of the search: for one trial, and for cancelling fewer legs than the first plan
SAFE_MARGINS, CLOSE_MARGINS = (2, 6, 20), (0, 1)  # aircraft beyond the LP's
MOST_FOR_A_TRIP = 2  # aircraft
INSERTION_EFFORT = 150  # the router's moves for each leg


class Repairs:
    """What the trials of one case share: the plan that flies the most legs under its own rules."""

    def __init__(self, problem: Problem, options: SearchOptions) -> None:
        self.problem, self.options = problem, replace(options, gap=0, most_turns=TURNS)
        self.strings: Strings | None = None

    @property
    def missing(self) -> Flags:
        """[leg]: it must be flown, and that plan leaves it out."""
        if self.strings is None:
            return np.zeros(self.problem.leg_count, np.bool_)
        return (self.strings.fleeting(self.problem.leg_count) == NONE) & ~self.problem.optional

    def few_cancellations(self, deadline: Deadline) -> Shortage:
        drawn, at_least = self._drawn(self.problem), fewest_cancellations(self.problem)
        any_leg = replace(drawn, unflown_cost=np.where(drawn.optional, 0.0, LEG_COST))
        root = layered_root(any_leg, deadline, closely=True)
        plan = search(root, replace(self.options, good_enough=math.inf, most_turns=math.inf), deadline).plan
        if plan is None:
            return Shortage(at_least)
        # Only the count matters, so a plan within a leg of the LP's cost is not improved.
        options = replace(self.options, good_enough=root.objective + LEG_COST, most_turns=IMPROVING_TURNS)
        plan = search(root, options, deadline, [(plan, "diagnosis")]).plan or plan
        self.strings = plan.strings
        return Shortage(at_least, self.missing.astype(np.int64), self.strings, is_finished=True)

    def few_aircraft(self, problem: Problem, deadline: Deadline) -> Shortage:
        """Routing alone finds enough. An LP that may buy aircraft then says whether fewer are worth a trial."""
        at_least = max(0, fewest_aircraft(problem) - int(problem.aircraft.sum()))

        def shortage(strings: Strings | None) -> Shortage:
            extra = excess_aircraft(problem, Plan.of(PreparedProblem.of(problem), strings)) if strings else None
            return Shortage(at_least, extra, strings, is_finished=strings is not None or not deadline.passed)

        known = shortage(self.by_routing(problem, deadline, MOST_FOR_A_TRIP))
        if deadline.passed or (known.amounts is not None and known.amounts.sum() <= max(1, at_least)):
            return known
        root = layered_root(replace(self._drawn(problem), extra_aircraft_cost=AIRCRAFT_COST), deadline)
        prepared, amounts = root.subproblem.prepared, root.amounts()
        if root.bound >= prepared.ceiling:
            return Shortage(math.inf, is_finished=True)
        used = np.array([amounts[np.unique(networks)].sum() for networks in prepared.measures.aircraft])
        shortfall = (used - problem.aircraft).astype(np.float64)
        least = max(1, at_least, math.ceil(shortfall.clip(min=0).sum() - ROUGHNESS))
        # A trial with nothing to spare often fails, and slowly, so some answer is made sure of first.
        for margins in (SAFE_MARGINS if known.strings is None else (), CLOSE_MARGINS):
            deadline = deadline if known.strings is None else deadline.share(1 / 2)
            for margin in margins:
                if deadline.passed or (known.amounts is not None and least + margin >= known.amounts.sum()):
                    break
                larger = replace(problem, aircraft=problem.aircraft + _shared_out(least + margin, shortfall))
                if plan := self.solve(larger, deadline).plan:
                    known = shortage(plan.strings)
        return shortage(known.strings)

    def by_routing(self, problem: Problem, deadline: Deadline, spare: int = 0) -> Strings | None:
        """A plan for an eased problem in which no leg changes its fleet, and each missing round trip joins one.

        A trip that fits nowhere may add up to `spare` aircraft.
        """
        if (strings := self.strings) is None:
            return None
        fleeting, seed = strings.fleeting(problem.leg_count), self.options.seed
        trips = [(legs, _takers(problem, fleeting, legs)) for legs in _round_trips(problem, self.missing)]
        for legs, takers in sorted(trips, key=lambda trip: len(trip[1])):
            for more, fleet in product(range(spare + 1), takers):
                if deadline.passed:
                    return None
                own = np.where(fleeting == fleet, fleet, NONE)
                own[legs] = fleet
                larger = replace(problem, aircraft=problem.aircraft + more * (np.arange(problem.fleet_count) == fleet))
                routed = route_quickly(larger, own, seed, INSERTION_EFFORT, strings[strings.fleet == fleet])
                if routed.succeeded[fleet]:
                    problem, fleeting[legs], strings = larger, fleet, strings[strings.fleet != fleet] + routed.strings
                    break
            else:
                return None
        return strings if is_a_plan(problem, strings) else None

    def solve(self, problem: Problem, deadline: Deadline) -> Result:
        """Any plan for an eased problem. Only an infinite bound says anything."""
        root = layered_root(self._drawn(problem), deadline)
        prepared = root.subproblem.prepared
        if root.bound >= prepared.ceiling:
            return Result(None, math.inf, "exhausted", 0, ())
        drafts = [(Plan.of_legal(prepared, self.strings), "diagnosis")] if self.strings else []
        return search(root, replace(self.options, good_enough=math.inf), deadline, drafts)

    def _drawn(self, problem: Problem) -> Problem:
        return drawn_to(problem, self.strings.fleeting(problem.leg_count) if self.strings else problem.current_fleet)


class RisingEasing(Easing):
    """It begins with the fewest steps that the quick proofs allow."""

    def __init__(self, repairs: Repairs, lever: Lever, stranded: Flags, *, infeasible: bool) -> None:
        super().__init__(repairs.problem, lever, stranded, repairs.options, infeasible=infeasible)
        self.repairs = repairs

    def least_possible(self, deadline: Deadline) -> Ints | None:
        """The fewest steps that pass the quick proofs, or None if no steps do."""
        most = self.lever.most
        if not is_ruled_out(self.problem, self.stranded):
            return 0 * most
        if not self._may_work(most):
            return None
        return least_steps(most, lambda steps: not deadline.passed and self._may_work(steps))

    def search(self, deadline: Deadline) -> Ints | None:
        self._deadline = deadline
        if (least := self.least_possible(deadline)) is None:
            self.is_finished = True
            return None
        if (steps := next(filter(self._is_tried, self._candidates(least)), None)) is not None:
            self.steps = least_steps(steps, self._is_tried if len(steps) == 1 else self._works_at_once)
        self.is_finished = self.steps is not None or not deadline.passed
        return self.steps

    def accept(self, steps: Ints, strings: Strings) -> None:
        """A plan that was found for these steps by other means."""
        self.steps = steps
        self._plans.append((steps, strings))

    def _candidates(self, least: Ints) -> Iterator[Ints]:
        """Ever larger. A plan that is found with one of them is then cut down."""
        lever = self.lever
        # One aircraft saved anywhere may satisfy the count, which says little about where a change is needed.
        if len(least) == 1 or unmatched_legs(self.problem).any():
            yield least
        if lever.near is not None:
            yield np.maximum(least, lever.near(self.repairs.missing))
            return
        yield from lever.guesses
        for share in (1 / 8, 1 / 3, 1):
            yield least + np.ceil(share * (lever.most - least)).astype(np.int64)

    def _is_tried(self, steps: Ints) -> bool:
        if not steps.any() or self._deadline.passed or not self._may_work(steps):
            return False
        if self._known_plan(steps) is not None or (self._plans and self._is_rerouted(steps)):
            return True
        if any((steps <= hard).all() for hard in self._too_hard):
            return False
        problem = self.lever.eased(self.problem, steps)
        if (strings := self.repairs.by_routing(problem, self._deadline)) is None:
            result = self.repairs.solve(problem, self._deadline)
            if result.plan is None:
                if result.bound == math.inf or not self._deadline.passed:
                    (self._refuted if result.bound == math.inf else self._too_hard).append(steps)
                return False
            strings = result.plan.strings
        self._plans.append((steps, strings))
        return True


def _shared_out(total: int, shortfall: Floats) -> Ints:
    """[fleet]: whole aircraft, each for the fleet that lacks most. Fleets that lack next to nothing get none."""
    extra = np.zeros(len(shortfall), np.int64)
    is_short = shortfall >= min(ROUGHNESS / 4, shortfall.max())
    for _ in range(total):
        extra[np.where(is_short, shortfall - extra, -np.inf).argmax()] += 1
    return extra


def _round_trips(problem: Problem, legs: Flags) -> Iterator[list[int]]:
    """The legs as closed walks, each going on by the next to leave. Any that close no walk are left out."""
    left = np.flatnonzero(legs).tolist()
    traffic = np.bincount(problem.origin, minlength=problem.station_count)
    left.sort(key=lambda leg: -traffic[problem.origin[leg]])
    while left:
        trip = [left.pop(0)]
        while (station := problem.destination[trip[-1]]) != problem.origin[trip[0]]:
            onward = [leg for leg in left if problem.origin[leg] == station]
            if not onward:
                return
            landing = problem.departure[trip[-1]] + problem.block[trip[-1]]
            trip.append(onward[((problem.departure[onward] - landing) % WEEK).argmin()])
            left.remove(trip[-1])
        yield trip


def _takers(problem: Problem, fleeting: Ints, legs: list[int]) -> list[int]:
    """The fleets that may fly these legs, first those that fly most at their quietest station."""
    traffic = np.bincount(problem.origin, minlength=problem.station_count)
    station = min(problem.origin[legs], key=traffic.__getitem__)
    flying = np.bincount(fleeting[(problem.origin == station) & (fleeting != NONE)], minlength=problem.fleet_count)
    return [int(fleet) for fleet in np.argsort(-flying, kind="stable") if problem.permitted[fleet, legs].all()]
