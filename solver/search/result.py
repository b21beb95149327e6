"""What a search ends with."""

import math
from dataclasses import dataclass

from ..model.plan import Plan

PROVEN_GAP = 1e-6


@dataclass(frozen=True)
class Milestone:
    seconds: float
    incumbent: float | None
    bound: float
    source: str
    nodes: int = 0


@dataclass(frozen=True)
class Result:
    plan: Plan | None
    bound: float  # infinite if it is proven that no plan exists
    stop_reason: str
    nodes: int
    trace: tuple[Milestone, ...]
    turns: int = 0


def dearest_within(gap: float, bound: float, stake: float = math.inf) -> float:
    return bound + gap * min(abs(bound), stake) + 1e-6


def within(gap: float, cost: float, bound: float, stake: float = math.inf) -> bool:
    """`stake` is `Problem.stake`."""
    return cost <= dearest_within(gap, bound, stake)


def status_of(result: Result, gap: float) -> str:
    if result.plan is None:
        return "infeasible" if result.bound == float("inf") else "no_plan"
    if within(PROVEN_GAP, result.plan.cost, result.bound, result.plan.at_stake):
        return "optimal"
    return "within_gap" if within(gap, result.plan.cost, result.bound, result.plan.at_stake) else "feasible"
