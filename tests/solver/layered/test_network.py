"""The paths through a layered network, against a listing of every string."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from layered_cases import layers_of, listed, shuttle
from longhaul.solver import NONE, Strings
from longhaul.solver.layered.layers import Layers
from longhaul.solver.layered.network import Kind, LayeredNetwork
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.problem import WEEK
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.routing.hops import elapsed_minutes
from longhaul.solver.runtime.vectors import WIDTH

NAMES = ["elapsed", "both", "through_flights", "turns", "fleet_maintenance", "no_maintenance", "no_legs_fleet"]


def paths(network):
    """Each as a string, with the minutes for which its columns count an aircraft."""
    leaving = [np.flatnonzero(network.tail == node) for node in range(len(network.lines))]
    hops = [legs for _, legs in network.hops]

    def from_column(column, layer):
        kind, minutes = network.kind[column], network.minutes[column]
        legs = () if kind == Kind.WAITING else tuple(hops[network.item[column]])
        if kind in (Kind.LAST, Kind.ONLY):
            return [(legs, minutes)]
        return [(legs + rest, minutes + more) for rest, more in from_state(network.head[column] + layer)]

    @cache
    def from_state(state):
        node, layer = divmod(state, WIDTH)
        return [path for arc in leaving[node] if layer < network.open_layers[arc] for path in from_column(arc, layer)]

    starts = network.columns(Kind.FIRST, Kind.ONLY)
    found = [(network.hops.fleet[network.item[start]], *path) for start in starts for path in from_column(start, 0)]
    return Strings.of(path[:2] for path in found), np.array([path[2] for path in found])


def network_of(prepared, limits=None):
    return LayeredNetwork(Subproblem(prepared), layers_of(prepared, limits))


@pytest.mark.parametrize("name", NAMES)
def test_relaxed_layers_admit_every_legal_string_and_count_its_aircraft(name):
    for seed in range(6):
        prepared, legal = listed(name, seed)
        strings, minutes = paths(network := network_of(prepared))
        if not prepared.problem.maintained:
            legal = legal[legal.among(network.hops)]
        assert legal.among(strings).all()
        start, end = (network.subproblem.time_lines.last_minute[node] for node in network.subproblem.ends(legal))
        assert (minutes[legal.places_in(strings)] == end - start + WEEK * prepared.crossings(legal)).all()


@pytest.mark.parametrize("name", ["elapsed", "through_flights", "turns"])
def test_restricted_layers_admit_only_legal_strings(name):
    for seed in range(6):
        prepared, legal = listed(name, seed)
        strings, _ = paths(network_of(prepared, prepared.problem.max_elapsed))
        assert len(strings)
        assert strings.among(legal).all()


@pytest.mark.parametrize(("hours", "trips"), [(20, 150), (30, 100), (90, 30), (168, 18)])
@pytest.mark.parametrize("seed", range(2))
def test_both_hold_where_spans_are_merged(hours, trips, seed):
    prepared = PreparedProblem.of(problem := shuttle(seed, trips, 60 * hours))
    relaxed, restricted = network_of(prepared), network_of(prepared, problem.max_elapsed)
    for network in (relaxed, restricted):
        assert ((network.layers.begun >= 0) & (network.layers.begun < WEEK)).sum() < trips
        assert (network.head[: network.arcs] % WIDTH + network.open_layers).max() <= WIDTH

    # There are too many strings to list. Whether one is admitted depends on its ends, so a round trip joins each two.
    out, back = np.flatnonzero(problem.origin == 0), np.flatnonzero(problem.origin == 1)
    strings = Strings.of((0, (first, last)) for first in out for last in back)
    is_legal = prepared.is_legal(strings)
    is_relaxed, is_restricted = (admits_round_trips(network, strings) for network in (relaxed, restricted))
    assert (is_restricted <= is_legal).all()
    assert (is_legal <= is_relaxed).all()
    assert 0.7 * is_legal.sum() < is_restricted.sum()


def admits_round_trips(network, strings):
    """Leave, wait until the leg back departs, and take it."""
    firsts = network.column_of(Kind.FIRST, strings.fleet, strings.first)
    lasts = network.column_of(Kind.LAST, strings.fleet, strings.last)
    waiting = {network.tail[arc]: arc for arc in network.columns(Kind.WAITING)}

    def admits(first, last):
        node, layer = divmod(network.head[first], WIDTH)
        while node != network.tail[last]:
            if node not in waiting or layer >= network.open_layers[waiting[node]]:
                return False
            node, layer = divmod(network.head[waiting[node]] + layer, WIDTH)
        return layer < network.open_layers[last]

    return np.array([NONE not in ends and admits(*ends) for ends in zip(firsts, lasts, strict=True)])


def test_a_shorter_limit_than_the_rule_is_kept():
    prepared, legal = listed("elapsed", 1)
    limits = prepared.problem.max_elapsed * 2 // 3
    strings, _ = paths(network_of(prepared, limits))
    joined = strings[strings.lengths > 1]
    assert 0 < len(joined) < (legal.lengths > 1).sum()
    assert (elapsed_minutes(prepared.problem, joined) <= limits[joined.fleet]).all()


def test_a_fleet_on_which_no_string_begins_still_has_a_span():
    problem = listed("elapsed", 1)[0].problem
    problem = replace(problem, maintains=problem.maintains & False)
    layers, fleets = Layers.of(problem, problem.permitted, problem.permitted), np.arange(problem.fleet_count)
    assert (layers.span(fleets, 5 + WEEK + 0 * fleets) - layers.span(fleets, 5 + 0 * fleets) == 1).all()
