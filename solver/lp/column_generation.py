"""Column generation: a subproblem's LP solution, and the round that brings it closer to the optimum."""

import copy
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..model.master_matrix import MasterMatrix
from ..model.problem import Floats
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..pricing.reduced_costs import Priced, price
from ..runtime.options import Map
from . import first_order
from .column_choice import NEGLIGIBLE, promising, worth_keeping
from .first_order import Descent, Stride

# Sums of money are in units of `PreparedProblem.unit`.
FIRST_PENALTY = 15
PENALTY_GROWTH = 8
LAST_PENALTY = 1e8
CALM = 1e-5  # squared residuals too small to say anything
ROUND_WORK = 2_000_000  # the overhead of a round, in terms of the matrix
STRIDE_WORK = 5  # and of a stride, in iterations


@dataclass(frozen=True)
class Pace:
    """How a first-order round spends its effort."""

    iterations: int = first_order.EPOCH
    balance: float = 0.5  # of dual steps against primal ones
    breadth: float = 1.0  # how many strings it takes and keeps, against what their length suggests
    carried: tuple[float, ...] = (0.3,)  # it prices once with each; see `price`
    exact_pricing: bool = False
    spare_row: bool = False
    reach: float = math.inf  # of a leg's price


@dataclass(frozen=True)
class Steering:
    """Costs that a heuristic adds for one round, to move the LP its way. With `of_legs` it proves no bound."""

    of_strings: Callable[[Strings, Floats], Floats]  # given the master's strings and their values
    strides: int = 1  # each of the pace's iterations; the costs are asked for before each
    of_legs: Floats | None = None  # [fleet, leg]: what pricing is to know of them


SETTLING = Pace()


class ColumnGeneration:
    """`bound` is proven for the subproblem at every moment. `objective` and `values` are exact only if `is_exact`."""

    def __init__(
        self,
        subproblem: Subproblem,
        strings: Strings | None = None,
        values: Floats | None = None,
        duals: Floats | None = None,
        sides: Floats | None = None,
    ) -> None:
        self.subproblem, self.unit = subproblem, subproblem.prepared.unit
        self.strings = Strings.of() if strings is None else strings
        self.values = np.zeros(len(self.strings)) if values is None else values
        self.ground = subproblem.ground_flow(self.strings, self.values)
        self.sides = np.zeros(len(subproblem.prepared.sides)) if sides is None else sides  # [side variable]
        self.duals = np.zeros(subproblem.row_count) if duals is None else duals
        if duals is None:
            self.duals[subproblem.cover_rows] = self.unit
        self.penalty = FIRST_PENALTY * self.unit
        self.bound, self.bound_duals = -math.inf, self.duals
        self.estimate = -math.inf  # what the last pricing gave for a bound, whether or not it proved it
        self.objective = self.violation = math.inf
        self.shortfall = 0.0  # how much the artificial columns are used
        self.persistence = 0.0  # up to 1: how far the same rows are broken in the same way as a round before
        self._broken = np.zeros(subproblem.row_count)
        self.overdraft = 0.0  # what is taken beyond firm limits, at their prices
        self.is_exact = False
        self.algorithm = "first-order"  # of the last round
        self.columns_solved = self.columns_added = 0  # in the last round
        self.seconds = {"master": 0.0, "pricing": 0.0}
        self.work = 0  # terms visited: a clock that gives the same reading on every run

    def copy(self) -> "ColumnGeneration":
        """Rounds replace arrays and never change them, so the copies are independent."""
        twin = copy.copy(self)
        twin.seconds, twin.work = dict(self.seconds), 0
        return twin

    def moved_to(self, subproblem: Subproblem) -> "ColumnGeneration":
        """A start on a related subproblem, from the strings and prices that carry over."""
        kept, duals = subproblem.admits(self.strings), subproblem.carried_duals(self.subproblem, self.duals)
        moved = ColumnGeneration(subproblem, self.strings[kept], self.values[kept], duals, self.sides)
        moved.penalty = self.penalty
        return moved

    def halfway_to(self, strings: Strings) -> "ColumnGeneration":
        """A start between this solution and the one that flies these strings."""
        blend = self.copy()
        blend.include(strings[self.subproblem.admits(strings)])
        blend.values = (blend.values + blend.strings.among(strings)) / 2
        blend.ground = blend.subproblem.ground_flow(blend.strings, blend.values)
        return blend

    def include(self, strings: Strings) -> int:
        """Returns how many were new."""
        new = strings[~strings.among(self.strings)]
        self.strings, self.values = self.strings + new, np.concatenate((self.values, np.zeros(len(new))))
        return len(new)

    def raise_penalty_to_duals(self) -> None:
        """Prices from elsewhere must lie well within the range that the penalty allows."""
        self.penalty = max(self.penalty, 2 * self.subproblem.least_penalty(self.duals))

    def collect_work(self) -> int:
        """The work done since it was last collected."""
        work, self.work = self.work, 0
        return work

    def amounts(self) -> Floats:
        amounts, subproblem = self.subproblem.amounts(self.strings, self.values, self.ground), self.subproblem
        amounts[subproblem.prepared.measures.first_side + subproblem.sides] = self.sides[subproblem.sides]
        return amounts

    def reduced_costs(self, strings: Strings | None = None) -> Floats:
        matrix = self.subproblem.matrix(self.strings if strings is None else strings, self.penalty)
        return matrix.reduced_costs(self.duals)[self.subproblem.first_string :]

    def price(
        self, shares: Sequence[float] = (1.0,), exactly: bool = True, each: Map = map, surcharge: Floats | None = None
    ) -> list[Priced]:
        """Price once for each `carried` share. Only the last is made exact, so it should be the largest."""
        are_exact = [*(False for _ in shares[1:]), exactly]
        with self.timing("pricing"):
            pricings = list(each(partial(price, self.subproblem, self.duals, surcharge=surcharge), are_exact, shares))
        self.estimate, self.work = pricings[-1].estimate, self.work + sum(priced.work for priced in pricings)
        if pricings[-1].bound > self.bound:
            self.bound, self.bound_duals = pricings[-1].bound, self.duals
        return pricings

    def rough_round(self, pace: Pace = SETTLING, steering: Steering | None = None, each: Map = map) -> None:
        """Price, then move towards the new master's optimum by the first-order method."""
        subproblem, first_string = self.subproblem, self.subproblem.first_string
        pricings = self.price(pace.carried, pace.exact_pricing, each, steering and steering.of_legs)
        self.columns_added = sum(self.include(promising(subproblem, priced, pace.breadth)) for priced in pricings)
        with self.timing("master"):
            matrix = subproblem.matrix(self.strings, self.penalty)
            flow, added = np.concatenate((self.ground, self.sides[subproblem.sides], self.values)), 0.0
            stride = Stride(pace.iterations, pace.balance * self.unit, pace.spare_row, pace.reach * self.unit)
            descent, strides = Descent(matrix, flow, self.duals, stride), steering.strides if steering else 1
            for _ in range(strides):
                if steering:
                    earlier, added = added, steering.of_strings(self.strings, flow[first_string:])
                    descent.add_cost(first_string, added - earlier)
                descent.advance()
                flow = descent.values()
            self.take(matrix, flow, descent.duals())
            self.is_exact, self.algorithm = False, "first-order"
            self.work += ROUND_WORK + strides * (pace.iterations + STRIDE_WORK) * matrix.size
            reduced_cost = matrix.reduced_costs(self.duals)[first_string:] + added
            kept = worth_keeping(subproblem, self.strings, self.values, reduced_cost, pace.breadth)
            if kept is not None:
                self.strings, self.values = self.strings[kept], self.values[kept]

    def settle_sides(self) -> None:
        """Find the side variables' values again for stored strings and prices, which stay as they are."""
        subproblem = self.subproblem
        if not len(subproblem.sides):
            return
        matrix, columns = subproblem.matrix(self.strings, self.penalty), subproblem.side_columns
        flow = np.concatenate((self.ground, self.sides[subproblem.sides], self.values))
        lower, upper = flow.copy(), flow.copy()
        lower[columns], upper[columns] = matrix.lower[columns], matrix.upper[columns]
        held = replace(matrix, lower=lower, upper=upper)
        flow, _ = first_order.improve(held, flow, self.duals, Stride(4 * first_order.EPOCH, 0.3 * self.unit))
        self.take(matrix, flow, self.duals)

    def take(self, matrix: MasterMatrix, flow: Floats, duals: Floats) -> None:
        """Adopt a solution of the master, and measure how far it is from feasible."""
        subproblem, residual = self.subproblem, matrix.residual(flow)
        self.ground, self.values = flow[: len(self.ground)], flow[subproblem.first_string :]
        self.duals, self.sides, self.columns_solved = duals, self.sides.copy(), len(self.values)
        self.sides[subproblem.sides] = flow[subproblem.side_columns]
        self.objective = subproblem.constant + float((matrix.cost * flow).sum() + (duals * residual).sum())
        broken = np.abs(residual) * ~(subproblem.is_soft | ((residual > 0) & (matrix.ceiling == 0)))
        slack = 10 * NEGLIGIBLE * self.penalty
        penalised = np.where(residual > 0, duals >= matrix.ceiling - slack, duals <= matrix.floor + slack)
        self.shortfall, self.violation = float(broken[penalised].sum()), float(broken[~penalised].sum())
        signed, earlier = broken * np.sign(residual) * ~penalised, self._broken
        self.persistence = 2 * float((signed * earlier).sum() / ((signed**2).sum() + (earlier**2).sum() + CALM))
        self._broken = signed
        over = (-residual * ~subproblem.is_soft)[subproblem.limit_rows].clip(min=0)
        self.overdraft = -float(over @ duals[subproblem.limit_rows])

    @property
    def may_raise_penalty(self) -> bool:
        return self.penalty < LAST_PENALTY * self.unit + self.subproblem.prepared.sides.dearest_step

    def raise_penalty(self) -> bool:
        """Make the artificial columns dearer, unless that would swamp the arithmetic."""
        if not self.may_raise_penalty:
            return False
        self.penalty = max(PENALTY_GROWTH * self.penalty, 2 * self.subproblem.prepared.sides.dearest_step)
        self.is_exact = False
        return True

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds[part] += time.perf_counter() - began
