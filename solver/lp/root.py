"""The root LP of the string model, solved to optimality."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..model.problem import Floats
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..pricing.reach import on_some_string
from ..pricing.reduced_costs import price
from ..runtime.deadline import Deadline
from ..runtime.options import Map, MasterOptions
from .column_choice import NEGLIGIBLE
from .column_generation import ColumnGeneration
from .convergence import Goal, distance, is_small, rounds_towards
from .layered_rounds import LayeredRounds, is_large, solve_by_layers, starts_by_layers
from .leg_model import start_from_legs

TOLERANCE = 1e-6  # relative, between the master's optimum and the bound that pricing proves
# Past this no plan or bound gains, and only `lp_value` wants more: it gets as much work again, or at least this much.
CLOSE_ENOUGH, LAST_DIGITS_WORK = 1e-4, 20_000_000_000
LEAST_STRING_WORK = 4_000_000_000  # after the layered LP, strings get twice its work, or at least this much


@dataclass(frozen=True)
class Round:
    algorithm: str
    objective: float
    bound: float
    columns: int
    columns_added: int
    master_seconds: float
    pricing_seconds: float
    seconds: float = 0  # since the solve began
    incumbent: float | None = None


@dataclass(frozen=True)
class Root:
    status: str  # optimal, stopped or infeasible
    objective: float | None
    bound: float
    strings: Strings
    values: Floats
    duals: Floats
    rounds: tuple[Round, ...]
    work: int
    is_late: bool  # the deadline had passed


def solve_root(
    lp: ColumnGeneration,
    deadline: Deadline,
    options: MasterOptions | None = None,
    on_round: Callable[[Round], None] = lambda *_: None,
    has_prices: bool = False,
    each: Map = map,
    on_layers: Callable[[LayeredRounds], None] = lambda _: None,
    on_work: Callable[[int], None] = lambda _: None,
) -> Root:
    prepared, options = lp.subproblem.prepared, options or MasterOptions()
    rounds: list[Round] = []

    def record(advanced: ColumnGeneration) -> None:
        seconds, advanced.seconds = advanced.seconds, dict.fromkeys(advanced.seconds, 0.0)
        bound = max(lp.bound, prepared.least_cost)
        algorithm = advanced.algorithm if advanced is lp else "leg-based"
        sizes = advanced.columns_solved, advanced.columns_added
        times = seconds["master"], seconds["pricing"], deadline.since_start
        rounds.append(Round(algorithm, advanced.objective, bound, *sizes, *times))
        on_round(rounds[-1])

    problem, scale, allowance = prepared.problem, prepared.scale(prepared.least_cost), math.inf
    if not (on_some_string(problem).any(axis=0) | problem.optional).all():
        lp.bound = math.inf
    elif options.algorithm is None and starts_by_layers(problem):
        for so_far in solve_by_layers(lp, CLOSE_ENOUGH * scale, deadline, has_prices=has_prices):
            record(lp)
            on_layers(so_far)
        allowance = 0 if is_large(problem) else max(2 * lp.work, LEAST_STRING_WORK)
    elif options.algorithm is None and not has_prices:
        for legs in start_from_legs(lp, deadline):
            lp.work += legs.collect_work()
            record(legs)

    tolerance, work, earlier = TOLERANCE * scale, 0, lp.collect_work()
    goal = Goal(tolerance, prepared.ceiling, deadline, exact=True, master=options, each=each)
    for advanced in rounds_towards(lp, goal) if allowance else ():
        work += advanced.collect_work()
        on_work(earlier + work)
        if advanced is not lp:
            continue
        record(lp)
        if not is_small(lp) and options.algorithm is None and not lp.is_exact and not lp.shortfall > NEGLIGIBLE:
            lp.is_exact = distance(lp, lp.bound) <= tolerance
            if distance(lp, lp.bound) <= tolerance * CLOSE_ENOUGH / TOLERANCE:
                allowance = min(allowance, work + max(work, LAST_DIGITS_WORK))
            if lp.is_exact or work > allowance:
                break

    if lp.bound >= prepared.ceiling:
        status, objective, bound = "infeasible", None, math.inf
    elif lp.is_exact and lp.shortfall <= NEGLIGIBLE:
        status, objective, bound = "optimal", lp.objective, max(lp.bound, prepared.least_cost)
    else:
        status, objective, bound = "stopped", None, max(lp.bound, prepared.least_cost)
    return Root(
        status, objective, bound, lp.strings, lp.values, lp.bound_duals, tuple(rounds), earlier + work, deadline.passed
    )


def bound_from_duals(subproblem: Subproblem, duals: Floats) -> float:
    """The bound that any dual prices prove, by pricing once."""
    return max(price(subproblem, duals).bound, subproblem.prepared.least_cost)
