"""The layered network of a subproblem.

An aircraft that has had its check waits on the subproblem's own time-lines. From its next departure it is on a second
set of time-lines, at every station, in the layer of its string's age. A leg is open only to the layers that are young
enough to reach a check in time. Flying hours and cycles are not tracked.
"""

from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..model.problem import NONE, WEEK, Flags, Ints
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..model.time_lines import TimeLines, build_time_lines
from ..pricing.reach import ELAPSED, least_use
from ..routing.hops import elapsed_minutes, permitted_hops
from ..runtime.vectors import WIDTH
from .layers import Layers


class Kind(IntEnum):
    """Of a column, in the order in which they stand. The first three are arcs with a value for each layer."""

    ONWARD = 0  # a hop within a string
    LAST = 1  # a hop, and then a check
    WAITING = 2  # from one layered node to the next
    FIRST = 3  # a hop that begins a string
    ONLY = 4  # a hop that is a whole string
    GROUND = 5  # from one of the subproblem's nodes to the next
    SIDE = 6


FLYING = (Kind.ONWARD, Kind.LAST, Kind.FIRST, Kind.ONLY)


class LayeredNetwork:
    """A layer is counted back from the span of its node, so 0 is the youngest."""

    def __init__(self, subproblem: Subproblem, layers: Layers) -> None:
        prepared, ground, permitted = subproblem.prepared, subproblem.time_lines, subproblem.permitted
        problem = prepared.problem
        self.subproblem, self.layers = subproblem, layers
        self.hops = hops = permitted_hops(problem, permitted)
        self.lines = lines = build_time_lines(prepared.events_everywhere, permitted & problem.maintained)
        self.minute = _first_departures(lines, problem.departure)  # [node]
        node_fleet = lines.line // problem.station_count
        self.span = layers.span(node_fleet, self.minute)  # [node]

        # For each hop: where it would leave and arrive, in either set of time-lines, and when.
        fleet, first, last = hops.fleet, hops.first, hops.last
        tail, head = lines.start_node[fleet, first], lines.end_node[fleet, last]
        self.start, self.end = start, end = ground.start_node[fleet, first], ground.end_node[fleet, last]
        departure = problem.departure[first]
        landing = departure + elapsed_minutes(problem, hops)
        ready = landing + problem.turn[fleet, problem.destination[last]]
        checked = ready + problem.check_minutes[fleet] * problem.maintained
        minute, ground_minute = np.append(self.minute, 0), np.append(ground.last_minute, 0)
        at_tail, at_head = minute[tail], minute[head] + ready // WEEK * WEEK
        at_start, at_end = ground_minute[start], ground_minute[end] + checked // WEEK * WEEK
        at_next = self.minute[lines.successor] + WEEK * lines.wraps
        tail_span, own_span, head_span = (layers.span(fleet, when) for when in (at_tail, departure, at_head))
        wait_ageing = layers.span(node_fleet, at_next) - self.span

        def open_layers(fleet: Ints, span: Ints, lands: Ints, ageing: Ints | int = 0) -> Ints:
            """How many, from this span back, may still land then."""
            oldest = layers.oldest(fleet, np.minimum(lands - layers.limit[fleet], 3 * WEEK))
            return np.minimum(span + 1 - oldest, WIDTH - ageing).clip(0)

        to_check = landing + least_use(problem, prepared.two_weeks, permitted)[1, ELAPSED, fleet, last]
        to_check = np.maximum(to_check, at_head + 1)
        onward = open_layers(fleet, tail_span, to_check, head_span - tail_span) * (tail != NONE)
        ending = open_layers(fleet, tail_span, landing) * (tail != NONE) * (end != NONE)
        waiting = open_layers(node_fleet, self.span, at_next + 1, wait_ageing)
        limit = prepared.two_weeks.limits[fleet, ELAPSED]
        begins = (start != NONE) & (head != NONE) & (to_check - departure <= limit)
        begins &= open_layers(fleet, own_span, to_check, head_span - own_span) > 0
        items = (
            _in_order_of(tail, onward > 0),
            _in_order_of(tail, ending > 0),
            np.flatnonzero(waiting),
            _in_order_of(start, begins),
            _in_order_of(start, (start != NONE) & (end != NONE) & (landing - departure <= limit)),
            np.arange(len(ground)),
            subproblem.sides,
        )

        def by_column(*by_kind: Ints) -> Ints:
            return np.concatenate([figure[chosen] for figure, chosen in zip(by_kind, items, strict=False)])

        self.item = np.concatenate(items)  # [column]: its hop, node or side variable
        self.kind = np.arange(len(Kind)).repeat([len(chosen) for chosen in items])  # [column]
        self.tail = by_column(tail, tail, np.arange(len(lines)))  # [arc]: its node
        self.open_layers = by_column(onward, ending, waiting)  # [arc]
        # [arc, then first hop]: where its youngest layer arrives, as node x WIDTH + layer; past the end for a check.
        self.head = by_column(
            WIDTH * head + head_span - tail_span,
            np.full(len(hops), WIDTH * len(lines)),
            WIDTH * lines.successor + wait_ageing,
            WIDTH * head + head_span - own_span,
        )
        # [column but the side variables]: the aircraft that it counts towards, and for how long.
        aircraft = prepared.measures.aircraft[fleet, problem.origin[first]]
        self.aircraft = by_column(aircraft, aircraft, self.node_aircraft, aircraft, aircraft, subproblem.node_aircraft)
        self.minutes = by_column(
            at_head - at_tail,
            at_end - at_tail,
            at_next - self.minute,
            at_head - at_start,
            at_end - at_start,
            ground.last_minute[ground.successor] + WEEK * ground.wraps - ground.last_minute,
        )

    @property
    def arcs(self) -> int:
        return len(self.tail)

    @property
    def node_aircraft(self) -> Ints:
        """[node]: the measure that counts its aircraft."""
        return self.subproblem.prepared.measures.aircraft.ravel()[self.lines.line]

    def columns(self, *kinds: Kind) -> Ints:
        edges = np.searchsorted(self.kind, np.arange(len(Kind) + 1))
        return np.concatenate([np.arange(edges[kind], edges[kind + 1]) for kind in kinds])

    @cached_property
    def flying(self) -> Ints:
        """The columns that fly a hop."""
        return self.columns(*FLYING)

    @cached_property
    def flown(self) -> Strings:
        """The hop of each of those."""
        return self.hops[self.item[self.flying]]

    def column_of(self, kind: Ints, fleet: Ints, leg: Ints) -> Ints:
        """The one that flies the hop which begins with the leg, or NONE."""
        shape, flown = (len(Kind), *self.subproblem.permitted.shape), self.flown
        keys = np.ravel_multi_index((self.kind[self.flying], flown.fleet, flown.first), shape)
        place = np.full(np.prod(shape), NONE, np.int32)
        place[keys] = self.flying
        return place[np.ravel_multi_index((kind, fleet, leg), shape)].astype(np.int64)


def held_to(subproblem: Subproblem, pairs: Flags, time_lines: TimeLines | None = None) -> Subproblem:
    """With only these fleets on each leg."""
    decisions = replace(subproblem.decisions, permitted=subproblem.decisions.permitted & pairs)
    return Subproblem(subproblem.prepared, decisions, subproblem.fixed, time_lines)


def _first_departures(lines: TimeLines, departure: Ints) -> Ints:
    """[node]: a moment that is after all its arrivals and before all its departures."""
    minute, (fleet, leg) = lines.last_minute.copy(), np.nonzero(lines.start_node != NONE)
    np.minimum.at(minute, lines.start_node[fleet, leg], departure[leg])
    return minute


def _in_order_of(key: Ints, wanted: Flags) -> Ints:
    chosen = np.flatnonzero(wanted)
    return chosen[np.argsort(key[chosen], kind="stable")]
