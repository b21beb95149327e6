"""The whole method in one call, for side problems that ask how many aircraft are needed."""

import math
from dataclasses import replace

import numpy as np

from ..lp.column_generation import ColumnGeneration
from ..lp.convergence import Goal, converge
from ..lp.layered_rounds import is_large, solve_by_layers
from ..lp.leg_model import start_from_legs
from ..model.prepared import PreparedProblem
from ..model.problem import Ints, Problem
from ..model.subproblem import Subproblem
from ..runtime.deadline import Deadline
from ..runtime.options import SearchOptions
from ..search.result import Result
from ..search.turns import search

WHOLE = 0.999  # an absolute gap that proves a count optimal
ROOT_ROUNDS = 300
COUNT_TOLERANCE = 0.05
ROUGH = 10  # in units: the tolerance of an LP that is only to be rounded
FEASIBLE = 0.01  # with no costs, the LP is taken to have a solution once it is this close to one


def without_costs(problem: Problem) -> Problem:
    """The same plans, all for nothing."""
    return replace(
        problem.routing_only(),
        cost=np.where(problem.permitted, 0.0, np.inf),
        aircraft_cost=0 * problem.aircraft_cost,
        unflown_cost=np.where(problem.optional, 0.0, np.inf) if problem.optional.any() else None,
    )


def drawn_to(problem: Problem, fleeting: Ints) -> Problem:
    """The same plans, at about 1 for each leg that leaves this fleeting. Without costs, a large LP is far slower."""
    free = without_costs(problem)
    moves = np.arange(problem.fleet_count)[:, None] != fleeting
    return replace(free, cost=free.cost + moves * np.random.default_rng(0).uniform(0.5, 1.5, moves.shape))


def layered_root(problem: Problem, deadline: Deadline, *, closely: bool = False) -> ColumnGeneration:
    """The LP of a large case. Unless `closely`, it is solved only until it can be rounded or is proven infeasible."""
    root = ColumnGeneration(Subproblem(PreparedProblem.of(problem)))
    for rounds in solve_by_layers(root, ROUGH * root.unit, deadline):
        if not closely and rounds.is_fair_start:
            rounds.hand_over()
            break
    return root


def lp_is_infeasible(problem: Problem, deadline: Deadline) -> bool:
    """True is proven. False says only that no proof was found."""
    if is_large(problem):
        root = layered_root(drawn_to(problem, problem.current_fleet), deadline)
        return root.bound >= root.subproblem.prepared.ceiling
    prepared = PreparedProblem.of(without_costs(problem))
    return _rough_root(prepared, deadline).bound >= prepared.ceiling


def solve_for_count(problem: Problem, options: SearchOptions, deadline: Deadline) -> Result:
    """Solve a problem whose objective is a whole number."""
    prepared = PreparedProblem.of(problem)
    root = _rough_root(prepared, deadline)
    if root.bound >= prepared.ceiling:
        return Result(None, math.inf, "exhausted", 0, ())
    root.bound = max(root.bound, 0)
    return search(root, replace(options, gap=0, absolute_gap=WHOLE), deadline)


def _rough_root(prepared: PreparedProblem, deadline: Deadline) -> ColumnGeneration:
    root = ColumnGeneration(Subproblem(prepared))
    has_costs = prepared.cost.any() or 0 < prepared.problem.extra_aircraft_cost < math.inf
    if is_large(prepared.problem):
        for _ in solve_by_layers(root, COUNT_TOLERANCE, deadline):
            pass
        return root
    for _ in start_from_legs(root, deadline, COUNT_TOLERANCE) if has_costs else ():
        pass
    converge(root, Goal(COUNT_TOLERANCE if has_costs else FEASIBLE, prepared.ceiling, deadline, ROOT_ROUNDS))
    return root
