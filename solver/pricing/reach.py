"""How near each leg lies to a check, before it and after it. Two sweeps through time find that for all legs."""

import numpy as np

from ..model.problem import UNLIMITED, WEEK, Flags, Ints, Problem
from ..model.time_lines import ready_after_check
from ..model.two_weeks import TwoWeeks, two_weeks_of
from ..runtime.compiled import compiled

ELAPSED, FLYING, CYCLES = range(3)


def least_use(problem: Problem, two_weeks: TwoWeeks, permitted: Flags) -> Ints:
    """[(before, after), resource, fleet, leg]: the least that a string uses before the leg leaves and after it lands.

    Each resource is taken alone, and through flights may be broken, so these are lower bounds.
    """
    return _sweeps(two_weeks, permitted, problem.maintains)


def use_and_limits(problem: Problem) -> tuple[Ints, Ints, Ints, Ints]:
    """The least use before each leg, its own, the least after it, and the limits. All fit [resource, fleet, leg]."""
    before, after = least_use(problem, two_weeks_of(problem, ready_after_check(problem)), problem.permitted)
    own = np.array([problem.block, problem.block, np.ones_like(problem.block)])[:, None]
    return before, own, after, np.array([problem.max_elapsed, problem.max_flying, problem.max_cycles])[:, :, None]


def on_some_string(problem: Problem) -> Flags:
    """[fleet, leg]: false proves that no legal string of the fleet has the leg."""
    permitted = problem.permitted
    if not problem.maintained:
        return permitted
    before, own, after, limits = use_and_limits(problem)
    return permitted & (before + own + after <= limits).all(axis=0)


@compiled
def _sweeps(two_weeks: TwoWeeks, permitted: Flags, maintains: Flags) -> Ints:
    """Forwards, a leg's second occurrence has a whole week behind it. Backwards, its first has one ahead."""
    fleets, legs = permitted.shape
    use, count = np.full((2, 3, fleets, legs), UNLIMITED), len(two_weeks.leg)
    by_occurrence, at_station = np.empty((3, count), np.int64), np.empty((3, maintains.shape[1]), np.int64)
    for fleet in range(fleets):
        for side in range(2):
            # Elapsed time is kept as the moment of the string's start or end, signed so that less is better.
            at_station[:], other, sign = 3 * UNLIMITED, 0, 1 - 2 * side
            for step in range(count):
                occurrence = two_weeks.by_ready[fleet, count - 1 - step] if side else step
                leg, departure = two_weeks.leg[occurrence], two_weeks.departure[occurrence]
                if not permitted[fleet, leg]:
                    continue
                station = two_weeks.destination[leg] if side else two_weeks.origin[leg]
                now = departure + side * two_weeks.block[leg]
                while other < count:
                    joined = count - 1 - other if side else two_weeks.by_ready[fleet, other]
                    its_leg, its_departure = two_weeks.leg[joined], two_weeks.departure[joined]
                    its_station = two_weeks.origin[its_leg] if side else two_weeks.destination[its_leg]
                    if side and its_departure < now + two_weeks.turn[fleet, station]:
                        break
                    if not side and its_departure + two_weeks.block[its_leg] + two_weeks.turn[fleet, its_station] > now:
                        break
                    other += 1
                    if permitted[fleet, its_leg]:
                        for resource, own in enumerate((0, two_weeks.block[its_leg], 1)):
                            least = by_occurrence[resource, joined] + own
                            at_station[resource, its_station] = min(at_station[resource, its_station], least)
                for resource in range(3):
                    moment = -sign * now if resource == ELAPSED else 0
                    least = moment if maintains[fleet, station] else at_station[resource, station]
                    by_occurrence[resource, occurrence] = least
                    if (departure < WEEK) == side:
                        use[side, resource, fleet, leg] = min(least - moment, UNLIMITED)
    return use
