"""Reflected Halpern PDHG on a layered network: as in `lp/first_order.py`, with all of an arc's layers at once."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import compiled
from ..runtime.vectors import WIDTH, filled, greater, lesser, load, store, total
from .program import SPARE_NODES, Matrix, Singles

STRIDE, ONE = np.uint64(WIDTH), np.uint64(1)  # unsigned, like the indices that they step
OPEN_LAYERS = np.tri(WIDTH + 1, WIDTH, -1, np.float32).ravel()  # [how many are open, layer]
IDLE_COLUMN, IDLE_LAYER = np.float32(0.02), np.float32(0.003)  # the step of a value at its bound, against one in use


class Terms(NamedTuple):
    """All of the LP but its matrix. Prices are kept within a range, as in `MasterMatrix`."""

    cost: Singles  # [column]
    layer_cost: Singles  # [flying arc, layer]: on top of that
    lower: Singles  # [column]
    upper: Singles  # [column]
    rhs: Singles  # [row before the layered ones]
    floor: Singles
    ceiling: Singles


class Epoch(NamedTuple):
    """Where an epoch began, and its steps."""

    values: Singles
    prices: Singles
    primal_step: Singles  # [column]; that of an arc is for each unit of a layer's weight
    dual_step: Singles  # [row]


@compiled
def begin(matrix: Matrix, terms: Terms, epoch: Epoch, balance: float) -> None:
    """Diagonal steps converge for any positive weights. Weighting by value lets unused columns cost no speed."""
    arcs, steps = len(matrix.tail), epoch.dual_step
    for row in range(len(steps)):
        steps[row] = 1e-3
    for column in range(len(terms.cost)):
        if column < arcs:
            weights = filled(IDLE_LAYER) + lesser(load(epoch.values, column * WIDTH), filled(1))
            weights = weights * load(OPEN_LAYERS, matrix.layers[column] * STRIDE)
            store(steps, matrix.tail[column], load(steps, matrix.tail[column]) + weights)
            store(steps, matrix.head[column], load(steps, matrix.head[column]) + weights)
            weight, length = total(weights), np.float32(2)
        else:
            value = epoch.values[arcs * (WIDTH - 1) + column]
            weight = IDLE_COLUMN + min(value - terms.lower[column], terms.upper[column] - value, np.float32(1))
            length = np.float32(1e-3)
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            steps[matrix.row[entry]] += abs(matrix.coefficient[entry]) * weight
            length += abs(matrix.coefficient[entry])
        epoch.primal_step[column] = (1 if column < arcs else weight) / (length * balance)
    for row in range(len(steps)):
        steps[row] = balance / steps[row]


@compiled
def iterate(
    matrix: Matrix, terms: Terms, epoch: Epoch, values: Singles, prices: Singles, activity: Singles, iterations: int
) -> None:
    """`activity` is room to work in, and must hold zeros."""
    start, row, coefficient = matrix.start, matrix.row, matrix.coefficient
    arcs, flying, zero = np.uint64(len(matrix.tail)), np.uint64(matrix.flying), filled(0)
    for iteration in range(iterations):
        # The last step is a plain one, which keeps within the bounds.
        is_last = iteration == iterations - 1
        kept = np.float32(1 if is_last else (iteration + 1) / (iteration + 2))
        forward, back = (kept, np.float32(0)) if is_last else (kept + kept, kept)
        anchor = np.float32(1) - kept
        forwards, backs, anchors = filled(forward), filled(back), filled(anchor)
        for arc in range(arcs):
            reduced, tail, head, at = terms.cost[arc], matrix.tail[arc], matrix.head[arc], arc * STRIDE
            for entry in range(start[arc], start[arc + ONE]):
                reduced -= coefficient[entry] * prices[row[entry]]
            own = load(terms.layer_cost, at) if arc < flying else zero
            before, first = load(values, at), load(epoch.values, at)
            steps = (filled(IDLE_LAYER) + lesser(first, filled(1))) * filled(epoch.primal_step[arc])
            steps = steps * load(OPEN_LAYERS, matrix.layers[arc] * STRIDE)
            moved = greater(before - steps * (filled(reduced) + own + load(prices, tail) - load(prices, head)), zero)
            store(values, at, forwards * moved - backs * before + anchors * first)
            reflected = moved + moved - before
            store(activity, tail, load(activity, tail) - reflected)
            store(activity, head, load(activity, head) + reflected)
            amount = total(reflected)
            for entry in range(start[arc], start[arc + ONE]):
                activity[row[entry]] += coefficient[entry] * amount
        for column in range(arcs, np.uint64(len(terms.cost))):
            at = arcs * (STRIDE - ONE) + column
            reduced, value = terms.cost[column], values[at]
            for entry in range(start[column], start[column + ONE]):
                reduced -= coefficient[entry] * prices[row[entry]]
            new = min(max(value - epoch.primal_step[column] * reduced, terms.lower[column]), terms.upper[column])
            values[at], amount = forward * new - back * value + anchor * epoch.values[at], new + new - value
            if amount != 0:
                for entry in range(start[column], start[column + ONE]):
                    activity[row[entry]] += coefficient[entry] * amount
        for block in range(len(prices) // WIDTH - SPARE_NODES):
            rows = block * WIDTH
            price, steps = load(prices, rows), load(epoch.dual_step, rows)
            raised = price - steps * load(activity, rows)
            if rows < matrix.rows:
                raised = greater(raised + steps * load(terms.rhs, rows), load(terms.floor, rows))
                raised = lesser(raised, load(terms.ceiling, rows))
            store(prices, rows, forwards * raised - backs * price + anchors * load(epoch.prices, rows))
            store(activity, rows, zero)


@compiled
def primal_distance(matrix: Matrix, epoch: Epoch, values: Singles) -> float:
    """How far the values have moved in the epoch, in the norm of their steps."""
    arcs, squares = len(matrix.tail), 0.0
    for column in range(len(epoch.primal_step)):
        if column < arcs:
            first = load(epoch.values, column * WIDTH)
            change = load(values, column * WIDTH) - first
            square = total(change * change / (filled(IDLE_LAYER) + lesser(first, filled(1))))
        else:
            difference = values[arcs * (WIDTH - 1) + column] - epoch.values[arcs * (WIDTH - 1) + column]
            square = difference * difference
        squares += square / epoch.primal_step[column]
    return squares**0.5


@compiled
def add_up(matrix: Matrix, values: Singles, sums: Singles, activity: Singles) -> None:
    """Set each column's value over all its layers, and add it to the rows' left-hand sides."""
    arcs = len(matrix.tail)
    for column in range(len(sums)):
        if column < arcs:
            flow, tail, head = load(values, column * WIDTH), matrix.tail[column], matrix.head[column]
            store(activity, tail, load(activity, tail) - flow)
            store(activity, head, load(activity, head) + flow)
            sums[column] = total(flow)
        else:
            sums[column] = values[arcs * (WIDTH - 1) + column]
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            activity[matrix.row[entry]] += matrix.coefficient[entry] * sums[column]
