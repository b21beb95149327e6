"""A solution of a layered network's LP, and the round that brings it closer to the optimum."""

import math

import numpy as np

from ..model.problem import NONE, WEEK, Floats, Ints
from ..model.subproblem import least_ground_flow
from ..runtime.vectors import WIDTH, aligned_zeros
from . import pdhg
from .network import Kind, LayeredNetwork
from .program import DEAREST, SPARE_NODES, Program, Singles
from .sweeps import FAR, cheapest_through, fill_waiting, reduce_costs, shortest_paths

ROUND = 200  # iterations between restarts
FIRST_BALANCE, LEAST_BALANCE = 0.5, 0.1  # of dual steps against primal ones
ROUGH_BALANCE = 3  # above this the prices swing too much to say anything of small costs
TRAVELLING = 2  # prices that move this many times as far as the values have far to go
ARC_WORK, COLUMN_WORK = 12, 4  # of an iteration, in terms of the master's matrix
BUILDING_WORK, PAIR_WORK = 250, 150  # to lay out a network: in iterations, and for each of the problem's pairs


class Flow:
    """`values` and `prices` are laid out as in `program`. Costs in `terms` may be changed between calls."""

    def __init__(self, network: LayeredNetwork, penalty: float) -> None:
        """`penalty` is in money, as that of a `MasterMatrix`. It starts with no flow."""
        self.network, self.program = network, (program := Program.of(network))
        self.subproblem, self.unit = (subproblem := network.subproblem), subproblem.prepared.unit
        columns, rows = len(network.kind), program.row_count
        self.values, self.prices = aligned_zeros(columns + (WIDTH - 1) * network.arcs), aligned_zeros(rows)
        self.sums, self._activity = aligned_zeros(columns), aligned_zeros(rows)  # [column]: over its layers; [row]
        lower, upper, sides = aligned_zeros(columns), np.full(columns, np.inf, np.float32), network.columns(Kind.SIDE)
        lower[sides] = subproblem.decisions.side_lower[subproblem.sides]
        upper[sides] = subproblem.decisions.side_upper[subproblem.sides]
        self.plain[:] = lower[network.arcs :]
        costs = program.cost.copy(), aligned_zeros(WIDTH * program.matrix.flying)
        self.terms = pdhg.Terms(*costs, lower, upper, program.rhs, *np.zeros((2, len(program.rhs)), np.float32))
        self._epoch = pdhg.Epoch(*map(aligned_zeros, (len(self.values), rows, columns, rows)))
        self.set_penalty(penalty)
        self.balance, self.travel = FIRST_BALANCE, math.inf  # how far the prices last moved, against the values
        self.objective = self.violation = math.inf
        self.shortfall = 0.0  # how much the artificial columns are used
        self.excess = 0.0  # the most aircraft that a fleet uses beyond its own
        self._size = ARC_WORK * network.arcs + COLUMN_WORK * (columns - network.arcs) + len(program.matrix.row)
        self.work = BUILDING_WORK * self._size + PAIR_WORK * subproblem.permitted.size

    @property
    def layered(self) -> Singles:
        """[arc, layer]"""
        return self.values[: WIDTH * self.network.arcs].reshape(-1, WIDTH)

    @property
    def plain(self) -> Singles:
        """[column after the arcs]"""
        return self.values[WIDTH * self.network.arcs :]

    @property
    def is_travelling(self) -> bool:
        return self.travel > TRAVELLING

    @property
    def duals(self) -> Floats:
        """As the subproblem's own master has them."""
        duals = self.unit * self.program.row_scale * self.prices[: self.subproblem.row_count]
        duals[self.subproblem.node_rows] -= self._time_prices(duals)
        return duals

    def is_calm(self, broken: float) -> bool:
        """The prices have arrived, and no more rows than this are broken for each leg."""
        is_steady = not self.is_travelling and self.balance < ROUGH_BALANCE
        return is_steady and self.violation < broken * len(self.subproblem.open_legs) + 2

    def amounts(self) -> Floats:
        column, measure, amount = self.program.measured
        return np.bincount(measure, amount * self.sums[column], self.subproblem.prepared.measures.count).astype(
            np.float64
        )

    def collect_work(self) -> int:
        work, self.work = self.work, 0
        return work

    def set_penalty(self, penalty: float) -> None:
        self.penalty, rows = min(penalty, 2 * DEAREST * self.unit), self.subproblem.row_count
        limits = self.subproblem.price_range(self.penalty) / (self.unit * self.program.row_scale)
        self.terms.floor[:rows], self.terms.ceiling[:rows] = limits

    def advance(self, iterations: int, balance: float) -> None:
        matrix, epoch = self.program.matrix, self._epoch
        epoch.values[:], epoch.prices[:], self._activity[:] = self.values, self.prices, 0
        pdhg.begin(matrix, self.terms, epoch, float(balance))
        pdhg.iterate(matrix, self.terms, epoch, self.values, self.prices, self._activity, iterations)
        self._add_up()
        self.work += (iterations + 4) * self._size

    def round(self) -> None:
        """One epoch. The balance then follows which side had further to go, as PDLP's primal weight does."""
        self.advance(ROUND, self.balance)
        self.measure()
        if self.is_travelling:
            self.balance = min(self.balance * min(self.travel**0.5, 4), self.penalty / self.unit)
        elif self.balance > 2 * FIRST_BALANCE:  # long dual steps leave the prices too rough for a bound
            self.balance *= 0.4
        else:
            self.balance = max(self.balance * max(self.travel**0.5, 0.5), LEAST_BALANCE)

    def measure(self) -> None:
        """Bring the figures up to date. The objective is by the true costs."""
        program, epoch, rows = self.program, self._epoch, self.program.matrix.rows
        residual, prices = -self._activity, self.prices[:rows]
        residual[:rows] += program.rhs
        lagrangian = (program.cost * self.sums).sum(dtype=np.float64) + (residual * self.prices).sum(dtype=np.float64)
        self.objective = program.constant + self.unit * float(lagrangian)
        limit = np.where(residual[:rows] > 0, self.terms.ceiling, self.terms.floor)
        is_paid, is_real = prices == limit, limit == 0
        is_real[: self.subproblem.row_count] |= self.subproblem.is_soft
        broken = np.abs(residual)
        broken[: len(program.row_scale)] /= program.row_scale
        self.shortfall = float(broken[:rows][is_paid & ~is_real].sum())
        self.violation = float(broken.sum() - broken[:rows][is_paid].sum())
        self.excess = -float((residual[: len(program.row_scale)] / program.row_scale)[program.row_scale > 1].min())
        dual_distance = float(np.sqrt((np.square(self.prices - epoch.prices) / epoch.dual_step).sum()))
        self.travel = dual_distance / (pdhg.primal_distance(program.matrix, epoch, self.values) + 1e-3)

    def take_duals(self, duals: Floats) -> None:
        """The layered nodes get the lowest prices that leave no arc a negative reduced cost."""
        self._take_row_duals(duals)
        rows = self.program.matrix.rows
        prices = -self._distances(self._reduced_costs(), forwards=False)[rows:].reshape(-1, WIDTH)
        is_live = prices > -FAR / 2
        lowest = np.where(is_live, prices, FAR).min(axis=1, keepdims=True)
        self.prices[rows:] = np.where(is_live, prices, np.where(lowest < FAR, lowest - 1, 0)).ravel()

    def take_flying(self, column: Ints, layer: Ints, value: Floats) -> None:
        """Start from these values, each in the nearest open layer. The aircraft on the ground follow from them."""
        network, subproblem, known = self.network, self.subproblem, column != NONE
        column, layer, value = column[known], layer[known], value[known]
        most = np.append(network.open_layers, 1)[np.minimum(column, network.arcs)] - 1
        place = np.minimum(WIDTH * column, (WIDTH - 1) * network.arcs + column) + layer.clip(0, most)
        self.values += np.bincount(place, value, len(self.values))
        self._add_up()
        supply, nobody = (self._activity[: len(self.program.rhs)] - self.program.rhs), np.zeros(0, np.int64)
        supply = supply[subproblem.node_rows].astype(np.float64)
        ground = least_ground_flow(subproblem.time_lines.wraps, supply, nobody, nobody, np.zeros(0))
        self.plain[network.columns(Kind.GROUND) - network.arcs] = ground
        fill_waiting(self.program.matrix, self.values, self._activity)
        self._add_up()

    @property
    def sides(self) -> Floats:
        """[side variable]"""
        return self.amounts()[self.subproblem.prepared.measures.first_side :]

    def take_sides(self, sides: Floats) -> None:
        columns = self.network.columns(Kind.SIDE)
        within = sides[self.subproblem.sides].clip(self.terms.lower[columns], self.terms.upper[columns])
        self.plain[columns - self.network.arcs] = within

    def moved_to(self, network: LayeredNetwork) -> "Flow":
        """A start on a related network, from the values and prices that carry over."""
        old, moved, subproblem = self.network, Flow(network, self.penalty), network.subproblem
        moved.balance = self.balance
        moved.take_sides(self.sides)
        same = np.full(len(old.kind), NONE)
        same[old.flying] = network.column_of(old.kind[old.flying], old.flown.fleet, old.flown.first)
        arc, layer = np.nonzero(self.layered[: self.program.matrix.flying])
        arc, layer, plain = arc[same[arc] != NONE], layer[same[arc] != NONE], old.columns(Kind.FIRST, Kind.ONLY)
        begun = old.layers.same_in(network.layers, old.span[old.tail[arc]] - layer)
        moved.take_flying(
            same[np.append(arc, plain)],
            np.append(network.span[network.tail[same[arc]]] - begun, 0 * plain),
            np.append(self.layered[arc, layer], self.sums[plain]),
        )

        duals = subproblem.carried_duals(self.subproblem, self.duals)
        moved._take_row_duals(duals)
        near = old.lines.nearest(network.lines)
        ours, theirs = np.flatnonzero(near != NONE), near[near != NONE]
        begun = network.layers.same_in(old.layers, network.span[ours, None] - np.arange(WIDTH))
        place = self.program.matrix.rows + WIDTH * theirs[:, None] + (old.span[theirs, None] - begun).clip(0, WIDTH - 1)
        weeks = (network.minute[ours] - old.minute[theirs]) / WEEK
        later = moved._measure_prices(duals)[network.node_aircraft[ours]] * weeks / self.unit
        moved.prices[moved.program.matrix.rows :].reshape(-1, WIDTH)[ours] = self.prices[place] + later[:, None]
        return moved

    def pair_reduced_costs(self) -> Floats:
        """[fleet, leg]: that of the cheapest string which has the pair, in units."""
        network, reduced = self.network, self._reduced_costs()
        before, after = (self._distances(reduced, forwards=forwards) for forwards in (True, False))
        cheapest_through(self.program.matrix, before, after, reduced)
        firsts = network.columns(Kind.FIRST)
        reduced[firsts] += after[self.program.matrix.rows + network.head[firsts]]
        by_pair, flown = np.full(self.subproblem.permitted.shape, np.inf), network.flown
        np.minimum.at(
            by_pair, (flown.leg_fleet, flown.legs), reduced[network.flying].repeat(flown.lengths).astype(float)
        )
        return np.where(by_pair < FAR / 2, by_pair, np.inf)

    def _add_up(self) -> None:
        self._activity[:] = 0
        pdhg.add_up(self.program.matrix, self.values, self.sums, self._activity)
        self._activity[-SPARE_NODES * WIDTH :] = 0

    def _take_row_duals(self, duals: Floats) -> None:
        rows, timed = self.subproblem.row_count, duals.copy()
        timed[self.subproblem.node_rows] += self._time_prices(duals)
        prices = timed / (self.unit * self.program.row_scale)
        self.prices[:rows] = prices.clip(self.terms.floor[:rows], self.terms.ceiling[:rows])

    def _measure_prices(self, duals: Floats) -> Floats:
        subproblem = self.subproblem
        return subproblem.decisions.limits.charged(subproblem.prepared.cost, subproblem.limit_prices(duals))

    def _time_prices(self, duals: Floats) -> Floats:
        """[node of the subproblem]: what counting aircraft by time adds to its price."""
        subproblem = self.subproblem
        return self._measure_prices(duals)[subproblem.node_aircraft] * subproblem.time_lines.last_minute / WEEK

    def _reduced_costs(self) -> Singles:
        reduced = self.program.cost.copy()
        reduce_costs(self.program.matrix, self.prices, reduced)
        return reduced

    def _distances(self, reduced: Singles, *, forwards: bool) -> Singles:
        """[row]: the least reduced cost from a string's start to it, or from it to a check."""
        distance, firsts = np.full(len(self.prices), FAR), self.network.columns(Kind.FIRST)
        if forwards:
            np.minimum.at(distance, self.program.matrix.rows + self.network.head[firsts], reduced[firsts])
        else:
            distance[-SPARE_NODES * WIDTH :] = 0
        shortest_paths(self.program.matrix, reduced, distance, forwards)
        self.work += 30 * self._size
        return distance
