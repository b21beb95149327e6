"""Stations at which the aircraft that land cannot all leave again in time for their checks.

Each arrival is followed by a departure of its own. Away from a base both lie on one string, so the stay between them
and the least that comes before and after must fit the limits. Every plan therefore holds a bipartite matching of such
pairs, even where each leg alone lies on some string.
"""

import numpy as np

from ..model.problem import WEEK, Flags, Ints, Problem
from ..pricing.reach import use_and_limits

MOST_LANDINGS = 100  # a busier station takes long to test, and has no long stays


def unmatched_legs(problem: Problem) -> Ints:
    """[(arrivals, departures), station]: at least this many of the legs that must be flown cannot be."""
    unmatched = np.zeros((2, problem.station_count), np.int64)
    if not problem.maintained:
        return unmatched
    permitted, required = problem.permitted, ~problem.optional
    before, own, after, limits = use_and_limits(problem)
    before, after, limits = before + own, after + own, limits[..., None]
    for station in range(problem.station_count):
        arriving, leaving = np.flatnonzero(problem.destination == station), np.flatnonzero(problem.origin == station)
        if max(len(arriving), len(leaving)) > MOST_LANDINGS:
            continue
        turn, landing = problem.turn[:, station, None, None], (problem.departure + problem.block)[arriving, None]
        use = before[:, :, arriving, None] + after[:, :, None, leaving]  # [resource, fleet, arrival, departure]
        use[0] += turn + (problem.departure[leaving] - landing - turn) % WEEK
        fits = (use <= limits).all(axis=0) | problem.maintains[:, station, None, None]
        pairs = np.logical_or.reduce(fits & permitted[:, arriving, None] & permitted[:, None, leaving])
        unmatched[:, station] = _unmatched(pairs[required[arriving]]), _unmatched(pairs.T[required[leaving]])
    return unmatched


def fewest_cancellations(problem: Problem) -> int:
    """A proven bound. A leg between two stations that are short could count at both, so one of them is passed over."""
    arrivals, departures = unmatched_legs(problem)
    departures[problem.origin[arrivals[problem.destination] > 0]] = 0
    return int(arrivals.sum() + departures.sum())


def _unmatched(pairs: Flags) -> int:
    """The rows that a maximum matching leaves out, by Kuhn's augmenting paths. Sets of columns are bits."""
    columns = [int.from_bytes(row.tobytes()) for row in np.packbits(pairs, axis=1)]
    row_of: dict[int, int] = {}
    free = unseen = -1

    def augment(row: int) -> bool:
        nonlocal free, unseen
        while choices := columns[row] & free or columns[row] & unseen:
            column = choices & -choices
            unseen &= ~column
            if column & free or augment(row_of[column]):
                row_of[column], free = row, free & ~column
                return True
        return False

    for row in range(len(columns)):
        unseen = -1
        augment(row)
    return len(columns) - len(row_of)
