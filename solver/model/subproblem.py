"""The string model for the legs that are still open, given some decisions and some fixed strings."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..runtime.compiled import compiled
from .decisions import Decisions, admitted
from .master_matrix import Layout, MasterMatrix, write_columns
from .prepared import PreparedProblem
from .problem import NONE, UNLIMITED, WEEK, Flags, Floats, Ints
from .strings import Strings
from .time_lines import TimeLines, build_time_lines

# Penalties, against 1 for an open leg.
IMBALANCE_WEIGHT = 2
EXCESS_WEIGHT = 4


class Subproblem:
    """Rows are: cover each open leg; balance each node; keep each limit that could still be passed.

    Aircraft are counted as they pass the end of the week, on strings and on wrap-around arcs.
    """

    def __init__(
        self,
        prepared: PreparedProblem,
        decisions: Decisions | None = None,
        fixed: Strings | None = None,
        time_lines: TimeLines | None = None,
    ) -> None:
        problem = prepared.problem
        self.prepared = prepared
        self.decisions = decisions or prepared.root
        self.fixed = Strings.of() if fixed is None else fixed
        is_open = np.ones(problem.leg_count, np.bool_)
        is_open[self.fixed.legs] = False
        self.open_legs = np.flatnonzero(is_open)
        self.cover_row = np.where(is_open, np.cumsum(is_open) - 1, NONE)
        self.permitted = self.decisions.permitted & is_open
        self.time_lines = (
            build_time_lines(prepared.events, self.permitted, self.fixed) if time_lines is None else time_lines
        )
        self.active_fleets = np.flatnonzero(self.permitted.any(axis=1) & (prepared.most_aircraft > 0))

        self.node_aircraft = prepared.measures.aircraft.ravel()[self.time_lines.line]

        covers, limits = prepared.sides.covers, self.decisions.limits
        self.sides = np.flatnonzero((covers == NONE) | is_open[covers])  # the side variables that have a column
        self.fixed_amounts = self._string_amounts(self.fixed, np.ones(len(self.fixed)))
        room = limits.room(self.fixed_amounts)
        self.limits = self._limits_in_play(room)

        first_limit = len(self.open_legs) + len(self.time_lines)
        self.row_count = first_limit + len(self.limits)
        self.cover_rows = slice(0, len(self.open_legs))
        self.node_rows = slice(len(self.open_legs), first_limit)
        self.limit_rows = slice(first_limit, self.row_count)
        self.first_string = len(self.time_lines) + len(self.sides)  # among the columns
        self.side_columns = slice(len(self.time_lines), self.first_string)

        leaving, entering = (np.bincount(node, minlength=len(self.time_lines)) for node in self.ends(self.fixed))
        self.constant = prepared.base_cost + float((prepared.cost * self.fixed_amounts).sum())
        self.rhs = np.concatenate(
            (np.ones(len(self.open_legs)), leaving - entering, room[self.limits]), dtype=np.float64
        )

    def without_costs(self) -> "Subproblem":
        decisions = replace(self.decisions, limits=self.decisions.limits.without_costs())
        return Subproblem(self.prepared.without_costs(), decisions, self.fixed, self.time_lines)

    def admits(self, strings: Strings) -> Flags:
        return admitted(strings, self.permitted, self.decisions.connections)

    def split_at_free_checks(self, strings: Strings) -> Strings:
        """Cut strings wherever they wait at a base for long enough. The pieces cost the same, and fit more plans."""
        problem, ready = self.prepared.problem, self.prepared.two_weeks.ready_after_check
        may_check = problem.maintains & (problem.slots == UNLIMITED)
        timing = problem.departure, problem.destination, ready, problem.check_minutes * problem.maintained
        pieces = Strings(
            *_split(strings.fleet, strings.start, strings.legs, *timing, may_check, self.decisions.may_end),
            strings.legs,
        )
        return pieces if len(pieces) == len(strings) else pieces[pieces.places_in(pieces) == np.arange(len(pieces))]

    def ends(self, strings: Strings) -> tuple[Ints, Ints]:
        """The nodes that each string leaves and enters."""
        return self.time_lines.start_node[strings.fleet, strings.first], self.time_lines.end_node[
            strings.fleet, strings.last
        ]

    def matrix(self, strings: Strings, penalty: float) -> MasterMatrix:
        """The master over these strings. It is always feasible: a broken row costs `penalty` a unit, or more."""
        floor, ceiling = self.price_range(penalty)
        cost, terms = write_columns(self._layout, strings.fleet, strings.start, strings.legs)
        lower, upper, sides = np.zeros(len(cost)), np.full(len(cost), np.inf), self.side_columns
        lower[sides], upper[sides] = self.decisions.side_lower[self.sides], self.decisions.side_upper[self.sides]
        return MasterMatrix(cost, lower, upper, terms, self.rhs, floor, ceiling, self._spare_time)

    def price_range(self, penalty: float) -> Floats:
        """[(floor, ceiling), row]: see `MasterMatrix`."""
        limits = self._penalty_weights * penalty
        limits[0, self.is_soft] = -self.decisions.limits.excess_cost[self.limits][self.is_soft[self.limit_rows]]
        return limits

    @cached_property
    def is_soft(self) -> Flags:
        """[row]: passing it has a real price, and is no fault."""
        is_soft = np.zeros(self.row_count, np.bool_)
        is_soft[self.limit_rows] = np.isfinite(self.decisions.limits.excess_cost[self.limits])
        return is_soft

    def least_penalty(self, duals: Floats) -> float:
        """With a lower one, some artificial column would be cheaper than its row's price."""
        limits = duals[self.limit_rows][~self.is_soft[self.limit_rows]]
        return max(float(duals[self.cover_rows].max(initial=0)), -float(limits.min(initial=0)) / EXCESS_WEIGHT)

    def limit_prices(self, duals: Floats) -> Floats:
        """[limit]: its dual price; 0 for one that has no row."""
        prices = np.zeros(len(self.decisions.limits))
        prices[self.limits] = duals[self.limit_rows]
        return prices

    def ground_flow(self, strings: Strings, values: Floats) -> Floats:
        """[node]: the fewest aircraft on its ground arc that let these strings and the fixed ones fly."""
        return least_ground_flow(self.time_lines.wraps, -self.rhs[self.node_rows], *self.ends(strings), values)

    def amounts(self, strings: Strings, values: Floats, ground: Floats) -> Floats:
        """[measure]: how much of it these strings, the fixed ones and this ground flow come to."""
        waiting = np.bincount(self.node_aircraft, ground * self.time_lines.wraps, len(self.fixed_amounts))
        return self.fixed_amounts + self._string_amounts(strings, values) + waiting

    def carried_duals(self, other: "Subproblem", duals: Floats) -> Floats:
        """Another model's dual prices, as a guess at this one's."""
        if other is self:
            return duals
        carried = np.zeros(self.row_count)
        carried[self.cover_rows] = np.append(duals[other.cover_rows], 0)[other.cover_row[self.open_legs]]
        carried[self.node_rows] = np.append(duals[other.node_rows], 0)[other.time_lines.nearest(self.time_lines)]
        prices = np.append(other.limit_prices(duals), 0)
        carried[self.limit_rows] = prices[np.minimum(self.limits, len(prices) - 1)]
        return carried

    @cached_property
    def _spare_time(self) -> Floats:
        problem = self.prepared.problem
        active = np.zeros(problem.fleet_count)
        active[self.active_fleets] = 1
        mix = np.zeros(self.row_count)
        mix[self.cover_rows] = -problem.block[self.open_legs] / WEEK
        mix[self.limit_rows][: problem.fleet_count] = active
        return mix

    @cached_property
    def _penalty_weights(self) -> Floats:
        """Leaving a leg open is the cheapest way out, because it is the easiest to repair."""
        floor, ceiling = np.full(self.row_count, -np.inf), np.full(self.row_count, np.inf)
        ceiling[self.cover_rows] = 1
        supply = -self.rhs[self.node_rows]
        floor[self.node_rows][supply > 0] = -IMBALANCE_WEIGHT
        ceiling[self.node_rows][supply < 0] = IMBALANCE_WEIGHT
        floor[self.limit_rows], ceiling[self.limit_rows] = -EXCESS_WEIGHT, 0
        return np.array([floor, ceiling])

    @cached_property
    def _layout(self) -> Layout:
        prepared, limits, time_lines = self.prepared, self.decisions.limits, self.time_lines
        limit_row = np.full(len(limits), NONE)
        limit_row[self.limits] = np.arange(self.limit_rows.start, self.row_count)
        return Layout(
            prepared.problem.departure,
            prepared.two_weeks.ready_after_check,
            time_lines.start_node,
            time_lines.end_node,
            time_lines.successor,
            self.node_aircraft,
            time_lines.last_minute / WEEK,
            prepared.measures.first_side + self.sides,
            prepared.cost,
            prepared.measure_leg,
            self.cover_row,
            limits.start,
            *limits.entries[1:],
            limit_row,
            self.node_rows.start,
            self.row_count,
        )

    def _string_amounts(self, strings: Strings, values: Floats) -> Floats:
        measures = self.prepared.measures
        parts = (
            (measures.flown[strings.leg_fleet, strings.legs], np.repeat(values, strings.lengths)),
            (measures.checked[strings.fleet, strings.last], values),
            (self.node_aircraft[self.ends(strings)[0]], values * self.prepared.crossings(strings)),
        )
        measure, amount = map(np.concatenate, zip(*parts, strict=True))
        return np.bincount(measure, amount, measures.count).astype(np.float64)

    def _limits_in_play(self, room: Floats) -> Ints:
        """Those that are passed already, or that something still open would add to. Aircraft counts always stay."""
        limits, fleets = self.decisions.limits, self.prepared.problem.fleet_count
        if len(limits) == fleets:
            return np.arange(fleets)
        is_open = np.ones(limits.measure_count, np.bool_)
        is_open[: 2 * self.permitted.size] = np.tile(self.permitted.ravel(), 2)
        measure, row, coefficient = limits.entries
        in_play = room < 0
        in_play[row[is_open[measure] & (coefficient > 0)]] = in_play[:fleets] = True
        return np.flatnonzero(in_play)


@compiled
def least_ground_flow(wraps: Flags, supply: Floats, tail: Ints, head: Ints, values: Floats) -> Floats:
    flow = supply.copy()
    for string in range(len(values)):
        flow[tail[string]] -= values[string]
        flow[head[string]] += values[string]
    first, level, lowest = 0, 0.0, np.inf
    for node in range(len(flow)):
        level += flow[node]
        flow[node], lowest = level, min(lowest, level)
        if wraps[node]:
            for earlier in range(first, node + 1):
                flow[earlier] -= lowest
            first, level, lowest = node + 1, 0.0, np.inf
    return flow


@compiled
def _split(
    fleet: Ints,
    start: Ints,
    legs: Ints,
    departure: Ints,
    destination: Ints,
    ready_after_check: Ints,
    check_minutes: Ints,
    may_check: Flags,
    may_end: Flags,
) -> tuple[Ints, Ints]:
    piece_fleet, piece_start, pieces = np.zeros(len(legs), np.int64), np.zeros(len(legs) + 1, np.int64), 0
    for string in range(len(fleet)):
        own = fleet[string]
        for entry in range(start[string], start[string + 1]):
            leg, ends = legs[entry], entry + 1 == start[string + 1]
            if not ends and may_end[leg] and may_check[own, destination[leg]]:
                turned = ready_after_check[own, leg] - check_minutes[own]
                ends = (departure[legs[entry + 1]] - turned) % WEEK >= check_minutes[own]
            if ends:
                piece_fleet[pieces], piece_start[pieces + 1] = own, entry + 1
                pieces += 1
    return piece_fleet[:pieces], piece_start[: pieces + 1]
