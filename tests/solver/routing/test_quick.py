from dataclasses import replace

import numpy as np
import pytest
from longhaul.solver import NONE, Deadline, SearchOptions, route_fleeting, route_quickly
from routed_cases import RULES, judged, planted


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(3))
def test_a_fleeting_with_no_room_to_spare_is_routed(rule, seed):
    problem, _ = planted(seed, rule)
    strings, succeeded, _ = route_quickly(problem, problem.current_fleet, seed, effort=5000)
    assert succeeded.all()
    assert not judged(problem, strings).faults
    assert (strings.fleeting(problem.leg_count) == problem.current_fleet).all()


@pytest.mark.parametrize("rule", RULES)
def test_a_whole_hint_needs_no_moves_and_overlapping_ones_do_no_harm(rule):
    problem, plan = planted(5, rule, aircraft=8)
    strings, succeeded, _ = route_quickly(problem, problem.current_fleet, effort=0, hint=plan)
    assert succeeded.all()
    assert not judged(problem, strings).faults
    other = route_quickly(problem, problem.current_fleet, seed=1).strings
    strings, succeeded, _ = route_quickly(
        problem, problem.current_fleet, effort=50, hint=plan[np.arange(0, len(plan), 2)] + other
    )
    assert succeeded.all() == (not judged(problem, strings).faults)


@pytest.mark.parametrize("rule", ["elapsed", "through", "hangars"])
def test_a_failure_still_gives_legal_strings_within_the_hangars(rule):
    problem, _ = planted(0, rule)
    problem = replace(problem, max_elapsed=problem.max_elapsed // np.array([2, 1]))
    strings, succeeded, _ = route_quickly(problem, problem.current_fleet)
    plan = judged(replace(problem, aircraft=10 * problem.aircraft), strings)
    assert not succeeded[0]
    assert 0 < plan.open_legs < problem.leg_count
    assert plan.excess == 0


def test_each_fleet_gets_its_own_verdict():
    problem, _ = planted(1, fleets=4)
    fleeting = np.where(problem.current_fleet == 3, NONE, problem.current_fleet)
    fleeting[np.flatnonzero(fleeting == 0)[0]] = NONE
    problem = replace(problem, aircraft=np.array([4, 1, 4, 0]))
    assert route_quickly(problem, fleeting, effort=5000).succeeded.tolist() == [False, False, True, True]
    verdict = route_fleeting(problem, fleeting, SearchOptions(), Deadline())
    assert [routing.finding for routing in verdict.routings] == ["unbalanced", "too_few", "routed", "routed"]


def test_spare_aircraft_make_room_for_longer_checks():
    problem, _ = planted(2)
    problem = replace(problem, check_minutes=problem.check_minutes + 1440)
    assert not route_quickly(problem, problem.current_fleet).succeeded.any()
    problem = replace(problem, aircraft=3 * problem.aircraft)
    strings, succeeded, _ = route_quickly(problem, problem.current_fleet)
    assert succeeded.all()
    assert not judged(problem, strings).faults


def test_a_seed_gives_the_same_strings():
    problem, _ = planted(3, aircraft=8)
    first, again, other = (list(route_quickly(problem, problem.current_fleet, seed).strings) for seed in (1, 1, 2))
    assert first == again != other
