"""The spans of time into which each fleet's week is cut. Strings that begin in one span share a layer."""

from dataclasses import dataclass

import numpy as np

from ..model.problem import WEEK, Flags, Floats, Ints, Problem
from ..runtime.compiled import compiled
from ..runtime.vectors import WIDTH

WEEKS = 8  # more than any arc reaches, before and after the one that is planned


@dataclass(frozen=True)
class Layers:
    """Spans are numbered through all fleets and several weeks, so a difference of two numbers is an age in spans."""

    last: Ints  # [span]: its last minute, as a `_moment`
    begun: Ints  # [span]: when its strings are taken to have begun
    limit: Ints  # [fleet]: the most minutes that a string may take from then

    @classmethod
    def of(cls, problem: Problem, starts: Floats | Flags, ends: Floats | Flags, limits: Ints | None = None) -> "Layers":
        """`starts` and `ends` are [fleet, leg]: how likely a string is to begin and to end with it; 0 if none can.

        Without `limits`, a string's clock starts at the end of its span, so every legal string is admitted and the LP
        is a relaxation. With them it starts with the span, so no string that is admitted takes longer.
        """
        relaxed, limits = limits is None, problem.max_elapsed if limits is None else limits
        last, begun, weeks = [], [], WEEK * np.arange(-WEEKS, WEEKS)[:, None]
        landing = (problem.departure + problem.block) % WEEK
        for fleet, (limit, base) in enumerate(zip(limits, problem.maintains, strict=True)):
            weight = np.bincount(problem.departure, starts[fleet] * base[problem.origin], WEEK).astype(np.float64)
            minutes = np.flatnonzero(weight) if weight.any() else np.zeros(1, np.int64)
            ended = np.bincount(landing, ends[fleet] * base[problem.destination], WEEK)
            ended = np.tile(ended, 4).cumsum(dtype=np.float64)
            kept = _merge_spans(minutes, weight[minutes], ended, int(limit), 1 if relaxed else -1)
            moments = _moment(fleet, (kept + weeks).ravel())
            begun.append(moments)
            last.append(moments if relaxed else np.append(moments[1:], moments[-1] + WEEK) - 1)
        return cls(np.concatenate(last), np.concatenate(begun), limits)

    def span(self, fleet: Ints, minute: Ints) -> Ints:
        return np.searchsorted(self.last, _moment(fleet, minute))

    def oldest(self, fleet: Ints, minute: Ints) -> Ints:
        """The first span whose strings are taken to have begun at this minute or later."""
        return np.searchsorted(self.begun, _moment(fleet, minute))

    def same_in(self, other: "Layers", spans: Ints) -> Ints:
        """The other's span for each of these."""
        return np.searchsorted(other.last, self.begun)[spans]


def _moment(fleet: Ints | int, minute: Ints) -> Ints:
    return 4 * WEEKS * WEEK * fleet + minute


@compiled
def _merge_spans(minutes: Ints, weight: Floats, ended: Floats, limit: int, side: int) -> Ints:
    """Strike out minutes until no string can outlast `WIDTH` of them. Each joins its neighbour on one side.

    The next to go is the one that confuses least: few strings begin then, or few end between the two deadlines.
    """
    count = len(minutes)
    while True:
        best, least, since_crowded = -1, np.inf, WIDTH
        for step in range(-WIDTH, count):
            span, far, neighbour = step % count, step % count + WIDTH - 1, step % count + side
            is_crowded = minutes[far % count] + far // count * WEEK - minutes[span] < limit
            since_crowded = 0 if is_crowded else since_crowded + 1
            if step >= 0 and since_crowded < WIDTH:
                deadline = minutes[neighbour % count] + (1 + neighbour // count) * WEEK + limit
                loss = weight[span] * abs(ended[deadline] - ended[minutes[span] + WEEK + limit])
                if loss < least:
                    best, least = span, loss
        if best < 0:
            return minutes[:count]
        weight[(best + side) % count] += weight[best]
        count -= 1
        for span in range(best, count):
            minutes[span], weight[span] = minutes[span + 1], weight[span + 1]
