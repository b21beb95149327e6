"""Passes over a layered network's arcs that complete a start: the aircraft that wait, and the layered nodes' prices."""

import numpy as np

from ..runtime.compiled import compiled
from ..runtime.vectors import WIDTH, filled, greater, lesser, load, store, total
from .pdhg import OPEN_LAYERS, STRIDE
from .program import Matrix, Singles

FAR = np.float32(1e20)
MOST_PASSES = 200  # a string has fewer legs


@compiled
def fill_waiting(matrix: Matrix, values: Singles, activity: Singles) -> None:
    """Set the waiting arcs so that the nodes balance as far as they can.

    Twice round forwards lets every aircraft wait. Twice round backwards takes away those that no departure wants.
    """
    count, zero = len(matrix.tail) - matrix.flying, filled(0)
    for step in range(4 * count):
        is_forward = step < 2 * count
        arc = matrix.flying + (step if is_forward else -1 - step) % count
        flow, tail, head = load(values, arc * WIDTH), matrix.tail[arc], matrix.head[arc]
        wanted = flow + load(activity, tail) if is_forward else flow - greater(load(activity, head), zero)
        change = greater(wanted, zero) * load(OPEN_LAYERS, matrix.layers[arc] * STRIDE) - flow
        store(values, arc * WIDTH, flow + change)
        store(activity, tail, load(activity, tail) - change)
        store(activity, head, load(activity, head) + change)


@compiled
def reduce_costs(matrix: Matrix, prices: Singles, cost: Singles) -> None:
    """Take off each column's cost what the rows before the layered ones pay for it."""
    for column in range(len(cost)):
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            if matrix.row[entry] < matrix.rows:
                cost[column] -= matrix.coefficient[entry] * prices[matrix.row[entry]]


@compiled
def shortest_paths(matrix: Matrix, cost: Singles, distance: Singles, forwards: bool) -> None:
    """Lower each row's distance from the strings' starts, or to their ends, by passes in the manner of Bellman-Ford."""
    arcs, far = len(matrix.tail), filled(FAR)
    for _ in range(MOST_PASSES):
        gain = np.float32(0)
        for step in range(arcs):
            arc = step if forwards else arcs - 1 - step
            source, target = (matrix.tail[arc], matrix.head[arc]) if forwards else (matrix.head[arc], matrix.tail[arc])
            closed = far - far * load(OPEN_LAYERS, matrix.layers[arc] * STRIDE)
            before = load(distance, target)
            after = lesser(before, load(distance, source) + filled(cost[arc]) + closed)
            store(distance, target, after)
            gain += total(before - after)
        if gain == 0:
            return


@compiled
def cheapest_through(matrix: Matrix, before: Singles, after: Singles, cost: Singles) -> None:
    """Add to each arc's cost the least, over its layers, of the distances before and after it."""
    for arc in range(len(matrix.tail)):
        least = FAR
        for layer in range(matrix.layers[arc]):
            least = min(least, before[matrix.tail[arc] + layer] + after[matrix.head[arc] + layer])
        cost[arc] += least
