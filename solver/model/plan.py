"""A set of whole strings, judged: its cost, its aircraft and how far it is from a plan."""

from dataclasses import dataclass, replace

import numpy as np

from .prepared import PreparedProblem
from .problem import Floats, Ints
from .strings import Strings
from .subproblem import EXCESS_WEIGHT, IMBALANCE_WEIGHT, Subproblem


@dataclass(frozen=True)
class Plan:
    """No leg is in two of its strings. With any faults it is only a draft."""

    strings: Strings
    cost: float
    amounts: Floats  # [measure]
    aircraft_used: Ints  # [fleet]
    open_legs: int  # that must be flown
    imbalance: int  # strings that end at a station beyond those that begin there, and the reverse
    excess: int  # over the limits
    at_stake: float  # what a share of its cost is a share of; see `Problem.stake`

    @classmethod
    def of(cls, prepared: PreparedProblem, strings: Strings) -> "Plan":
        problem, measures, nothing = prepared.problem, prepared.measures, Strings.of()
        closed = replace(prepared.root, permitted=prepared.root.permitted & False, limits=prepared.rules)
        fixed = Subproblem(prepared, closed, strings)
        amounts = fixed.amounts(nothing, np.zeros(0), fixed.ground_flow(nothing, np.zeros(0)))
        limits, fleeting = prepared.rules, strings.fleeting(problem.leg_count)
        excess, is_soft = (-limits.room(amounts)).clip(min=0), np.isfinite(limits.excess_cost)
        cost = prepared.base_cost + (prepared.cost * amounts).sum() + limits.excess_cost[is_soft] @ excess[is_soft]
        cost += sum(part.of_fleeting(fleeting) for part in prepared.sides.parts)
        used = np.array([round(amounts[np.unique(networks)].sum()) for networks in measures.aircraft])
        imbalance = np.abs(np.bincount(fixed.time_lines.head, fixed.rhs[fixed.node_rows])).sum()
        open_legs = int((~problem.optional[fixed.open_legs]).sum())
        faults = open_legs, round(imbalance), round(excess[~is_soft].sum())
        return cls(strings, float(cost), amounts, used, *faults, min(abs(float(cost)), problem.stake))

    @classmethod
    def of_legal(cls, prepared: PreparedProblem, strings: Strings) -> "Plan":
        """Of strings from elsewhere, such as another run. Those that break this problem's rules are left out."""
        return cls.of(prepared, strings[prepared.is_legal(strings)])

    @property
    def faults(self) -> int:
        return self.open_legs + IMBALANCE_WEIGHT * self.imbalance + EXCESS_WEIGHT * self.excess

    def merit(self, penalty: float) -> float:
        """What ranks drafts and plans together."""
        return self.cost + penalty * self.faults
