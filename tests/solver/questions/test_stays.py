"""The matching at each station proves only what is true."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import polars as pl
from brute_force import brute_force
from longhaul.schemas.ingest import LegCosts, Legs, OptionalLegs
from longhaul.solver import stranded_legs, unmatched_legs
from longhaul.solver.lp import layered_rounds
from longhaul.solver.questions.stays import _unmatched, fewest_cancellations
from longhaul.tasks.arrays.case_arrays import build_problem
from small_cases import small_case
from stage_run import changed


def test_the_matching_is_a_largest_one():
    for pairs in np.random.default_rng(0).random((60, 5, 5)) < 0.35:
        assert _unmatched(pairs) == 5 - max(pairs[range(5), order].sum() for order in permutations(range(5)))


def test_no_plan_cancels_fewer_legs_than_the_bound():
    bounds = []
    for seed, hours in enumerate((14, 20, 26, 32, 40, 60)):
        tables, settings = small_case(seed)
        settings = changed(settings, maintenance={"max_elapsed_hours": hours})
        bounds.append(fewest_cancellations(build_problem(tables.__getitem__, settings)))
        prices = dict.fromkeys(OptionalLegs.polars_schema(), 0.0) | {"cost": 1.0}
        tables[OptionalLegs] = OptionalLegs.frame([prices | {"leg": leg} for leg in tables[Legs]["leg"]])
        tables[LegCosts] = tables[LegCosts].with_columns(cost=pl.lit(0.0))
        assert bounds[-1] <= round(brute_force(tables, settings).optimum)
    assert any(bounds)


def test_two_aircraft_cannot_both_take_the_early_flight_home():
    tables, settings = small_case(0)
    problem = build_problem(tables.__getitem__, settings)
    fleets, none = problem.fleet_count, np.full(6, -1)
    # The first two arrivals can make only the first departure in time, and the third arrival the other two.
    problem = replace(
        problem,
        origin=np.array([0, 0, 1, 0, 1, 1]),
        destination=np.array([1, 1, 0, 1, 0, 0]),
        departure=60 * np.array([0, 1, 6, 70, 76, 77]),
        block=np.full(6, 60),
        current_fleet=none,
        through_leg=none,
        cost=np.zeros((fleets, 6)),
        max_elapsed=np.full(fleets, 24 * 60),
        maintains=np.tile(np.arange(problem.station_count) == 0, (fleets, 1)),
    )
    assert not stranded_legs(problem, np.ones(6, np.bool_)).any()
    assert unmatched_legs(problem)[:, 1].tolist() == [1, 1]
    assert fewest_cancellations(problem) == 2


def test_a_large_case_strands_the_same_legs_without_pricing(monkeypatch):
    problems = []
    for seed in range(6):
        tables, settings = small_case(seed)
        settings = changed(settings, maintenance={"max_elapsed_hours": 14 + 3 * seed})
        problems.append(build_problem(tables.__getitem__, settings))
    priced = [stranded_legs(problem, ~problem.optional).tolist() for problem in problems]
    monkeypatch.setattr(layered_rounds, "MOST_LEGS_FOR_STRINGS", 0)
    assert all(map(layered_rounds.needs_no_strings, problems))
    assert priced == [stranded_legs(problem, ~problem.optional).tolist() for problem in problems]
    assert any(map(any, priced))
