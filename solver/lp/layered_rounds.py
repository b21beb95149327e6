"""The layered network's LP, as a start for the string model's. Pricing strings at its dual prices proves the bound.

Most fleets are of no use on most legs. So after the first rounds the network keeps only the pairs of fleet and leg that
are flown or nearly worth flying, and takes in any other that pricing finds on a string of negative reduced cost.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ..layered.flow import Flow
from ..layered.layers import Layers
from ..layered.network import LayeredNetwork, held_to
from ..layered.paths import widest_paths
from ..model.problem import Flags, Floats, Problem
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..pricing.reach import on_some_string
from ..pricing.reduced_costs import Priced
from ..runtime.deadline import Deadline
from .column_choice import by_promise
from .column_generation import PENALTY_GROWTH, ColumnGeneration
from .leg_model import FEWEST_LEGS


@dataclass(frozen=True)
class LayeredPace:
    first_rounds: int = 1  # on every pair, before the useless ones are dropped
    rounds: int = 2  # between two pricings
    most_steps: int = 60
    window: int = 3  # steps; if the bound gains less than the tolerance in them,
    stalled: float = 5  # this many times the tolerance will do
    stuck: int = 10  # steps with as little gain, after which any distance will do
    # Kept for each leg, by step: more slow every round, and fewer take more rounds to bring back.
    pairs: Mapping[int, float] = field(default_factory=lambda: {0: 4, 3: 2.5})
    new_pairs: float = 0.5  # for each leg, after one pricing
    calm: float = 0.004  # broken rows for each leg at which the flow is a fair start for rounding
    near: float = 0.03  # likewise between the objective and the bound, in units
    short: float = 0.05  # legs on artificial columns that a rough solution may have by chance
    penalty: float = 100  # at first, in units
    uses: int = 40  # of a leg by the strings that the flow is split into


PACE = LayeredPace()
MOST_LEGS_FOR_STRINGS = 2000


class LayeredRounds:
    """Tells `lp` of the prices and the bound as they come, and of the strings when asked."""

    def __init__(self, lp: ColumnGeneration, *, has_prices: bool = False, penalty: float = 0) -> None:
        self.lp, whole = lp, lp.subproblem
        problem = whole.prepared.problem
        self.possible = whole.permitted & on_some_string(problem)
        self.layers = Layers.of(problem, self.possible, self.possible)
        penalty = penalty or max(PACE.penalty * lp.unit + whole.prepared.sides.dearest_step, lp.penalty)
        self.flow = Flow(self._network(self.possible), penalty)
        if has_prices:
            self.flow.take_duals(self.flow.subproblem.carried_duals(whole, lp.duals))
        else:
            # The price of a leg that nothing can fly would take long to rise to what it costs to leave.
            unflown = np.inf if problem.unflown_cost is None else problem.unflown_cost - whole.prepared.cheapest
            price = np.where(self.possible.any(axis=0), lp.unit, np.minimum(unflown, self.flow.penalty))
            self.flow.prices[whole.cover_rows] = price[whole.open_legs] / lp.unit

    @property
    def is_calm(self) -> bool:
        return self.flow.is_calm(PACE.calm)

    @property
    def is_fair_start(self) -> bool:
        """For rounding: the prices are near enough to say which pairs are worth keeping."""
        is_near = abs(self.flow.objective - self.lp.estimate) < PACE.near * len(self.possible[0]) * self.lp.unit
        return self.is_calm and is_near and not self.is_short

    @property
    def is_short(self) -> bool:
        return self.flow.shortfall > PACE.short

    def steps(self, tolerance: float, cutoff: float = math.inf, *, until_short: bool = True) -> Iterator[bool]:
        """Yield after each round whether pricing followed it. `tolerance` is in money."""
        lp, bounds = self.lp, []
        for step in range(PACE.most_steps):
            for number in range(PACE.rounds if step else PACE.first_rounds):
                if number:
                    yield False
                with lp.timing("master"):
                    self.flow.round()
            priced, flow = self._price(), self.flow
            yield True
            bounds.append(lp.bound)
            has_stalled = step >= PACE.window and lp.bound - bounds[-1 - PACE.window] <= tolerance
            is_settled = abs(flow.objective - lp.estimate) <= tolerance * (PACE.stalled if has_stalled else 1)
            is_stuck = step >= PACE.stuck and lp.bound - bounds[-1 - PACE.stuck] <= tolerance
            if lp.bound >= cutoff or (self.is_calm and (is_settled or is_stuck or (until_short and self.is_short))):
                return
            with lp.timing("master"):
                self._choose_pairs(priced, PACE.pairs.get(step))

    def collect_work(self) -> int:
        return self.lp.collect_work() + self.flow.collect_work()

    def as_strings(self) -> ColumnGeneration:
        """The flow as a master of its own, on the pairs that it has."""
        flow = self.flow
        lp = ColumnGeneration(flow.subproblem, *self._strings(), flow.duals, flow.sides)
        lp.bound = self.lp.bound
        lp.raise_penalty_to_duals()
        return lp

    def hand_over(self) -> None:
        """Give `lp` the flow's strings in place of its own."""
        lp, whole = self.lp, self.lp.subproblem
        lp.strings, lp.values = self._strings()
        lp.ground, lp.sides, lp.duals = whole.ground_flow(lp.strings, lp.values), self.flow.sides, lp.bound_duals
        lp.raise_penalty_to_duals()

    def _strings(self) -> tuple[Strings, Floats]:
        """Those that pass a limit which the layers only approach are left out."""
        strings, values = widest_paths(self.flow, PACE.uses, 0.1 / PACE.uses)
        values = np.bincount(strings.places_in(strings), values, len(strings)).astype(np.float64)
        kept = (values > 0) & self.lp.subproblem.prepared.is_legal(strings)
        return strings[kept], values[kept]

    def _network(self, pairs: Flags) -> LayeredNetwork:
        whole = self.lp.subproblem
        return LayeredNetwork(held_to(whole, pairs, whole.time_lines), self.layers)

    def _price(self) -> Priced:
        lp, flow = self.lp, self.flow
        lp.duals = _with_unused_limits(lp.subproblem, flow.subproblem, flow.duals)
        lp.objective, lp.algorithm, lp.columns_solved, lp.columns_added = flow.objective, "layered", len(flow.sums), 0
        lp.work += flow.collect_work()
        return lp.price(exactly=self.is_calm or needs_no_strings(lp.subproblem.prepared.problem))[0]

    def _choose_pairs(self, priced: Priced, for_each_leg: float | None) -> None:
        flow, whole, legs = self.flow, self.lp.subproblem, len(self.possible[0])
        pairs = flow.subproblem.permitted.copy()
        if for_each_leg and pairs.sum() > 1.3 * for_each_leg * legs:
            flown = flow.amounts()[whole.prepared.measures.flown]
            pairs = cheapest_pairs(np.where(flown > 0.01, -np.inf, flow.pair_reduced_costs()), for_each_leg * legs)
        strings = priced.strings[by_promise(whole, priced)]
        wanted = strings.leg_fleet * legs + strings.legs
        wanted = wanted[~pairs.ravel()[wanted]]
        wanted = wanted[np.sort(np.unique(wanted, return_index=True)[1])][: int(PACE.new_pairs * legs)]
        pairs.ravel()[wanted] = True
        if (pairs != flow.subproblem.permitted).any():
            self.flow = flow.moved_to(self._network(pairs))


def cheapest_pairs(rank: Floats, count: float) -> Flags:
    place = min(int(count), rank.size - 1)
    return (rank <= np.partition(rank.ravel(), place)[place]) & (rank < np.inf)


def _with_unused_limits(whole: Subproblem, narrowed: Subproblem, duals: Floats) -> Floats:
    """Prices for the whole problem. A pair that was left out has no row to tie it to its flight or its stations.

    Such rows share whatever reduced cost their side variable has to spare, or the pair would seem free of penalties.
    """
    duals, limits = whole.carried_duals(narrowed, duals), whole.decisions.limits
    first_side = whole.prepared.measures.first_side
    prices, (measure, row, coefficient) = whole.limit_prices(duals), limits.entries
    ties = ~np.isin(row, narrowed.limits) & (measure >= first_side) & (coefficient < 0)
    spare = limits.charged(whole.prepared.cost, prices).clip(min=0)[measure[ties]]
    prices[row[ties]] = spare / np.bincount(measure[ties])[measure[ties]] / coefficient[ties]
    duals[whole.limit_rows] = np.maximum(prices, -limits.excess_cost)[whole.limits]
    return duals


def is_large(problem: Problem) -> bool:
    """The layered network then does the work of the string model, whose masters would take minutes."""
    return problem.leg_count > MOST_LEGS_FOR_STRINGS


def starts_by_layers(problem: Problem) -> bool:
    """Where legs may go unflown, prices can have far to go, and they get there much sooner without pricing strings."""
    return is_large(problem) or (problem.leg_count >= FEWEST_LEGS and bool(problem.optional.any()))


def needs_no_strings(problem: Problem) -> bool:
    """It is large, and has no limit on flying or cycles, which the layers would not track."""
    most_legs = problem.max_elapsed // (problem.block.min() + problem.turn.min(axis=1)).clip(min=1) + 1
    is_by_time = (problem.max_flying >= problem.max_elapsed) & (problem.max_cycles >= most_legs)
    return is_large(problem) and (not problem.maintained or bool(is_by_time.all()))


def solve_by_layers(
    lp: ColumnGeneration, tolerance: float, deadline: Deadline, *, has_prices: bool = False
) -> Iterator[LayeredRounds]:
    """Yield after each pricing. The bound becomes infinite if it is proven that there is no plan."""
    rounds, ceiling = LayeredRounds(lp, has_prices=has_prices), lp.subproblem.prepared.ceiling
    for attempt in count():
        for was_priced in rounds.steps(tolerance, ceiling):
            if was_priced:
                yield rounds
            if deadline.passed:
                break
        if lp.bound >= ceiling or deadline.passed or not rounds.is_short:
            break
        if not attempt and _is_proven_short(lp, deadline):
            lp.bound = math.inf
            break
        penalty = rounds.flow.penalty
        rounds.flow.set_penalty(PENALTY_GROWTH * penalty)
        if rounds.flow.penalty == penalty:
            break
    rounds.hand_over()


def _is_proven_short(lp: ColumnGeneration, deadline: Deadline) -> bool:
    """Phase one: minimise the use of artificial columns alone. True proves that there is no plan."""
    free = ColumnGeneration(lp.subproblem.without_costs())
    rounds, proof = LayeredRounds(free, penalty=1), free.subproblem.prepared.ceiling
    for _ in rounds.steps(PACE.short, proof, until_short=False):
        if deadline.passed:
            break
    return free.bound >= proof
