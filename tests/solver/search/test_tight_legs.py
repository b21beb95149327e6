"""Legs that are hard to fit in: on a string that takes the whole elapsed limit, or on a small fleet."""

from dataclasses import replace

import numpy as np
import pytest
from layered_cases import shuttle
from longhaul.solver import NONE, WEEK, Deadline, Plan, SearchOptions
from longhaul.solver.lp.column_generation import ColumnGeneration
from longhaul.solver.lp.root import solve_root
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.search.layered_attempts import _first_flow, pair_reduced_costs
from longhaul.solver.search.neighbourhoods import Surroundings, choose, of_fleets_for_unflown
from longhaul.solver.search.tight_legs import strings_for_tight_legs
from longhaul.solver.search.turns import search

LIMIT = 5000


def with_a_long_stay(problem, start):
    """A third station, and two aircraft's trips through the second one. Only the later trip can make the stay."""
    legs = [(0, 1, start - 300), (0, 1, start), (1, 2, start + 200), (2, 1, start + LIMIT - 300)]
    legs += [(1, 0, start + LIMIT - 100), (1, 0, start + LIMIT + 200)]
    origin, destination, departure = np.array(legs).T
    none = np.full(len(legs), NONE)
    return replace(
        problem,
        origin=np.append(problem.origin, origin),
        destination=np.append(problem.destination, destination),
        departure=np.append(problem.departure, departure),
        block=np.append(problem.block, np.full(len(legs), 100)),
        current_fleet=np.append(problem.current_fleet, none),
        through_leg=np.append(problem.through_leg, none),
        cost=np.hstack((problem.cost, np.full((2, len(legs)), 1500.0))),
        turn=np.full((2, 3), 30),
        maintains=np.array([[True, False, False]] * 2),
        slots=np.append(problem.slots, problem.slots[0]),
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_draft_is_given_a_layer_for_the_only_string_of_a_missing_leg(seed):
    start, random = 1005 + 700 * seed, np.random.default_rng(seed)
    prepared = PreparedProblem.of(with_a_long_stay(shuttle(seed, 80, LIMIT), start))
    root = ColumnGeneration(Subproblem(prepared))
    solve_root(root, Deadline())
    draft = search(root, SearchOptions(gap=0.05, threads=1), Deadline()).plan.strings
    stay = list(range(prepared.problem.leg_count - 5, prepared.problem.leg_count - 1))
    draft = Plan.of(prepared, draft[draft.first != stay[0]])
    root.values[root.strings.first == stay[0]] = 0

    needed = strings_for_tight_legs(root.subproblem, root, draft, 1e6, random)
    assert stay in [legs.tolist() for legs in np.split(needed.legs, needed.start[1:-1])]
    assert prepared.is_legal(needed).all()
    flow = _first_flow(root.subproblem, root, pair_reduced_costs(root), random, draft, prepared.problem.max_elapsed)
    layers, fleets = flow.network.layers, needed.fleet[needed.first == stay[0]]
    assert (layers.begun[layers.span(fleets, np.full(len(fleets), start))] % WEEK == start).all()


def test_a_repair_frees_first_the_fleets_that_may_fly_the_missing_leg():
    problem = shuttle(0, 20, LIMIT)
    root = ColumnGeneration(Subproblem(PreparedProblem.of(problem)))
    solve_root(root, Deadline())
    strings = search(root, SearchOptions(gap=0.05, threads=1), Deadline()).plan.strings
    lost = np.arange(len(strings)) == np.flatnonzero(strings.fleet == 1)[0]
    problem.cost[0, strings[lost].legs] = np.inf
    root = ColumnGeneration(Subproblem(PreparedProblem.of(replace(problem))))
    draft = Plan.of(root.subproblem.prepared, strings[~lost])
    own = draft.strings.fleet == 1
    around = Surroundings(draft, root, np.random.default_rng(0))
    assert 0 < own.sum() < len(own)
    assert (choose(of_fleets_for_unflown, around, draft.strings.lengths[own].sum()) == own).all()
