"""Have the compiled kernels ready before any clock starts."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from ..schemas.machine import usable_cores
from .lp.column_generation import ColumnGeneration, Pace
from .lp.layered_rounds import LayeredRounds
from .model.prepared import PreparedProblem
from .model.problem import NONE, UNLIMITED, WEEK, Problem
from .model.strings import Strings
from .model.subproblem import Subproblem
from .routing.quick import route_quickly
from .routing.returns import exchanges
from .runtime.rehearsal import compile_side_by_side, rehearse
from .search.coaxing import Coaxing

_loaded = Event()


def load_kernels(announce: Callable[[str], object] = lambda _: None) -> None:
    """The first use after an install compiles them, and says so. Later ones read them from disk."""
    if _loaded.is_set():
        return
    if wanted := rehearse(EXERCISES):
        began = time.monotonic()
        announce("compile: making the solver's machine code, once after an install")
        if usable_cores() > 1:
            compile_side_by_side(wanted)
        for exercise in EXERCISES:
            exercise()
        announce(f"compile: done in {time.monotonic() - began:.1f} s")
    _loaded.set()


def round_trip() -> Problem:
    """Two legs. It has two fleets, as arrays with a single row would hide their layout from Numba."""

    def each_leg(*values: int) -> np.ndarray:
        return np.array(values, np.int64)

    def each_fleet(value: int) -> np.ndarray:
        return np.full(2, value, np.int64)

    return Problem(
        origin=each_leg(0, 1),
        destination=each_leg(1, 0),
        departure=each_leg(0, 600),
        block=each_leg(300, 300),
        current_fleet=each_leg(NONE, NONE),
        through_leg=each_leg(NONE, NONE),
        cost=np.zeros((2, 2)),
        aircraft=each_fleet(1),
        aircraft_cost=np.zeros(2),
        check_minutes=each_fleet(0),
        max_elapsed=each_fleet(WEEK),
        max_flying=each_fleet(UNLIMITED),
        max_cycles=each_fleet(UNLIMITED),
        turn=np.zeros((2, 2), np.int64),
        maintains=np.array([[True, False], [True, False]]),
        slots=np.full(2, UNLIMITED),
    )


def _column_generation() -> None:
    prepared = PreparedProblem.of(round_trip())
    lp = ColumnGeneration(Subproblem(prepared))
    lp.rough_round(Pace(spare_row=True))
    lp.moved_to(Subproblem(prepared))
    next(Coaxing(lp, np.random.default_rng(0)).rounds())


def _layers() -> None:
    rounds = LayeredRounds(ColumnGeneration(Subproblem(PreparedProblem.of(round_trip()))))
    rounds.flow.advance(1, 1)
    rounds.flow.measure()
    rounds.flow.moved_to(rounds.flow.network).pair_reduced_costs()
    rounds.hand_over()


def _routing() -> None:
    route_quickly(round_trip(), np.zeros(2, np.int64), effort=0)


def _tidying() -> None:
    strings = Strings.of([(0, [0, 1])])
    strings.places_in(strings)
    exchanges(replace(round_trip(), current_fleet=np.ones(2, np.int64)), strings, (0, 1), NONE, checked=True)


# Between them they call every kernel that a solve is likely to need. Each must be tiny: it is also run as plain Python.
EXERCISES = (_column_generation, _layers, _routing, _tidying)
