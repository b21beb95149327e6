"""Strings from a flow through the layered network, and a flow from strings."""

import numpy as np

from ..model.problem import NONE, WEEK, Floats, Ints
from ..model.strings import Strings
from ..runtime.compiled import compiled
from ..runtime.vectors import WIDTH
from .flow import Flow
from .network import Kind
from .program import Singles

ONWARD, LAST, WAITING = int(Kind.ONWARD), int(Kind.LAST), int(Kind.WAITING)


def widest_paths(flow: Flow, uses: int = 1, least: float = 0.01) -> tuple[Strings, Floats]:
    """Strings along the flow with their values, each at least `least`. No leg is in more than `uses` of them."""
    network, nodes = flow.network, len(flow.network.lines) + 1
    by_kind_and_tail = network.kind[: network.arcs] * nodes + network.tail
    first_arc = np.searchsorted(by_kind_and_tail, np.arange((WAITING + 1) * nodes)).reshape(-1, nodes)
    starts = network.columns(Kind.FIRST, Kind.ONLY)
    starts = starts[np.argsort(-flow.sums[starts], kind="stable")]
    uses_left = np.full(len(flow.subproblem.cover_row), uses)
    hop_leg = np.full(len(network.kind), NONE)
    hop_leg[network.flying] = network.flown.first
    # A start whose string ends at once arrives nowhere.
    head = np.append(network.head, np.full(len(network.kind) - len(network.head), NONE))
    head[network.columns(Kind.LAST)] = NONE
    # Relaxed layers admit strings of over a week, so the last string to use a leg may do so once in each layer.
    room, states = (uses + WIDTH) * len(uses_left), nodes * WIDTH
    ends, path, values = np.zeros(room + 1, np.int64), np.empty(room, np.int64), np.empty(room)
    left = flow.layered.copy(), flow.sums.astype(np.float64)
    scratch = np.zeros(states, np.bool_), np.empty((states, 2), np.int64)
    count = _follow(starts, first_arc, head, hop_leg, uses_left, *left, least, *scratch, ends, path, values)
    hops = network.hops[network.item[path[: ends[count]]]]
    return Strings(hops.fleet[ends[:count]], hops.start[ends[: count + 1]], hops.legs), values[:count]


def load_strings(flow: Flow, strings: Strings, values: Floats) -> None:
    """Start a flow from strings. What its network lacks of them is left out."""
    network, problem = flow.network, flow.subproblem.prepared.problem
    string = np.arange(len(strings)).repeat(strings.lengths)
    begins_hop = flow.subproblem.decisions.previous_leg[strings.legs] == NONE
    string, leg = string[begins_hop], strings.legs[begins_hop]
    is_first, is_last = leg == strings.first[string], string != np.append(string[1:], NONE)
    kind = np.array([Kind.ONWARD, Kind.LAST, Kind.FIRST, Kind.ONLY])[2 * is_first + is_last]
    fleet = strings.fleet[string]
    column = network.column_of(kind, fleet, leg)
    begun = problem.departure[leg] - (problem.departure[leg] - problem.departure[strings.first[string]]) % WEEK
    span = np.append(network.span, 0)[network.lines.start_node[fleet, leg]]
    flow.take_flying(column, span - network.layers.span(fleet, begun), values[string])


@compiled
def _follow(
    starts: Ints,
    first_arc: Ints,
    head: Ints,
    leg: Ints,
    uses_left: Ints,
    left: Singles,
    start_left: Floats,
    least: float,
    dead_end: np.ndarray,
    trail: Ints,
    ends: Ints,
    path: Ints,
    values: Floats,
) -> int:
    """From each start, search in depth along the most flow that is left. A state is a node and a layer.

    Each string's columns go into `path`, from one of the `ends` to the next. Gives the number of strings.
    """
    strings = 0
    for start in starts:
        while start_left[start] >= least and uses_left[leg[start]] > 0:
            depth, state = 0, head[start]
            while state != NONE and not dead_end[state]:
                node, layer, best, most = state // WIDTH, state % WIDTH, NONE, least
                for kind in range(WAITING + 1):
                    for arc in range(first_arc[kind, node], first_arc[kind, node + 1]):
                        # A departure that is passed over may find no other aircraft, so waiting counts for less.
                        width = left[arc, layer] if kind != WAITING else min(left[arc, layer], 0.5)
                        is_open = kind == WAITING or uses_left[leg[arc]] > 0
                        if width >= most and is_open and (kind == LAST or not dead_end[head[arc] + layer]):
                            best, most = arc, width
                if best != NONE:
                    trail[depth, 0], trail[depth, 1], depth = state, best, depth + 1
                    state = NONE if head[best] == NONE else head[best] + layer
                else:
                    dead_end[state] = True
                    if depth:
                        depth, state = depth - 1, trail[depth - 1, 0]
            if state != NONE:
                break
            value, size = start_left[start], ends[strings] + 1
            for step in range(depth):
                value = min(value, left[trail[step, 1], trail[step, 0] % WIDTH])
            path[ends[strings]] = start
            for step in range(depth):
                left[trail[step, 1], trail[step, 0] % WIDTH] -= value
                if leg[trail[step, 1]] != NONE:
                    path[size], size = trail[step, 1], size + 1
            for place in range(ends[strings], size):
                uses_left[leg[path[place]]] -= 1
            start_left[start] -= value
            ends[strings + 1], values[strings], strings = size, value, strings + 1
    return strings
