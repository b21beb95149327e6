"""Small cases for the layered network, which the solver would otherwise keep for whole airlines."""

from dataclasses import replace
from functools import cache

import numpy as np
from brute_force import list_strings
from longhaul.schemas.ingest import Fleets
from longhaul.solver import NONE, Deadline, SearchOptions, Strings, bounding
from longhaul.solver.layered.layers import Layers
from longhaul.solver.lp import layered_rounds
from longhaul.solver.lp.column_generation import ColumnGeneration
from longhaul.solver.lp.root import solve_root
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.problem import WEEK
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.search import layered_attempts
from longhaul.solver.search.turns import search
from longhaul.solver.warm_up import round_trip
from longhaul.tasks.arrays.case_arrays import build_problem
from small_cases import ADDITIONS, FEATURES, small_case

# The most legs that are solved by strings, and the fewest that have a first plan sought by layers.
PATHS = {"strings": (2000, 250), "both": (2000, 0), "layers": (0, 0)}


def take_path(monkeypatch, path):
    """Treat every case as a small one, as a long-haul network or as a whole airline."""
    most, fewest = PATHS[path]
    monkeypatch.setattr(layered_rounds, "MOST_LEGS_FOR_STRINGS", most)
    monkeypatch.setattr(bounding, "SLOW_LP_WORK", 0)
    for module in (bounding, layered_rounds, layered_attempts):
        monkeypatch.setattr(module, "FEWEST_LEGS", fewest)


def prepared_of(tables, settings):
    return PreparedProblem.of(build_problem(tables.__getitem__, settings))


@cache
def listed(name, seed):
    """A named small case, and every legal string of it."""
    tables, settings = small_case(seed, **(FEATURES | ADDITIONS)[name])
    prepared, fleets = prepared_of(tables, settings), tables[Fleets]["fleet"].to_list()
    strings = Strings.of((fleets.index(string.fleet), string.legs) for string in list_strings(tables, settings))
    # The listing also has fleets with no aircraft, and strings that join a through flight halfway.
    return prepared, strings[prepared.is_legal(strings)]


def layers_of(prepared, limits=None):
    return Layers.of(prepared.problem, prepared.root.permitted, prepared.root.permitted, limits)


def shuttle(seed, trips, max_elapsed):
    """Round trips from one base at random times: more starts within the limit than there are layers."""
    random, out = np.random.default_rng(seed), np.arange(2 * trips) < trips
    return replace(
        round_trip(),
        origin=1 - out.astype(np.int64),
        destination=out.astype(np.int64),
        departure=random.choice(WEEK // 10, 2 * trips, replace=False) * 10,
        block=random.integers(4, 30, 2 * trips) * 10,
        current_fleet=np.full(2 * trips, NONE),
        through_leg=np.full(2 * trips, NONE),
        cost=random.uniform(1000, 2000, (2, 2 * trips)),
        aircraft=np.full(2, trips),
        check_minutes=np.full(2, 480),
        max_elapsed=np.full(2, max_elapsed),
        turn=np.full((2, 2), 30),
    )


@cache
def planned(name, seed):
    """A named small case that has a plan, and its best one."""
    prepared = listed(name, seed)[0]
    root = ColumnGeneration(Subproblem(prepared))
    solve_root(root, Deadline())
    return prepared, search(root, SearchOptions(gap=0, threads=1), Deadline()).plan
