"""How many more aircraft would give a plan, or how many legs would have to go."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..model.plan import Plan
from ..model.prepared import PreparedProblem
from ..model.problem import NONE, Ints, Problem
from ..model.strings import Strings
from ..routing.quick import route_quickly
from ..runtime.deadline import Deadline
from ..runtime.options import SearchOptions
from .counting import solve_for_count, without_costs
from .easing import Easing, Lever, is_a_plan
from .necessary import fewest_aircraft, lasting_imbalance


@dataclass(frozen=True)
class Shortage:
    at_least: float  # proven; infinite if no number would do
    amounts: Ints | None = None  # [fleet] or [leg]: with these a plan was found
    strings: Strings | None = None  # of that plan
    is_finished: bool = False  # more time would change nothing

    @property
    def is_settled(self) -> bool:
        return self.is_finished or (self.amounts is not None and self.amounts.sum() <= self.at_least)

    def with_best_of(self, later: "Shortage") -> "Shortage":
        best = min(later, self, key=lambda each: math.inf if each.amounts is None else each.amounts.sum())
        return replace(best, at_least=max(self.at_least, later.at_least), is_finished=later.is_finished)


def aircraft_shortage(problem: Problem, options: SearchOptions, deadline: Deadline) -> Shortage:
    elastic = replace(without_costs(problem), extra_aircraft_cost=1.0)
    counted = max(0, fewest_aircraft(problem) - int(problem.aircraft.sum()))
    return _fewest(elastic, counted, lambda plan: excess_aircraft(problem, plan), options, deadline)


def enough_aircraft(problem: Problem, options: SearchOptions, deadline: Deadline, *, infeasible: bool) -> Shortage:
    """For a large case, whose count may never be settled: a plan with aircraft to spare is quick, and is trimmed."""
    counted = max(int(infeasible), fewest_aircraft(problem) - int(problem.aircraft.sum()))
    each = np.full(problem.fleet_count, max(1, counted))
    lever = Lever(
        each + problem.leg_count,
        lambda p, steps: replace(p, aircraft=p.aircraft + steps),
        (*_todays_excess(problem, options), each, 3 * each),
    )
    easing = Easing(problem, lever, np.zeros(problem.leg_count, np.bool_), options, infeasible=infeasible)
    easing.search(deadline)
    if easing.strings is None:
        return Shortage(counted)
    return Shortage(
        counted, excess_aircraft(problem, Plan.of(PreparedProblem.of(problem), easing.strings)), easing.strings
    )


def _todays_excess(problem: Problem, options: SearchOptions) -> list[Ints]:
    """What the current fleeting would need, if it can be routed at all."""
    priced = replace(problem, aircraft=problem.aircraft + problem.leg_count, aircraft_cost=np.ones(problem.fleet_count))
    plan = Plan.of(PreparedProblem.of(priced), route_quickly(priced, problem.current_fleet, options.seed).strings)
    return [] if plan.faults else [excess_aircraft(problem, plan)]


def excess_aircraft(problem: Problem, plan: Plan) -> Ints:
    return (plan.aircraft_used - problem.aircraft).clip(min=0)


def enough_cancellations(problem: Problem, strings: Strings, options: SearchOptions, deadline: Deadline) -> Shortage:
    """From a plan with too many aircraft: only the fleets that are over their count are planned again."""
    free, fleeting = without_costs(problem), strings.fleeting(problem.leg_count)
    is_over = excess_aircraft(problem, Plan.of(PreparedProblem.of(free), strings)) > 0
    is_open = (fleeting != NONE) & is_over[fleeting]
    part = replace(
        free,
        cost=np.where(is_over[:, None] & is_open, free.cost, np.inf),
        unflown_cost=np.where(is_open & ~problem.optional, np.inf, 0.0),
    )
    found = legs_to_cancel(part, options, deadline)
    if found.strings is None:
        return Shortage(0)
    whole = found.strings + strings[~is_over[strings.fleet]]
    any_leg = replace(free, unflown_cost=np.zeros(problem.leg_count))
    return Shortage(0, found.amounts, whole) if is_a_plan(any_leg, whole) else Shortage(0)


def legs_to_cancel(problem: Problem, options: SearchOptions, deadline: Deadline) -> Shortage:
    """Of those that must be flown."""

    def cancelled(plan: Plan) -> Ints:
        return ((plan.strings.fleeting(problem.leg_count) == NONE) & ~problem.optional).astype(np.int64)

    any_leg = replace(without_costs(problem), unflown_cost=np.where(problem.optional, 0.0, 1.0))
    return _fewest(any_leg, 0, cancelled, options, deadline)


def _fewest(
    problem: Problem, at_least: int, amounts: Callable[[Plan], Ints], options: SearchOptions, deadline: Deadline
) -> Shortage:
    if lasting_imbalance(problem).any():
        return Shortage(math.inf, is_finished=True)
    result = solve_for_count(problem, replace(options, good_enough=at_least), deadline)
    known = Shortage(max(at_least, float(np.ceil(result.bound - 1e-4))), is_finished=result.stop_reason != "time_limit")
    return known if result.plan is None else replace(known, amounts=amounts(result.plan), strings=result.plan.strings)
