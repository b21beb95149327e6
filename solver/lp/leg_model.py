"""The LP without maintenance. It is soon solved, and its prices bound the string model too."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..model.prepared import PreparedProblem
from ..model.problem import NONE, Floats
from ..model.subproblem import Subproblem
from ..pricing.reduced_costs import settle_ground_arcs
from ..runtime.deadline import Deadline
from .column_generation import ColumnGeneration
from .convergence import Goal, rounds_towards

TOLERANCE = 2e-4  # relative; maintenance will move the prices by more
ROUNDS = 100
FEWEST_LEGS = 250  # with fewer, the string model is solved as soon


def start_from_legs(lp: ColumnGeneration, deadline: Deadline, tolerance: float = 0) -> Iterator[ColumnGeneration]:
    """Yield the leg-based LP after each of its rounds. Then give `lp` its prices, and the bound that they prove."""
    whole = lp.subproblem
    if not whole.prepared.problem.maintained or len(whole.open_legs) < FEWEST_LEGS:
        return
    prepared = PreparedProblem.of(replace(whole.prepared.problem, maintained=False))
    legs = ColumnGeneration(Subproblem(prepared))
    tolerance = tolerance or TOLERANCE * prepared.scale(prepared.least_cost)
    for advanced in rounds_towards(legs, Goal(tolerance, prepared.ceiling, deadline, ROUNDS)):
        if advanced is legs:
            yield legs
    if legs.bound < prepared.ceiling:
        lp.duals, lp.sides, lp.penalty = _as_string_prices(legs, whole), legs.sides, legs.penalty
        lp.price()


def _as_string_prices(legs: ColumnGeneration, whole: Subproblem) -> Floats:
    """A string costs what its legs and its waits do there, so none has a lower reduced cost than they."""
    theirs, ours, station_count = legs.subproblem.time_lines, whole.time_lines, whole.prepared.problem.station_count
    prices = legs.subproblem.limit_prices(legs.bound_duals).clip(max=0)
    by_name = dict(zip(legs.subproblem.decisions.limits.names, prices.tolist(), strict=True))
    limit = np.array([by_name.get(name, 0.0) for name in whole.decisions.limits.names])

    fleet, their_node = theirs.line // station_count, legs.bound_duals[legs.subproblem.node_rows].copy()
    aircraft = whole.prepared.problem.aircraft_cost[fleet] - prices[fleet]
    settle_ground_arcs(their_node, theirs.successor, aircraft * theirs.wraps)
    # Prices fall along a time-line. A node takes that of its first departure, or with none, the week's last.
    node, starts = their_node[np.searchsorted(theirs.line, ours.line, "right") - 1], ours.start_node != NONE
    np.maximum.at(node, ours.start_node[starts], their_node[theirs.start_node[starts]])
    return np.concatenate((legs.bound_duals[legs.subproblem.cover_rows], node, limit[whole.limits]))
