"""The second half of a solve: from the LP to the best plan that can be found."""

import math
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from .bounding import LpOutcome, whole_problem
from .first_plan import FLEETING_SHARE, Leads
from .lp.column_generation import ColumnGeneration
from .lp.convergence import Goal, converge
from .lp.layered_rounds import is_large
from .lp.root import CLOSE_ENOUGH, bound_from_duals
from .model.plan import Plan
from .model.prepared import PreparedProblem
from .model.problem import NONE, Ints, Problem
from .model.strings import Strings
from .model.subproblem import Subproblem
from .model.time_lines import TimeLines
from .questions.fleeting import FleetingVerdict, route_fleeting
from .routing.tidying import tidy
from .runtime.deadline import Deadline, interruptibly
from .runtime.options import Experiments, SearchOptions
from .search.rerouting import nearest_fleeting
from .search.result import Milestone, Result, within
from .search.salvage import salvaged, topped_up
from .search.turns import OnTurn, Starts, search
from .thesis.root_columns import search_root_columns
from .warm_up import load_kernels

LATE_LP_SHARE = 0.3  # of the time, at most, for an LP that its own share did not suffice for
# Moves for each leg; and in all for each turn of the search, so that tidying takes about a tenth of a solve's time.
LEAST_TIDYING, MOST_TIDYING, TIDYING_PER_TURN = 400, 6000, 12_000
# Questions that come after the search may run a little past a time limit that it used up.
LEAST_AFTERTHOUGHT_SECONDS, AFTERTHOUGHT_SHARE, MOST_AFTERTHOUGHT_SECONDS = 2, 0.03, 120


@dataclass(frozen=True)
class Tidying:
    """What to improve after the search, at no cost."""

    through_pairs: Ints  # [leg]: the onward leg of its flight, or NONE
    buffer_minutes: int


@dataclass(frozen=True)
class Planning:
    result: Result
    today: FleetingVerdict | None
    maintainable: str | None  # with maintenance off: whether the plan's fleeting could be maintained
    afterthought: Deadline  # what is left for questions about the result

    def with_diagnosis(self, problem: Problem, strings: Strings | None, *, infeasible: bool) -> "Planning":
        """A diagnosis may prove that there is no plan, or come upon one after all."""
        result = replace(self.result, bound=math.inf) if infeasible else self.result
        if strings is not None:
            plan = Plan.of(PreparedProblem.of(problem), strings)
            seconds = self.afterthought.since_start
            found = Milestone(seconds, plan.cost, result.bound, "diagnosis", result.nodes)
            result = replace(result, plan=plan, trace=(*result.trace, found))
        return replace(self, result=result)


def find_plan(
    problem: Problem,
    time_lines: TimeLines,
    lp: LpOutcome,
    options: SearchOptions,
    experiments: Experiments,
    seconds: float,
    leads: Leads,
    tidying: Tidying | None = None,
    on_turn: OnTurn = lambda *_: None,
    stop: Event | None = None,
) -> Planning:
    """Every bound in the result, and every one that `on_turn` is told, holds for the whole problem."""
    load_kernels()
    deadline = Deadline(seconds, stop=stop)
    whole = whole_problem(problem, time_lines, islands=experiments.islands)

    def plan() -> Planning:
        today = leads.route_today and leads.route_today(deadline.share(FLEETING_SHARE))
        routing = today.strings if today else leads.routed_today
        known = {"current fleeting": routing, **leads.strings, "first plan": lp.first_plan}
        starts = [(Plan.of_legal(whole.prepared, strings), source) for source, strings in known.items() if strings]
        result = _search(whole, lp, options, experiments, deadline, starts, on_turn)
        allowance = max(deadline.remaining, LEAST_AFTERTHOUGHT_SECONDS + AFTERTHOUGHT_SHARE * seconds)
        afterthought, maintainable = deadline.after(min(allowance, MOST_AFTERTHOUGHT_SECONDS)), None
        if tidying is not None:
            result = _tidied(whole.prepared, result, tidying, routing, options.seed, afterthought.share(0.5))
        if result.plan is not None and not problem.maintained:
            fleeting = result.plan.strings.fleeting(problem.leg_count)
            maintainable = route_fleeting(
                replace(problem.routing_only(), maintained=True), fleeting, options, afterthought
            ).flyable
        return Planning(result, today, maintainable, afterthought)

    return interruptibly(plan, deadline)


def _tidied(
    prepared: PreparedProblem, result: Result, tidying: Tidying, today: Strings | None, seed: int, deadline: Deadline
) -> Result:
    if (found := result.plan) is None:
        return result

    def cost_of(strings: Strings) -> float:
        plan = Plan.of(prepared, strings)
        return math.inf if plan.faults else plan.cost

    effort = min(LEAST_TIDYING + TIDYING_PER_TURN * result.turns // prepared.problem.leg_count, MOST_TIDYING)
    wishes = tidying.through_pairs, tidying.buffer_minutes
    plan = Plan.of(prepared, tidy(prepared.problem, found.strings, *wishes, cost_of, seed, effort, deadline, today))
    bound, trace = min(result.bound, plan.cost), result.trace
    if not within(0, found.cost, plan.cost):
        trace = (*trace, Milestone(deadline.since_start, plan.cost, bound, "tidying", result.nodes))
    return replace(result, plan=plan, bound=bound, trace=trace)


def _search(
    whole: Subproblem,
    lp: LpOutcome,
    options: SearchOptions,
    experiments: Experiments,
    deadline: Deadline,
    starts: Starts,
    on_turn: OnTurn,
) -> Result:
    if lp.status == "infeasible" or lp.bound is None:
        return Result(None, math.inf if lp.bound is None else lp.bound, "exhausted", 0, ())
    root, lp_bound = lp.solution.resumed(whole), lp.bound
    root.bound = bound_from_duals(whole, root.duals) if experiments.islands else lp_bound

    root.settle_sides()
    if lp.status == "stopped" and not experiments.root_columns_only and not is_large(whole.prepared.problem):
        # A dive from far off the optimum is wasted. One round shows whether that is so.
        tolerance = CLOSE_ENOUGH * whole.prepared.scale(lp_bound)
        converge(root, Goal(tolerance, whole.prepared.ceiling, deadline.share(LATE_LP_SHARE)))

    def proven(milestone: Milestone) -> Milestone:
        return replace(milestone, bound=lp_bound) if experiments.islands else milestone

    if experiments.root_columns_only:
        result = search_root_columns(root, deadline)
    else:
        result = search(root, options, deadline, starts, lambda latest, *rest: on_turn(proven(latest), *rest))
        if result.plan is None and result.stop_reason != "exhausted" and whole.prepared.problem.optional.all():
            result = _with_fallback(result, root, options.seed, deadline)
    bound = lp_bound if experiments.islands else result.bound
    return replace(result, bound=bound, trace=tuple(map(proven, result.trace)))


def _with_fallback(result: Result, root: ColumnGeneration, seed: int, deadline: Deadline) -> Result:
    """Where every leg may be cancelled, what can be routed of the LP's fleeting is a plan."""
    prepared = root.subproblem.prepared
    fleeting = nearest_fleeting(root.amounts()[prepared.measures.flown] * 2)
    cheapest = np.where(prepared.problem.permitted.any(axis=0), prepared.problem.cost.argmin(axis=0), NONE)
    plan, _ = salvaged(prepared, np.where(fleeting == NONE, cheapest, fleeting), seed, deadline)
    plan = topped_up(prepared, plan, seed, deadline)
    found = Milestone(deadline.elapsed, plan.cost, result.bound, "fallback", result.nodes)
    return replace(result, plan=plan, trace=(*result.trace, found))
