"""Ways to split a node whose LP is fractional. Pricing honours both sides of each."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..lp.column_generation import ColumnGeneration
from ..model.decisions import Decisions
from ..model.measures import LimitRows
from ..model.problem import NONE, Floats, Ints


@dataclass(frozen=True)
class Branch:
    kind: str  # aircraft, cancellations, choice, arrivals, fleet, follow-on or check
    value: float
    side: Callable[[bool], Decisions]  # false for down, true for up
    measures: Ints | None = None  # of a sum


def branches(lp: ColumnGeneration, tolerance: float, most: int, *, at_hubs: bool) -> list[Branch]:
    """The most fractional few of each kind, in order of kind. None at all means that the strings are whole.

    `at_hubs` adds a fleet's arrivals at a busy station. In a small network, half a round trip that a branch on one leg
    only moves to another day has then nowhere to go.
    """
    amounts = lp.amounts()
    found = [*count_branches(lp, amounts, tolerance), *_choices(lp, amounts, tolerance, most)]
    found += _fleeting(lp, amounts, tolerance, most, at_hubs)
    return found or list(_routing(lp, amounts, tolerance, most))


def count_branches(lp: ColumnGeneration, amounts: Floats, tolerance: float, priced: bool = True) -> Iterator[Branch]:
    """On the few counts that each cost much. See `_aircraft` for `priced`."""
    yield from _aircraft(lp, amounts, tolerance, priced)
    yield from _cancellations(lp, amounts, tolerance)


def _cancellations(lp: ColumnGeneration, amounts: Floats, tolerance: float) -> Iterator[Branch]:
    """Legs are cancelled in round trips, so those that leave a base are counted: one for each trip."""
    prepared = lp.subproblem.prepared
    variables = np.flatnonzero(prepared.dear_cancellations)
    origins = prepared.problem.origin[prepared.sides.covers[variables]]
    measures = prepared.measures.first_side + variables[prepared.problem.maintains[:, origins].any(axis=0)]
    if _distance(value := amounts[measures].sum()) > tolerance:
        yield from _sum_branch(lp.subproblem.decisions, "cancellations", measures, float(value))


def _aircraft(lp: ColumnGeneration, amounts: Floats, tolerance: float, priced: bool) -> Iterator[Branch]:
    """Aircraft are whole in each separate network.

    That says something new where networks compete for a fleet, and where aircraft are `priced`: they cost money.
    """
    subproblem, strings, values = lp.subproblem, lp.strings, lp.values
    problem = subproblem.prepared.problem
    needed = subproblem.amounts(strings, values, subproblem.ground_flow(strings, values))
    has_price = priced & ((problem.aircraft_cost > 0) | math.isfinite(problem.extra_aircraft_cost))
    for fleet, by_station in enumerate(subproblem.prepared.measures.aircraft):
        networks = np.unique(by_station)
        networks = networks[needed[networks] > tolerance]
        if len(networks) > 1 or has_price[fleet]:
            for network in networks[np.argsort(needed[networks])]:
                if min(_distance(needed[network]), _distance(amounts[network])) > tolerance:
                    yield from _sum_branch(
                        subproblem.decisions, "aircraft", np.array([network]), float(amounts[network])
                    )


def _choices(lp: ColumnGeneration, amounts: Floats, tolerance: float, most: int) -> Iterator[Branch]:
    prepared, decisions = lp.subproblem.prepared, lp.subproblem.decisions
    values = amounts[prepared.measures.first_side :]
    stake = prepared.sides.stake
    for (variable,) in _most_fractional(values, stake, tolerance, most):
        yield Branch("choice", values[variable], partial(decisions.with_choice, variable))


def _fleeting(lp: ColumnGeneration, amounts: Floats, tolerance: float, most: int, at_hubs: bool) -> Iterator[Branch]:
    prepared, decisions = lp.subproblem.prepared, lp.subproblem.decisions
    problem, measures = prepared.problem, prepared.measures
    flown, regret = amounts[measures.flown], prepared.cost[measures.flown]
    # What a leg stands to lose: how far its fleet's cost lies from the LP's mix of fleets.
    stake = np.abs(regret - (regret * flown).sum(axis=0)) / prepared.unit + 0.1

    arrivals = np.array([np.bincount(problem.destination, row, problem.station_count) for row in flown], np.float64)
    staked = np.array([np.bincount(problem.destination, row, problem.station_count) for row in flown * stake])
    weight = staked / arrivals.clip(min=1e-9) / np.sqrt(1 + arrivals)
    busiest = _most_fractional(arrivals, arrivals, tolerance, 1) if at_hubs else []
    for fleet, station in dict.fromkeys(busiest + _most_fractional(arrivals, weight, tolerance, most)):
        legs = measures.flown[fleet, problem.destination == station]
        yield from _sum_branch(decisions, "arrivals", legs, arrivals[fleet, station])
    for fleet, leg in _most_fractional(
        flown.clip(max=1), stake * (decisions.permitted.sum(axis=0) > 1), tolerance, most
    ):
        yield Branch("fleet", flown[fleet, leg], partial(decisions.with_fleet, leg, fleet))


def _routing(lp: ColumnGeneration, amounts: Floats, tolerance: float, most: int) -> Iterator[Branch]:
    strings, decisions = lp.strings, lp.subproblem.decisions
    leg_count = len(decisions.next_leg)
    connects = strings.following != NONE
    pairs, pair = np.unique(strings.legs[connects] * leg_count + strings.following[connects], return_inverse=True)
    flow = np.bincount(pair, np.repeat(lp.values, strings.lengths)[connects]).clip(max=1).astype(np.float64)
    for (place,) in _most_fractional(flow, decisions.next_leg[pairs // leg_count] == NONE, tolerance, most):
        leg, following = divmod(int(pairs[place]), leg_count)
        yield Branch("follow-on", flow[place], partial(decisions.with_follow_on, leg, following))
    checked = amounts[lp.subproblem.prepared.measures.checked].sum(axis=0).clip(max=1)
    for (leg,) in _most_fractional(checked, ~decisions.must_end, tolerance, most):
        yield Branch("check", checked[leg], partial(decisions.with_check, leg))


def _sum_branch(decisions: Decisions, kind: str, measures: Ints, value: float) -> Iterator[Branch]:
    """Nothing, if the split was made already: a rough solution can lie a little outside its own limits."""

    def side(up: bool) -> Decisions:
        return decisions.with_limit(LimitRows.on_sum(kind, measures, math.floor(value) + up, sign=-1 if up else 1))

    earlier = (rows for rows in decisions.limits.parts if rows.names == [kind] and rows.measure[0] == measures[0])
    if all(abs(rows.ceiling[0]) != math.floor(value) + (rows.coefficient[0] < 0) for rows in earlier):
        yield Branch(kind, value, side, measures)


def _distance(values: Floats) -> Floats:
    return np.abs(values - np.round(values))


def _most_fractional(values: Floats, weight: np.ndarray, tolerance: float, most: int) -> list[tuple[int, ...]]:
    score = (_distance(values) * weight * (_distance(values) > tolerance)).ravel()
    best = np.argsort(-score, kind="stable")[:most]
    return [tuple(map(int, np.unravel_index(place, values.shape))) for place in best[score[best] > 0]]
