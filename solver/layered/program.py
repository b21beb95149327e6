"""A layered network's LP, laid out for the kernels. Money is in units of `PreparedProblem.unit`.

The values are `WIDTH` for each arc, then one for each other column. The rows are the subproblem's, then `WIDTH` for
each layered node. Aircraft are counted by the time that each column takes; `lp/packed_matrix.py` says why.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.master_matrix import Indices
from ..model.problem import NONE, WEEK, Floats, Ints
from ..model.subproblem import Subproblem
from ..runtime.vectors import WIDTH
from .network import Kind, LayeredNetwork

Singles = NDArray[np.float32]
Entries = tuple[Ints, Ints, Floats]  # of each: its column, its row or measure, and its coefficient

# A column takes a small part of a week, so the rows that count aircraft can take longer steps at no cost to the rest.
AIRCRAFT_SCALE = 12
DEAREST = 3e4  # any more would drown the other costs in single precision
SPARE_NODES = 2  # they stand for nothing: arcs that end in a check arrive there, and closed layers may reach there


class Matrix(NamedTuple):
    """Each column's entries. Those of an arc apply to the sum of its layers."""

    start: Indices
    row: Indices
    coefficient: Singles
    tail: Indices  # [arc]: the row that its youngest layer leaves
    head: Indices  # [arc]: and the row that it enters
    layers: Indices  # [arc]: how many are open
    flying: int  # arcs; the rest wait from one node to the next
    rows: int  # before the layered ones


@dataclass(frozen=True)
class Program:
    matrix: Matrix
    cost: Singles  # [column]
    rhs: Singles  # [row before the layered ones]
    row_scale: Floats  # [row of the subproblem]
    row_count: int
    constant: float  # in money
    measured: Entries

    @classmethod
    def of(cls, network: LayeredNetwork) -> "Program":
        subproblem, prepared = network.subproblem, network.subproblem.prepared
        rows, columns = -(-subproblem.row_count // WIDTH) * WIDTH, len(network.kind)
        row_count = rows + WIDTH * (len(network.lines) + SPARE_NODES)
        scale = np.ones(row_count)
        scale[subproblem.limit_rows][: prepared.problem.fleet_count] = AIRCRAFT_SCALE
        measured = _measured(network)
        column, row, coefficient = _joined(*_measure_entries(subproblem, measured), *_node_entries(network, rows))
        order = np.argsort(column, kind="stable")
        matrix = Matrix(
            np.append(0, np.bincount(column, minlength=columns).cumsum()).astype(np.uint32),
            row[order].astype(np.uint32),
            (coefficient * scale[row])[order].astype(np.float32),
            (rows + WIDTH * network.tail).astype(np.uint32),
            (rows + network.head[: network.arcs]).astype(np.uint32),
            network.open_layers.astype(np.uint32),
            len(network.columns(Kind.ONWARD, Kind.LAST)),
            rows,
        )
        cost = np.bincount(measured[0], measured[2] * prepared.cost[measured[1]], columns) / prepared.unit

        # The fixed strings' aircraft were counted at the week's end, and the balance rows turn that into time too.
        weeks = subproblem.rhs[subproblem.node_rows] * subproblem.time_lines.last_minute / WEEK
        moved = np.bincount(subproblem.node_aircraft, weeks, len(prepared.cost)).astype(np.float64)
        limits = subproblem.decisions.limits
        rhs = np.append(subproblem.rhs, np.zeros(rows - subproblem.row_count))
        rhs[subproblem.limit_rows] += (limits.ceiling - limits.room(moved))[subproblem.limits]
        singles = cost.clip(max=DEAREST).astype(np.float32), (rhs * scale[:rows]).astype(np.float32)
        constant = subproblem.constant - float(moved @ prepared.cost)
        return cls(matrix, *singles, scale[: subproblem.row_count], row_count, constant, measured)


def _measured(network: LayeredNetwork) -> Entries:
    """What each column adds to the measures."""
    measures, hops, flown = network.subproblem.prepared.measures, network.hops, network.flown
    checks, sides = network.columns(Kind.LAST, Kind.ONLY), network.columns(Kind.SIDE)
    return _joined(
        (network.flying.repeat(flown.lengths), measures.flown[flown.leg_fleet, flown.legs], 1.0),
        (checks, measures.checked[hops.fleet, hops.last][network.item[checks]], 1.0),
        (np.arange(len(network.aircraft)), network.aircraft, network.minutes / WEEK),
        (sides, measures.first_side + network.item[sides], 1.0),
    )


def _measure_entries(subproblem: Subproblem, measured: Entries) -> tuple[Entries, Entries]:
    """Those of the cover rows, and of the limits."""
    (column, measure, amount), limits = measured, subproblem.decisions.limits
    leg = subproblem.prepared.measure_leg[measure]
    covers = column[leg != NONE], subproblem.cover_row[leg[leg != NONE]], amount[leg != NONE]
    row = np.full(len(limits), NONE)
    row[subproblem.limits] = np.arange(subproblem.limit_rows.start, subproblem.row_count)
    sizes = np.diff(limits.start)[measure]
    entry = np.arange(sizes.sum()) + np.repeat(limits.start[measure] - sizes.cumsum() + sizes, sizes)
    row, coefficient = row[limits.entries[1][entry]], limits.entries[2][entry] * amount.repeat(sizes)
    return covers, (column.repeat(sizes)[row != NONE], row[row != NONE], coefficient[row != NONE])


def _node_entries(network: LayeredNetwork, first_layered: int) -> tuple[tuple[Ints, Ints, float], ...]:
    subproblem, item = network.subproblem, network.item
    checks, starts = network.columns(Kind.LAST, Kind.ONLY), network.columns(Kind.FIRST, Kind.ONLY)
    ground, firsts, first_node = network.columns(Kind.GROUND), network.columns(Kind.FIRST), subproblem.node_rows.start
    return (
        (checks, first_node + network.end[item[checks]], 1.0),
        (starts, first_node + network.start[item[starts]], -1.0),
        (ground, first_node + subproblem.time_lines.successor, 1.0),
        (ground, first_node + item[ground], -1.0),
        (firsts, first_layered + network.head[firsts], 1.0),
    )


def _joined(*parts: tuple[Ints, Ints, Floats | float]) -> Entries:
    column, row, coefficient = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return np.concatenate(column), np.concatenate(row), np.concatenate(coefficient)
