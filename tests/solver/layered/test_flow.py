"""The layered LP's value, against the LPs of the brute force, and strings to a flow and back."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import brute_force
from layered_cases import layers_of, listed, planned, shuttle
from longhaul.solver import Deadline
from longhaul.solver.layered import flow as flow_module
from longhaul.solver.layered import paths, pdhg
from longhaul.solver.layered.flow import Flow
from longhaul.solver.layered.layers import Layers
from longhaul.solver.layered.network import Kind, LayeredNetwork, held_to
from longhaul.solver.layered.paths import load_strings, widest_paths
from longhaul.solver.lp.column_generation import ColumnGeneration
from longhaul.solver.lp.root import solve_root
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.problem import WEEK
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.warm_up import round_trip
from small_cases import ADDITIONS, FEATURES, small_case

CLOSE = 0.02  # in units: the method is of first order, and in single precision


def flow_of(subproblem, limits=None):
    prepared = subproblem.prepared
    return Flow(LayeredNetwork(subproblem, layers_of(prepared, limits)), 1000 * prepared.unit)


def solved(flow):
    for _ in range(150):
        flow.round()
    assert flow.violation < 0.01
    return flow


def lp_value(name, seed, **switches):
    return brute_force(*small_case(seed, **(FEATURES | ADDITIONS)[name], **switches)).lp_value


@pytest.mark.parametrize(
    "name", ["elapsed", "through_flights", "hangars", "aircraft_cost", "max_changes", "no_maintenance", "unbalanced"]
)
@pytest.mark.parametrize("seed", [1, 2])
def test_with_a_span_for_each_start_it_is_the_string_lp(name, seed):
    flow, expected = solved(flow_of(Subproblem(listed(name, seed)[0]))), lp_value(name, seed)
    if expected is None:
        assert flow.shortfall > 0.01
    else:
        assert flow.objective == pytest.approx(expected, abs=CLOSE * flow.unit)


@pytest.mark.parametrize("name", ["both", "max_cycles"])
@pytest.mark.parametrize("seed", [1, 4])
def test_under_other_limits_it_lies_between_the_leg_lp_and_the_string_lp(name, seed):
    flow = solved(flow_of(Subproblem(listed(name, seed)[0])))
    lowest, highest = lp_value(name, seed, maintenance=False), lp_value(name, seed)
    assert lowest - CLOSE * flow.unit <= flow.objective <= highest + CLOSE * flow.unit


def test_with_merged_spans_the_string_lp_lies_between_the_relaxed_and_the_restricted():
    problem = replace(shuttle(0, 40, 96 * 60), aircraft_cost=np.full(2, 3000.0))
    whole, legs = (Subproblem(PreparedProblem.of(replace(problem, maintained=on))) for on in (True, False))
    by_strings, by_legs = (solve_root(ColumnGeneration(model), Deadline()).objective for model in (whole, legs))
    relaxed, restricted = (solved(flow_of(whole, limits)).objective for limits in (None, problem.max_elapsed))
    assert (np.diff([by_legs, relaxed, by_strings, restricted]) > -CLOSE * whole.prepared.unit).all()


@pytest.mark.parametrize("name", ["elapsed", "through_flights", "aircraft_cost", "no_maintenance"])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_plan_becomes_a_flow_and_comes_back(name, seed):
    prepared, plan = planned(name, seed)
    flow = flow_of(Subproblem(prepared), prepared.problem.max_elapsed)
    load_strings(flow, plan.strings, np.ones(len(plan.strings)))
    flow.advance(0, 1)
    flow.measure()
    assert flow.violation - flow.excess < 1e-3
    assert flow.amounts()[prepared.measures.flown] == pytest.approx(plan.amounts[prepared.measures.flown])

    narrower = LayeredNetwork(held_to(flow.subproblem, plan.amounts[prepared.measures.flown] > 0), layers_of(prepared))
    for each in (flow, flow.moved_to(narrower)):
        strings, values = widest_paths(each)
        assert prepared.is_legal(strings).all()
        assert sorted(strings.legs) == sorted(plan.strings.legs)
        assert (strings.fleeting(len(strings.legs)) == plan.strings.fleeting(len(strings.legs))).all()
        assert values == pytest.approx(1)


@pytest.mark.parametrize("name", ["elapsed", "aircraft_cost", "hangars", "fleet_station_penalty"])
@pytest.mark.parametrize("seed", [2, 4])
def test_fixed_strings_count_as_in_the_string_lp(name, seed):
    prepared, plan = planned(name, seed)
    for step in (2, 1):  # half of them, and all
        subproblem = Subproblem(prepared, fixed=plan.strings[np.arange(0, len(plan.strings), step)])
        flow, expected = solved(flow_of(subproblem)), solve_root(ColumnGeneration(subproblem), Deadline()).objective
        assert flow.objective == pytest.approx(expected, abs=CLOSE * flow.unit)
        assert not np.isin(widest_paths(flow)[0].legs, subproblem.fixed.legs).any()


@pytest.mark.parametrize("name", ["elapsed", "through_flights", "aircraft_cost"])
def test_a_pairs_reduced_cost_is_that_of_its_cheapest_string(name):
    prepared, strings = listed(name, 1)
    flow = flow_of(whole := Subproblem(prepared))
    duals = solve_root(ColumnGeneration(whole), Deadline()).duals
    flow.take_duals(duals)
    by_string, expected = whole.matrix(strings, 1).reduced_costs(duals), np.full(whole.permitted.shape, np.inf)
    np.minimum.at(expected, (strings.leg_fleet, strings.legs), by_string[whole.first_string :].repeat(strings.lengths))
    assert flow.duals == pytest.approx(duals, abs=1e-3 * flow.unit)
    assert flow.pair_reduced_costs() == pytest.approx(expected / flow.unit, abs=1e-3)


@pytest.fixture
def plain_python(monkeypatch):
    """Compiled kernels check no bounds. NumPy does, and a vector that runs off the end has the wrong shape."""
    sweeps = "cheapest_through", "fill_waiting", "reduce_costs", "shortest_paths"
    kernels = {pdhg: ("begin", "iterate", "primal_distance", "add_up"), flow_module: sweeps, paths: ("_follow",)}
    for module, names in kernels.items():
        for name in names:
            monkeypatch.setattr(module, name, getattr(getattr(module, name), "py_func", getattr(module, name)))


ODD = {
    "as it is": lambda problem: {},
    "no permitted pair": lambda problem: {"cost": problem.cost + np.inf},
    "no base": lambda problem: {"maintains": problem.maintains & False},
    "no aircraft": lambda problem: {"aircraft": 0 * problem.aircraft},
    "no maintenance": lambda problem: {"maintained": False},
    "no costs": lambda problem: {"cost": 0 * problem.cost},
    "a limit of a minute": lambda problem: {"max_elapsed": 0 * problem.max_elapsed + 1},
    "checks of no time": lambda problem: {"check_minutes": 0 * problem.check_minutes},
    "checks of six days": lambda problem: {"check_minutes": 18 * problem.check_minutes},
}


@pytest.mark.usefixtures("plain_python")
@pytest.mark.parametrize("odd", ODD)
def test_the_kernels_stay_within_their_arrays(odd):
    problem = shuttle(0, 18, WEEK)
    prepared = PreparedProblem.of(replace(problem, **ODD[odd](problem)))
    flow = flow_of(whole := Subproblem(prepared))
    flow.take_duals(np.where(np.arange(whole.row_count) < len(whole.open_legs), 50 * flow.unit, 0))
    flow.advance(3, 1)
    flow.measure()
    moved = flow.moved_to(LayeredNetwork(whole, layers_of(prepared, prepared.problem.max_elapsed)))
    assert np.isfinite([flow.objective, *moved.values, *moved.prices]).all()
    assert (np.isfinite(moved.pair_reduced_costs()) <= whole.permitted).all()
    assert whole.admits(widest_paths(moved)[0]).all()


@pytest.mark.usefixtures("plain_python")
@pytest.mark.parametrize("uses", [1, 3])
def test_paths_that_fly_a_leg_twice_stay_within_their_arrays(uses):
    """Relaxed layers admit strings of more than a week."""
    problem = replace(round_trip(), departure=np.array([10, 600]))
    layers = Layers.of(problem, ~problem.permitted, ~problem.permitted)  # one span, which ends as the week does
    flow = Flow(LayeredNetwork(Subproblem(PreparedProblem.of(problem)), layers), 1)
    is_open = np.arange(flow.layered.shape[1]) < flow.network.open_layers[:, None]
    flow.layered[:] = is_open * np.where(flow.network.kind[: flow.network.arcs, None] == Kind.ONWARD, 99, 50)
    flow.sums[:] = 200
    strings, _ = widest_paths(flow, uses)
    assert strings.lengths.max() > 2
    assert len(strings) <= uses
