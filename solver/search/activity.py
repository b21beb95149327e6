"""What the tree and the heuristics have in common: they work in short steps, and report what they find."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..model.plan import Plan
from ..runtime.deadline import Deadline

OPTIMALITY = 1e-7  # a plan must be better by this share to count as better


@dataclass
class Scoreboard:
    """One activity's view of the search. The search reads and updates it only between turns."""

    best: Plan | None = None
    source: str = ""
    work: int = 0

    def offer(self, plan: Plan, source: str) -> None:
        if not plan.faults and plan.cost < self.cutoff:
            self.best, self.source = plan, source

    @property
    def cutoff(self) -> float:
        return math.inf if self.best is None else self.best.cost - OPTIMALITY * self.best.at_stake - 1e-9


@dataclass(eq=False)
class Activity:
    steps: Iterator[None]
    scoreboard: Scoreboard = field(default_factory=Scoreboard)
    finished: bool = False

    def take_turn(self, work: float, good_enough: float, deadline: Deadline) -> None:
        """Turns are measured in work and not in seconds, so that a search is repeatable."""
        until = self.scoreboard.work + work
        for _ in self.steps:
            best = self.scoreboard.best
            if self.scoreboard.work >= until or deadline.passed or (best is not None and best.cost <= good_enough):
                return
        self.finished = True
