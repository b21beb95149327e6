"""Make a flow through the layered network whole, by costs alone.

Three kinds of cost act together. Each leg is drawn to one fleet, as in `coaxing`. Each value is drawn further the way
that it leans, which makes the connections whole. And once few values are fractional, some of those are pushed ever
harder to 1, or failing that to 0: a dive that fixes nothing. All three grow round by round, until in the end even a
cancellation is cheaper than staying split.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator as Random

from ..layered.flow import Flow
from ..layered.network import Kind
from ..layered.program import Singles
from ..model.problem import Ints
from ..runtime.deadline import Deadline
from .coaxing import FleetDebts
from .rerouting import nearest_fleeting


@dataclass(frozen=True)
class RoundingPace:
    """Costs are in units of `PreparedProblem.unit`."""

    rounds: int = 70
    strides: int = 10  # in each round; the costs change between them
    iterations: int = 20  # in each stride: with fewer, the prices lag behind the costs
    first_pull: float = 0.06  # a weak pull finds cheaper plans, and a strong one finds them sooner
    growth: float = 1.1  # of the pull in each round
    hurried_rounds: int = 30  # with time for fewer,
    hurried_growth: float = 1.4  # the pull grows by this,
    hurried_pull: float = 1  # up to here
    balance: float = 5  # of dual steps, for each unit of pull
    leaning: float = 0.25  # the pull on connections, as a share of that on fleets
    few: float = 100  # fractional values, by their sum of x (1 - x), at which pushing begins
    for_each_push: float = 15  # of that sum
    first_push: float = 6  # times the pull; it doubles each round
    last_push: float = 60
    most_boost: float = 10  # of the balance, while the prices move further than the values


PACE = RoundingPace()


class LayeredRounding:
    """It changes the flow that it is given."""

    def __init__(self, flow: Flow, random: Random) -> None:
        network, subproblem = flow.network, flow.subproblem
        self.flow, self.random = flow, random
        self.debts = FleetDebts(subproblem, random)
        choices = network.columns(Kind.SIDE)[subproblem.prepared.sides.stake[subproblem.sides] > 0]
        self.plain = np.append(network.columns(Kind.FIRST, Kind.ONLY), choices)  # the other columns that must be whole
        self.push = np.zeros(len(flow.terms.layer_cost) + len(self.plain), np.float32)
        self.pull, self.boost, self.fractional = PACE.first_pull, 1.0, np.inf

    @property
    def split(self) -> float:
        """Legs that are on more than one fleet."""
        split = self.debts.split
        return float(split[split < 0.9].sum())  # the rest are left open

    @property
    def is_whole(self) -> bool:
        return self.split < 0.4 and self.fractional < 1 and self.flow.violation < 2 and self.flow.excess < 0.2

    def fleeting(self) -> Ints:
        subproblem = self.flow.subproblem
        return nearest_fleeting((self.flow.amounts() + subproblem.fixed_amounts)[subproblem.prepared.measures.flown])

    def rounds(self, deadline: Deadline) -> Iterator[int]:
        """Yield the work of each. Near the deadline the costs grow faster, since a dear plan is better than none."""
        flow = self.flow
        for _ in range(PACE.rounds):
            began = deadline.elapsed
            for _ in range(PACE.strides):
                self._set_costs()
                flow.advance(PACE.iterations, PACE.balance * self.pull * self.boost)
            flow.measure()
            values = self._values()
            self.fractional = float((values * (1 - values)).clip(min=0).sum())
            yield flow.collect_work()
            if self.is_whole:
                return
            is_hurried = deadline.remaining < PACE.hurried_rounds * (deadline.elapsed - began)
            self.pull *= PACE.hurried_growth if is_hurried and self.pull < PACE.hurried_pull else PACE.growth
            self.boost = min(max(self.boost * (1.5 if flow.travel > 1 else 0.8), 1), PACE.most_boost)
            if self.fractional < PACE.few:
                self._push_on(values)

    def _values(self) -> Singles:
        return np.concatenate((self.flow.values[: len(self.flow.terms.layer_cost)], self.flow.sums[self.plain]))

    def _set_costs(self) -> None:
        flow, flying = self.flow, self.flow.network.flying
        flow.terms.cost[:] = flow.program.cost
        flow.terms.cost[flying] += self.debts.costs(flow.network.flown, flow.sums[flying].astype(np.float64), self.pull)
        by_value, layers = -self.pull * (PACE.leaning * self._values() + self.push), len(flow.terms.layer_cost)
        flow.terms.layer_cost[:] = by_value[:layers]
        flow.terms.cost[self.plain] += by_value[layers:]

    def _push_on(self, values: Singles) -> None:
        push = self.push
        pushed = np.flatnonzero(push)
        resists = np.where(push[pushed] > 0, values[pushed] < 0.9, values[pushed] > 0.1)
        push[pushed[~resists]] *= 0.9
        pushed = pushed[resists]
        turned = -np.sign(push[pushed]) * PACE.first_push
        push[pushed] = np.where(np.abs(push[pushed]) >= PACE.last_push, turned, 2 * push[pushed])
        fresh = np.flatnonzero((np.abs(values - 0.5) < 0.35) & (np.abs(push) < PACE.first_push / 2))
        wanted = max(0, int(1 + self.fractional / PACE.for_each_push) - len(pushed) // 2)
        push[fresh[np.argsort(-values[fresh] * self.random.uniform(0.7, 1, len(fresh)))[:wanted]]] = PACE.first_push
