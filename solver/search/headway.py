"""When more time is unlikely to pay."""

import math
from dataclasses import dataclass, field

from ..model.problem import Problem

WINDOW_TURNS = 220  # for each thousand legs: about 45 s
WORTHWHILE = 1e-4  # the share of the cost by which the gap must shrink in the first window; twice that in the second...
SETTLED_GAP = 0.003  # while the gap is wider, leaps are still likely
UNSETTLED_PATIENCE = 2.5  # so the window is then this much longer, and any worthwhile gain in it will do
POLISHING = 0.2  # turns for each leg, at most, once the gap is reached with itineraries


@dataclass
class Headway:
    """Gains come ever more slowly, so the longer a search has run, the more its latest turns must have gained."""

    window: float  # in turns
    polishing: float = 0  # the most turns past the gap that was asked for
    stake: float = math.inf  # see `Problem.stake`
    gaps: list[float] = field(default_factory=list)  # relative, after each turn since the first plan
    cost: float = math.inf
    turns_at_cost: int = 0
    turns_past_gap: int = 0

    @classmethod
    def for_case(cls, problem: Problem, patience: float, turn_length: float = 1) -> "Headway":
        """What itineraries gain over a plan by legs is less than a usual gap, so stopping at once could lose it all."""
        polishing = 0 if problem.forecast is None else POLISHING * problem.leg_count
        return cls(
            patience * WINDOW_TURNS * max(1, problem.leg_count / 1000) / turn_length,
            polishing / turn_length,
            problem.stake,
        )

    def note(self, cost: float, bound: float, *, is_good_enough: bool = False) -> None:
        self.gaps.append((cost - bound) / max(min(abs(cost), self.stake), 1e-9))
        self.turns_at_cost = self.turns_at_cost + 1 if cost == self.cost else 0
        self.cost, self.turns_past_gap = cost, self.turns_past_gap + is_good_enough

    @property
    def is_worth_polishing(self) -> bool:
        return self.turns_past_gap <= self.polishing and self.turns_at_cost < self.polishing / 3

    @property
    def has_stalled(self) -> bool:
        turns = len(self.gaps)
        is_settled = turns > 0 and self.gaps[-1] <= SETTLED_GAP
        window = int(self.window * (1 if is_settled else UNSETTLED_PATIENCE))
        if turns <= window + 1:
            return False
        return self.gaps[-2 - window] - self.gaps[-1] < WORTHWHILE * (turns / self.window if is_settled else 1)
