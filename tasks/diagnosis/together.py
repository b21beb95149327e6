"""Several changes at once, for a case that has more than one thing wrong with it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solver import Deadline, Easing, Flags, Ints, Lever, Problem, SearchOptions, aircraft_shortage
from .changes import Change
from .shortages import how_to_add
from .wording import Finding, Names, sentence

# The first are the first to be done without. `fleet_maintenance` is left out, since it may tighten a limit too.
RELUCTANCE = (
    *("bases", "duration_minutes", "restrictions", "max_cycles", "max_flying_hours", "max_elapsed_hours"),
    *("maintenance_slots", "through_flights", "turns", "locks", "max_changes"),
)


def changes_together(
    problem: Problem, names: Names, known: Sequence[Change], stranded: Flags, options: SearchOptions, deadline: Deadline
) -> list[Finding]:
    """Find which kinds are needed when each is eased in full, and then make each as small as the others allow."""
    changes = [change for cause in RELUCTANCE for change in known if change.cause == cause]

    def in_full(p: Problem, kinds: Ints) -> Problem:
        """The last kind is any number of aircraft."""
        for place in np.flatnonzero(kinds[:-1]):
            p = changes[place].lever.eased(p, changes[place].lever.most)
        return replace(p, extra_aircraft_cost=0.0) if kinds[-1] else p

    every_kind = Lever(np.ones(len(changes) + 1, np.int64), in_full)
    kinds = Easing(problem, every_kind, stranded, options).search(deadline.share(1 / 2))
    if kinds is None:
        return []
    advice, kinds = [], kinds.copy()
    for place in np.flatnonzero(kinds[:-1]):
        lever, share = changes[place].lever, deadline.share(1 / kinds.sum())
        kinds[place] = 0
        steps = Easing(in_full(problem, kinds), lever, stranded, options).search(share)
        steps = lever.most if steps is None else steps
        if changes[place].advice(steps).is_sweeping:
            return []
        problem = lever.eased(problem, steps)
        advice.append(changes[place].advice(steps).how)
    if kinds[-1]:
        extra = aircraft_shortage(problem, options, deadline).amounts
        if extra is None:
            return []
        advice += [how_to_add(problem, names, extra)] if extra.any() else []
    return in_parts(advice)


def in_parts(advice: Sequence[str]) -> list[Finding]:
    message = "No one change was found to give a plan. These together would:"
    return [Finding("together", False, message), *(Finding("part", False, sentence(how)) for how in advice)]
