"""A pair that is ruled out can prove that there is no plan, so none may be ruled out wrongly."""

from dataclasses import replace

import numpy as np
import pytest
from layered_cases import listed
from longhaul.solver.pricing.reach import on_some_string


def pairs_of(prepared, strings):
    pairs = np.zeros_like(prepared.root.permitted)
    pairs[strings.leg_fleet, strings.legs] = True
    return pairs


@pytest.mark.parametrize("name", ["both", "max_cycles", "through_flights", "fleet_maintenance", "no_maintenance"])
def test_no_pair_on_a_legal_string_is_ruled_out(name):
    for seed in range(8):
        prepared, strings = listed(name, seed)
        assert on_some_string(prepared.problem)[strings.leg_fleet, strings.legs].all()


@pytest.mark.parametrize("name", ["elapsed", "turns", "locks", "unbalanced"])
def test_under_an_elapsed_limit_alone_every_other_pair_is_ruled_out(name):
    ruled_out = 0
    for seed in range(8):
        prepared, strings = listed(name, seed)
        possible = on_some_string(prepared.problem) & prepared.root.permitted
        assert (possible == pairs_of(prepared, strings)).all()
        ruled_out += (prepared.root.permitted & ~possible).sum()
    assert ruled_out


@pytest.mark.parametrize("limit", ["max_elapsed", "max_flying", "max_cycles"])
def test_each_limit_rules_out_pairs_by_itself(limit):
    problem = listed("elapsed", 1)[0].problem
    assert on_some_string(problem).any()
    assert not on_some_string(replace(problem, **{limit: 0 * problem.aircraft})).any()


def test_a_fleet_with_no_base_flies_nothing():
    problem = listed("elapsed", 1)[0].problem
    maintains = problem.maintains.copy()
    maintains[0] = False
    possible = on_some_string(replace(problem, maintains=maintains))
    assert not possible[0].any()
    assert (possible[1:] == on_some_string(problem)[1:]).all()
