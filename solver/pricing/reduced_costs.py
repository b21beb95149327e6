"""Find the strings of negative reduced cost, and the bound that follows from them."""

import math
from dataclasses import dataclass

import numpy as np

from ..model.problem import Floats, Ints
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..runtime.compiled import compiled
from .labelling import cheapest_strings
from .occurrences import Prices

QUICK_ROOM = 48  # labels that may wait at one station
EXACT_ROOM = 2048  # to begin with


@dataclass(frozen=True)
class Priced:
    strings: Strings  # the best of each fleet to each last leg, where its reduced cost is negative
    reduced_cost: Floats
    bound: float  # no plan of the subproblem costs less; minus infinity if pricing was not exact
    estimate: float  # the same if it was, and otherwise perhaps too high
    work: int


def price(
    subproblem: Subproblem, duals: Floats, exactly: bool = True, carried: float = 1.0, surcharge: Floats | None = None
) -> Priced:
    """Price at any dual prices, however rough. If not asked to be exact it is quick, and may prove nothing.

    The bound is that of feasible prices nearby: where a string has a negative reduced cost, the price of its last leg
    is lowered by as much. Strings that go on from that leg are told of the `carried` share of that, so that one
    cheap stretch is not paid for again by every later leg, and the strings found do not all crowd onto it.

    A `surcharge` is [fleet, leg], and is added to the costs. Nothing is then proven.
    """
    prepared, time_lines, limits = subproblem.prepared, subproblem.time_lines, subproblem.decisions.limits
    duals = duals.copy()
    duals[subproblem.limit_rows] = duals[subproblem.limit_rows].clip(-limits.excess_cost[subproblem.limits], 0)
    measure_price = limits.charged(prepared.cost, subproblem.limit_prices(duals))
    aircraft_price = measure_price[subproblem.node_aircraft]
    idle_gain = _idle_gain(subproblem, aircraft_price)
    aircraft_price = np.maximum(aircraft_price, 0)
    settle_ground_arcs(duals[subproblem.node_rows], time_lines.successor, aircraft_price * time_lines.wraps)

    flown, checked = measure_price[: 2 * subproblem.permitted.size].reshape(2, *subproblem.permitted.shape)
    cover = np.zeros(len(subproblem.cover_row))
    cover[subproblem.open_legs] = duals[subproblem.cover_rows]
    prices = Prices(
        flown if surcharge is None else flown + surcharge, checked, cover, duals[subproblem.node_rows], aircraft_price
    )
    arguments = (
        prepared.two_weeks,
        subproblem.permitted,
        time_lines.start_node,
        time_lines.end_node,
        subproblem.decisions.connections,
    )
    room = EXACT_ROOM if exactly else QUICK_ROOM
    while True:
        reduced_cost, fleet, lengths, legs, exact, work = cheapest_strings(
            subproblem.active_fleets, *arguments, prices, room, float(carried)
        )
        if exact or not exactly:
            break
        room *= 8

    strings = Strings.from_lengths(fleet, lengths, legs)
    gain = np.zeros(len(cover))
    np.minimum.at(gain, strings.last, reduced_cost)
    bound = subproblem.constant + float((duals * subproblem.rhs).sum() + gain.sum()) + idle_gain
    bound += _side_gain(subproblem, measure_price, cover + gain)
    return Priced(strings, reduced_cost, bound if exact and surcharge is None else -math.inf, bound, work)


def _side_gain(subproblem: Subproblem, measure_price: Floats, cover: Floats) -> float:
    """Each side variable at whichever of its bounds its reduced cost favours."""
    prepared, decisions, sides = subproblem.prepared, subproblem.decisions, subproblem.sides
    reduced = measure_price[prepared.measures.first_side + sides] - np.append(cover, 0)[prepared.sides.covers[sides]]
    return float((reduced * np.where(reduced < 0, decisions.side_upper[sides], decisions.side_lower[sides])).sum())


def _idle_gain(subproblem: Subproblem, aircraft_price: Floats) -> float:
    """A floor on aircraft can make their price negative. No plan gains more by that than by using all of them."""
    if not (aircraft_price < 0).any():
        return 0.0
    prepared, reward = subproblem.prepared, np.minimum(aircraft_price, 0)
    _, node = np.unique(subproblem.node_aircraft, return_index=True)
    most = prepared.most_aircraft[subproblem.time_lines.line[node] // prepared.problem.station_count]
    return float(
        reward[node] @ most - reward[subproblem.ends(subproblem.fixed)[0]] @ prepared.crossings(subproblem.fixed)
    )


@compiled
def settle_ground_arcs(node_price: Floats, successor: Ints, arc_cost: Floats) -> None:
    """Lower node prices until no ground arc has a negative reduced cost. Twice round each time-line is enough."""
    for _ in range(2):
        for node in range(len(node_price)):
            node_price[successor[node]] = min(node_price[successor[node]], node_price[node] + arc_cost[node])
