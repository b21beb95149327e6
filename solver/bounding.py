"""The first half of a solve: the LP, and the bound that its dual prices prove."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from .first_plan import FirstPlan, Leads
from .lp.column_generation import ColumnGeneration
from .lp.layered_rounds import LayeredRounds, is_large, starts_by_layers
from .lp.leg_model import FEWEST_LEGS
from .lp.root import Root, Round, bound_from_duals, solve_root
from .model.plan import Plan
from .model.prepared import PreparedProblem
from .model.problem import Floats, Problem
from .model.strings import Strings
from .model.subproblem import Subproblem
from .model.time_lines import TimeLines
from .questions.fleeting import FleetingVerdict
from .runtime.deadline import Deadline, interruptibly
from .runtime.options import Experiments
from .thesis.islands import split_into_islands
from .warm_up import load_kernels

SHARE_OF_TIME = 0.4  # a bound without a plan is of little use, so the search keeps the rest
NEAR_OPTIMAL = 1e-3
ROUNDING_START = 0.3  # of the time: the first plan waits no longer for the layered LP
SLOW_LP_WORK = 2_000_000_000  # a quicker LP needs both cores more than it needs an early plan
EXPERIMENT_SHARE = 0.9  # an experiment on the master is about the LP


@dataclass(frozen=True)
class DualPrices:
    """What one more unit on a row's right-hand side adds to the cost."""

    cover: Floats  # [leg]; NaN where it is not known
    node: Floats  # [node]
    aircraft: Floats  # [fleet]
    rules: Mapping[str, float]  # by the name of the limit; 0 if it is not here

    @classmethod
    def of(cls, whole: Subproblem, duals: Floats) -> "DualPrices":
        fleets, limits = whole.prepared.problem.fleet_count, whole.limit_prices(duals)
        rules = dict(zip(whole.decisions.limits.names[fleets:], limits[fleets:].tolist(), strict=True))
        return cls(duals[whole.cover_rows] + whole.prepared.cheapest, duals[whole.node_rows], limits[:fleets], rules)

    def duals(self, whole: Subproblem) -> Floats:
        """As the rows have them: without the cost of each leg's cheapest fleet."""
        rules = [self.rules.get(name, 0) for name in whole.decisions.limits.names[len(self.aircraft) :]]
        limits = np.concatenate((self.aircraft, rules))[whole.limits]
        return np.concatenate((np.nan_to_num(self.cover - whole.prepared.cheapest), self.node, limits))


@dataclass(frozen=True)
class LpSolution:
    strings: Strings
    values: Floats
    prices: DualPrices | None = None

    def resumed(self, whole: Subproblem) -> ColumnGeneration:
        """Strings that break this problem's rules, as another run's may, are left out."""
        legal = whole.prepared.is_legal(self.strings)
        duals = None if self.prices is None else self.prices.duals(whole)
        lp = ColumnGeneration(whole, self.strings[legal], self.values[legal], duals)
        lp.raise_penalty_to_duals()
        return lp


@dataclass(frozen=True)
class LpOutcome:
    status: str  # optimal, stopped or infeasible; under islands, of the restricted problem
    objective: float | None
    bound: float | None  # proven for the whole problem; None if that has no plan
    solution: LpSolution
    rounds: tuple[Round, ...] = ()
    cut_short: bool = False  # by the clock
    first_plan: Strings | None = None  # or a draft
    today: FleetingVerdict | None = None

    @property
    def is_near_optimal(self) -> bool:
        if self.status != "stopped" or self.cut_short or not self.rounds:
            return self.status == "optimal"
        return abs(self.rounds[-1].objective - self.rounds[-1].bound) <= NEAR_OPTIMAL * abs(self.rounds[-1].bound)


def whole_problem(problem: Problem, time_lines: TimeLines, *, islands: bool = False) -> Subproblem:
    return Subproblem(PreparedProblem.of(split_into_islands(problem) if islands else problem), time_lines=time_lines)


def solve_lp(
    problem: Problem,
    time_lines: TimeLines,
    experiments: Experiments,
    seconds: float,
    start: LpSolution | None = None,
    on_round: Callable[[Round, LpSolution], None] = lambda *_: None,
    threads: int = 1,
    stop: Event | None = None,
    leads: Leads | None = None,
    on_plan: Callable[[Plan], None] = lambda _: None,
) -> LpOutcome:
    """Solve the LP in its share of the `seconds` that it and the search have together, and seek a first plan beside it.

    `on_plan` is told of each better plan, from another thread.
    """
    load_kernels()
    limit = Deadline(seconds, stop=stop)
    share = limit.share(SHARE_OF_TIME if experiments.master.algorithm is None else EXPERIMENT_SHARE)
    whole = whole_problem(problem, time_lines, islands=experiments.islands)
    lp = ColumnGeneration(whole) if start is None else start.resumed(whole)
    first, rounds, jobs = FirstPlan(whole, limit, on_plan), [], []
    # Where plans are slow to come by strings, the LP's stage waits for the first. Elsewhere it takes one that is ready.
    waits = experiments == Experiments() and starts_by_layers(problem)
    races = not waits and threads > 1 and experiments == Experiments() and problem.leg_count >= FEWEST_LEGS
    deadline, latest_start = limit.share(1) if waits and is_large(problem) else share, limit.share(ROUNDING_START)

    def report(finished: Round) -> None:
        bound = whole.prepared.least_cost if experiments.islands else finished.bound
        rounds.append(replace(finished, bound=bound, incumbent=first.cost))
        on_round(rounds[-1], LpSolution(lp.strings, lp.values))

    def beside(step: Callable[..., None], *arguments: object) -> None:
        jobs.append(second_thread.submit(step, *arguments))
        wait(jobs if threads == 1 else ())

    def round_when_fair(layered: LayeredRounds) -> None:
        if waits and len(jobs) == 1 and (layered.is_fair_start or (latest_start.passed and len(rounds) > 1)):
            beside(first.from_layers, layered.as_strings())
        if len(jobs) > 1 and jobs[-1].done() and share.passed:  # until then the bound has a thread to itself
            deadline.expire()

    def round_when_slow(work: int) -> None:
        if races and len(jobs) == 1 and work > SLOW_LP_WORK:
            beside(first.from_layers)

    def solve() -> Root:
        beside(first.from_leads, leads or Leads())
        each, has_prices = pool.map if threads > 1 else map, start is not None and start.prices is not None
        root = solve_root(lp, deadline, experiments.master, report, has_prices, each, round_when_fair, round_when_slow)
        if root.status == "infeasible":
            first.most_work = 0
        elif waits and len(jobs) == 1 and not (limit.passed and first.cost is not None):
            beside(first.from_layers, lp.copy())
        elif not waits and not root.is_late:
            first.most_work = max(0, root.work - SLOW_LP_WORK)
        for job in jobs:
            job.result()
        return root

    with ThreadPoolExecutor(threads) as pool, ThreadPoolExecutor(1) as second_thread:
        root = interruptibly(solve, limit)
    prices = DualPrices.of(whole, root.duals)
    bound = None if root.status == "infeasible" else root.bound
    if experiments.islands:
        bound = proven_bound(problem, time_lines, prices)
    solution = LpSolution(root.strings, root.values, prices)
    cut_short = (root.status == "stopped" and root.is_late) or limit.passed
    plan = first.best.strings if first.best else None
    if rounds and rounds[-1].incumbent != first.cost:
        idle = {"columns_added": 0, "master_seconds": 0, "pricing_seconds": 0}
        rounds.append(replace(rounds[-1], algorithm="none", seconds=limit.elapsed, incumbent=first.cost, **idle))
    return LpOutcome(root.status, root.objective, bound, solution, tuple(rounds), cut_short, plan, first.today)


def proven_bound(problem: Problem, time_lines: TimeLines, prices: DualPrices) -> float:
    """The bound that any dual prices prove for the whole problem, by pricing once."""
    whole = whole_problem(problem, time_lines)
    return bound_from_duals(whole, prices.duals(whole))
