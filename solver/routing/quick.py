"""Route a whole fleeting in one call."""

from typing import NamedTuple

import numpy as np

from ..model.problem import NONE, Flags, Ints, Problem
from ..model.strings import Strings
from .hops import coherent_fleets
from .router import Router, groups_of

EFFORT = 400  # moves for each leg: some tens of milliseconds for a fleet of 1,000 legs that is not routed sooner


class Routed(NamedTuple):
    strings: Strings  # all legal and within the hangars; they cover every leg of each fleet that succeeded
    succeeded: Flags  # [fleet]: routed with no more aircraft than it has. False proves nothing.
    moves: int


def route_quickly(
    problem: Problem, fleeting: Ints, seed: int = 0, effort: int = EFFORT, hint: Strings | None = None
) -> Routed:
    """Seek legal strings for a fleeting, which has NONE for each leg that is not flown.

    `effort` is the most moves for each leg. The checks and connections of `hint` are the start, whatever its fleets
    and however little it covers. A fleet that is not one of `coherent_fleets` gets no strings.
    """
    succeeded, strings, moves = coherent_fleets(problem, fleeting), Strings.of(), 0
    coherent = np.where(succeeded[fleeting], fleeting, NONE)
    for fleets in groups_of(problem, coherent):
        router = Router(problem, coherent, fleets, seed, hint)
        hopeless = (router.fewest_possible > problem.aircraft)[fleets].all()
        if router.route(problem.aircraft, effort // 10 if hopeless else effort):
            router.economise(fleets[problem.aircraft_cost[fleets] > 0], effort // 4)
        strings, moves = strings + router.legal_strings(), moves + router.moves_made
        succeeded &= router.aircraft <= problem.aircraft
    succeeded[fleeting[(fleeting != NONE) & (strings.fleeting(problem.leg_count) == NONE)]] = False
    return Routed(strings, succeeded, moves)
