"""How near the best a plan is proven to be. Penalties can swell the objective, and so shrink a gap against it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

LARGE_PENALTIES = 0.05  # of the objective: from here on, the gap is given against the real cost too
FAR = 0.05  # no saving is claimed for a plan with a wider gap
OPTIMAL = 1e-6
ROUNDING = 0.005  # money


@dataclass(frozen=True)
class Gap:
    """Every figure is None where there is no plan, no bound, or nothing to divide by."""

    cost: float | None
    real_cost: float | None
    lower_bound: float | None
    penalties_in_use: bool = False  # even if this plan pays none

    @classmethod
    def of(cls, figures: Mapping[str, Any]) -> "Gap":
        """From a headline, a summary of any release, or a row of a comparison of scenarios."""
        return cls(figures["cost"], figures["real_cost"], figures["lower_bound"], bool(figures.get("penalties_in_use")))

    @property
    def money(self) -> float | None:
        return None if self.cost is None or self.lower_bound is None else max(0.0, self.cost - self.lower_bound)

    @property
    def penalties(self) -> float | None:
        return None if self.cost is None or self.real_cost is None else round(self.cost - self.real_cost, 2)

    @property
    def counts_penalties(self) -> bool:
        """A plan that pays more penalties may then be cheaper than the best one."""
        return self.penalties_in_use or bool(self.penalties)

    @property
    def of_objective(self) -> float | None:
        return self._over(self.lower_bound)

    @property
    def of_real_cost(self) -> float | None:
        return self._over(self.real_cost)

    @property
    def has_large_penalties(self) -> bool:
        return abs(self.penalties or 0) > LARGE_PENALTIES * abs(self.cost or 0)

    @property
    def share(self) -> float | None:
        """The figure to show where there is room for only one: the less flattering."""
        if not self.has_large_penalties:
            return self.of_objective
        return None if self.of_real_cost is None else max(self.of_real_cost, self.of_objective or 0)

    @property
    def is_far(self) -> bool:
        return self.cost is not None and self._is_wider_than(FAR)

    def is_optimal(self, status: str) -> bool:
        return status == "optimal" and not (self.has_large_penalties and self._is_wider_than(OPTIMAL))

    def may_explain_difference(self, other: "Gap") -> bool:
        """The plans' objectives differ, but the best of the dearer case may be as cheap as the other plan."""
        if self.cost is None or other.cost is None:
            return False
        dearer = self if self.cost > other.cost else other
        return 0.5 <= abs(self.cost - other.cost) <= (math.inf if dearer.money is None else dearer.money)

    def _is_wider_than(self, share: float) -> bool:
        return self.money is None or (self.money > ROUNDING and (self.share is None or self.share > share))

    def _over(self, base: float | None) -> float | None:
        return self.money / abs(base) if self.money is not None and base else None
