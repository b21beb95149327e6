"""Approximate master solutions by restarted, reflected Halpern PDHG (a primal-dual gradient method).

An iteration is one pass over the matrix, and the method carries on from any earlier solution. That suits
column generation and diving, which solve thousands of nearly equal LPs and need none of them exactly.

It works on the change from the present solution, whose residuals and reduced costs are taken in double precision. So
single precision is enough for the change, however large the prices are.

On its own the method is slow to notice that aircraft are running out, because every price must then rise together.
So the LP gets one more row, `MasterMatrix.spare_time`. The others imply it, and its one price moves them all.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..model.master_matrix import MasterMatrix
from ..model.problem import Floats
from ..runtime.compiled import compiled
from .packed_matrix import PackedMatrix, Singles, by_column, by_row, into_rows, pack

EPOCH = 200  # iterations between restarts
IDLE_WEIGHT = 0.02  # step of a column at its bound against one in full use
FITTING_PASSES = 8
SPARE_ROW_SIZE = 0.5  # its mean coefficient


@dataclass(frozen=True)
class Stride:
    iterations: int
    balance: float  # the size of a dual step, in money, against a primal step of 1
    spare_row: bool = False
    reach: float = math.inf  # the most that a leg's price may move


def improve(matrix: MasterMatrix, values: Floats, duals: Floats, stride: Stride) -> tuple[Floats, Floats]:
    """Move the values and the dual prices towards the optimum."""
    descent = Descent(matrix, values, duals, stride)
    descent.advance()
    return descent.values(), descent.duals()


class Descent:
    """The method under way on one matrix. Costs may change between its strides."""

    def __init__(self, matrix: MasterMatrix, values: Floats, duals: Floats, stride: Stride) -> None:
        values = np.minimum(np.maximum(values, matrix.lower), matrix.upper)
        packed, place = pack(matrix.terms)
        columns, rows = np.zeros((5, packed.columns), np.float32), np.zeros((4, len(duals) + 1), np.float32)
        columns[:4, place] = matrix.reduced_costs(duals), matrix.lower - values, matrix.upper - values, values
        by_term, is_limit = np.zeros(packed.terms, np.float32), matrix.ceiling == 0
        by_term[: len(duals)] = matrix.residual(values)
        into_rows(packed, by_term, rows[0], -1.0)

        # The penalties bound a node's price apart from what aircraft time adds to it.
        by_column(packed, (duals * is_limit).astype(np.float32), by_term, columns[4])
        own, mix = duals - by_term[: len(duals)] * ~is_limit, np.zeros(len(duals), np.float32)
        columns[4] = 0
        if stride.spare_row:
            mix[:] = matrix.spare_time
            _fit_spare_row(packed, mix, is_limit, columns[3], columns[4])
            # It takes over the part of the aircraft prices that all fleets share.
            counts = np.flatnonzero(is_limit & (mix > 0))
            lowest = matrix.floor[counts].min(initial=0) / mix[counts].max(initial=1e-9)
            shared = max((duals[counts] / mix[counts]).max(initial=lowest), lowest)
            own -= shared * mix.astype(np.float64)
            rows[:3, -1] = (mix * rows[0, :-1]).sum(), lowest - shared, -shared
        rows[1, :-1], rows[2, :-1] = matrix.floor - own, matrix.ceiling - own
        if stride.reach < math.inf:
            legs = rows[1:3, : packed.first_node]
            legs.clip(-stride.reach, stride.reach, out=legs)
        self._packed, self._place, self._columns, self._rows, self._mix = packed, place, columns, rows, mix
        self._lower, self._first_duals, self._stride = matrix.lower, duals, stride

    def advance(self) -> None:
        stride, epochs = self._stride, max(1, self._stride.iterations // EPOCH)
        for _ in range(epochs):
            _epoch(self._packed, self._columns, self._rows, stride.iterations // epochs, stride.balance)

    def add_cost(self, first_column: int, cost: Floats) -> None:
        self._columns[0, self._place[first_column:]] += cost

    def values(self) -> Floats:
        # What is left of the room below a value is exactly 0 where the value has reached its bound.
        return self._lower + np.maximum(-self._columns[1, self._place], 0)

    def duals(self) -> Floats:
        packed, change = self._packed, self._rows[3]
        by_term = np.zeros(packed.terms, np.float32)
        by_column(packed, change[:-1] + change[-1] * self._mix, by_term, np.zeros(packed.columns, np.float32))
        return self._first_duals + by_term[: len(self._first_duals)]


@compiled
def _fit_spare_row(packed: PackedMatrix, mix: Singles, is_limit: np.ndarray, values: Singles, entries: Singles) -> None:
    """Add equality rows to the mix until little is left of it on the columns in use. Set its entries."""
    columns, rows = packed.columns, packed.rows
    share = np.zeros(columns, np.float32)
    by_term, mass, pull = np.zeros(packed.terms, np.float32), np.zeros(rows, np.float32), np.zeros(rows, np.float32)
    by_row(packed, values, by_term, mass, 1.0)
    for fitting in range(FITTING_PASSES + 1):
        by_column(packed, mix, by_term, entries)
        if fitting < FITTING_PASSES:
            for j in range(columns):
                share[j] = values[j] * entries[j] / (packed.length[j] + 1e-3)
            by_row(packed, share, by_term, pull, -1.0)
            for i in range(rows):
                mix[i] -= 0 if is_limit[i] else pull[i] / (mass[i] + 0.01)
    size = weights = 1e-9
    for j in range(columns):
        size += abs(entries[j]) * (IDLE_WEIGHT + min(values[j], 1.0))
        weights += IDLE_WEIGHT + min(values[j], 1.0)
    scale = SPARE_ROW_SIZE / max(size / weights, 1e-3)
    for j in range(columns):
        entries[j] *= scale
    for i in range(rows):
        mix[i] *= scale


@compiled
def _epoch(packed: PackedMatrix, columns: Singles, rows: Singles, iterations: int, balance: float) -> None:
    """Take one epoch's change into both tables.

    A column has its reduced cost, its room below and above, its first value and its entry in the spare row. A row
    has its residual, its price's room below and above, and its price's change so far. The last row is the spare one.
    """
    reduced_cost, below, above, spare_row = columns[0], columns[1], columns[2], columns[4]
    residual, floor, ceiling = rows[0], rows[1], rows[2]
    count, spare = packed.columns, packed.rows
    x, reflected, priced = np.zeros(count, np.float32), np.zeros(count, np.float32), np.zeros(count, np.float32)
    y, activity = np.zeros(spare + 1, np.float32), np.zeros(spare + 1, np.float32)
    primal_step, dual_step = np.zeros(count, np.float32), np.zeros(spare + 1, np.float32)
    by_term = np.zeros(packed.terms, np.float32)

    # Diagonal steps converge for any positive weights. Weighting by value lets unused columns cost no speed.
    for j in range(count):
        reflected[j] = IDLE_WEIGHT + min(-below[j], above[j], 1.0)
        primal_step[j] = reflected[j] / ((packed.length[j] + abs(spare_row[j]) + 1e-3) * balance)
        dual_step[spare] += abs(spare_row[j]) * reflected[j]
    reflected[count - 1] = 0
    by_row(packed, reflected, by_term, dual_step, 1.0)
    for i in range(spare + 1):
        dual_step[i] = balance / (abs(dual_step[i]) + 1e-3)

    for iteration in range(iterations):
        # Halpern's anchor is no change at all. The last step is a plain one, which keeps within the bounds.
        kept = np.float32((iteration + 1) / (iteration + 2))
        forward, back = (np.float32(1), np.float32(0)) if iteration == iterations - 1 else (kept + kept, kept)
        by_column(packed, y, by_term, priced)
        for j in range(count):
            priced[j] = (reduced_cost[j] - priced[j] - spare_row[j] * y[spare]) * primal_step[j]
        _step(x, priced, below, above, forward, back, reflected)
        by_row(packed, reflected, by_term, activity, -1.0)
        activity[spare] = _dot(spare_row, reflected) if floor[spare] < ceiling[spare] else 0
        for i in range(spare + 1):
            activity[i] = (activity[i] - residual[i]) * dual_step[i]
        _step(y, activity, floor, ceiling, forward, back, by_term)

    by_column(packed, y, by_term, priced)
    by_row(packed, x, by_term, activity, -1.0)
    activity[spare] = _dot(spare_row, x)
    for j in range(count):
        reduced_cost[j] -= priced[j] + spare_row[j] * y[spare]
        below[j], above[j] = below[j] - x[j], above[j] - x[j]
    for i in range(spare + 1):
        residual[i], floor[i], ceiling[i] = residual[i] - activity[i], floor[i] - y[i], ceiling[i] - y[i]
        rows[3, i] += y[i]


@compiled
def _step(
    point: Singles,
    descent: Singles,
    lower: Singles,
    upper: Singles,
    forward: np.float32,
    back: np.float32,
    reflected: Singles,
) -> None:
    for i in range(len(point)):
        before = point[i]
        moved = before - descent[i]
        moved = moved if moved > lower[i] else lower[i]
        moved = moved if moved < upper[i] else upper[i]
        reflected[i], point[i] = moved + moved - before, forward * moved - back * before


@compiled
def _dot(one: Singles, other: Singles) -> np.float32:
    first = second = third = fourth = np.float32(0)
    for block in range(len(one) // 4):
        first += one[4 * block] * other[4 * block]
        second += one[4 * block + 1] * other[4 * block + 1]
        third += one[4 * block + 2] * other[4 * block + 2]
        fourth += one[4 * block + 3] * other[4 * block + 3]
    return first + second + third + fourth
