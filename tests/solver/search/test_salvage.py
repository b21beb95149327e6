"""Any fleeting gives a legal plan where legs may be cancelled, and a legal draft elsewhere."""

from dataclasses import replace

import numpy as np
import pytest
from layered_cases import prepared_of
from longhaul.solver import NONE, Deadline
from longhaul.solver.lp.column_generation import ColumnGeneration
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.search.neighbourhoods import KINDS, Surroundings, choose
from longhaul.solver.search.salvage import salvaged
from routed_cases import RULES, planted
from small_cases import small_case


def cancellable(problem, **changes):
    return PreparedProblem.of(replace(problem, unflown_cost=np.full(problem.leg_count, 1e6), **changes))


def fleeting_kept(prepared, fleeting, hint=None):
    plan, _ = salvaged(prepared, fleeting, 0, Deadline(0), hint)
    assert prepared.is_legal(plan.strings).all()
    assert (plan.imbalance, plan.excess) == (0, 0)
    assert len(set(plan.strings.legs)) == len(plan.strings.legs)
    return plan.strings.fleeting(len(fleeting))


@pytest.mark.parametrize("rule", RULES)
def test_a_fleeting_that_can_be_flown_is_kept_whole(rule):
    problem, plan = planted(0, rule)
    assert (fleeting_kept(cancellable(problem), problem.current_fleet, plan) == problem.current_fleet).all()


@pytest.mark.parametrize("fault", ["unbalanced", "too few aircraft", "unroutable"])
@pytest.mark.parametrize("seed", range(3))
def test_only_the_fleet_at_fault_gives_up_legs_and_it_keeps_some(fault, seed):
    problem, plan = planted(seed)
    fleeting, first = problem.current_fleet.copy(), np.arange(problem.fleet_count) == 0
    if fault == "unbalanced":
        fleeting[np.flatnonzero((fleeting == 0) & (problem.origin != problem.destination))[0]] = NONE
    elif fault == "too few aircraft":
        problem = replace(problem, aircraft=problem.aircraft - first)
    else:
        problem = replace(problem, check_minutes=problem.check_minutes + 1440 * first)
    kept = fleeting_kept(cancellable(problem), fleeting, plan[plan.all(fleeting[plan.legs] != NONE)])
    assert ((kept == problem.current_fleet) | ((kept == NONE) & (problem.current_fleet == 0))).all()
    assert 0 < (kept == 0).sum() < (fleeting == 0).sum()


@pytest.mark.parametrize(
    "rule", ["hangars", "locks", "max_changes", "through_flights", "no_aircraft_fleet", "max_cycles", "mixed_rules"]
)
@pytest.mark.parametrize("may_cancel", [True, False])
def test_any_fleeting_at_all_gives_strings_that_keep_the_rules(rule, may_cancel):
    flown = 0
    for seed in range(4):
        prepared = prepared_of(*small_case(seed, cancel_penalty=may_cancel, **{rule: True}))
        problem, random = prepared.problem, np.random.default_rng(seed)
        anyhow = random.integers(NONE, problem.fleet_count, problem.leg_count)
        nearly = np.where(random.random(problem.leg_count) < 0.1, anyhow, problem.current_fleet)
        for fleeting in (anyhow, nearly, *(np.full(problem.leg_count, fleet) for fleet in (NONE, 0, 1))):
            kept = fleeting_kept(prepared, fleeting)
            assert ((kept == fleeting) | (kept == NONE)).all()
            flown += (kept != NONE).sum()
    assert flown


def test_half_a_through_flight_is_not_flown_even_if_it_balances():
    problem, plan = planted(0)
    # The other fleet's legs are left out, and one of them is made to go on from one of the first fleet's.
    fleeting, through_leg = np.where(problem.current_fleet == 0, 0, NONE), problem.through_leg.copy()
    joins = (problem.destination[:, None] == problem.origin) & (fleeting[:, None] == 0) & (fleeting == NONE)
    leg, through_leg[leg] = np.argwhere(joins)[0]
    assert fleeting_kept(cancellable(problem, through_leg=through_leg), fleeting, plan)[leg] == NONE


def test_a_plan_that_cancels_everything_has_neighbourhoods():
    prepared = prepared_of(*small_case(1, cancel_penalty=True))
    plan, _ = salvaged(prepared, np.full(prepared.problem.leg_count, NONE), 0, Deadline())
    around = Surroundings(plan, ColumnGeneration(Subproblem(prepared)), np.random.default_rng(0))
    assert [len(choose(kind, around, 10)) for kind in KINDS] == [0] * len(KINDS)
