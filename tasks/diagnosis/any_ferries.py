"""The ferries on offer are only a choice, so a case that has no plan with them may have one with others."""

from dataclasses import replace

import numpy as np

from ...solver import NONE, UNLIMITED, Deadline, Problem, is_ruled_out, lp_is_infeasible, without_costs
from .wording import Finding

RULED_OUT = "No other ferries would help: there would be no plan even if an empty aircraft could move in no time."
NOT_RULED_OUT = (
    "There is no plan with the ferries on offer, but one with other ferries may exist, so nothing is proven. "
    "To try a ferry of your own, add it to the schedule and list it in optional.csv."
)
SCOPE = "The findings below hold for the ferries on offer."


def for_any_ferries(findings: list[Finding], problem: Problem, deadline: Deadline) -> list[Finding]:
    """The findings of a case that has no plan with the ferries on offer. Only what holds for any ferries is proven."""
    proven = fails_with_any_ferries(problem, deadline)
    lead = Finding("ferries", proven, f"{RULED_OUT if proven else NOT_RULED_OUT} {SCOPE}")
    return [lead, *(replace(finding, proven=proven and finding.cause == "no_fleet") for finding in findings)]


def fails_with_any_ferries(problem: Problem, deadline: Deadline) -> bool:
    """True is proven."""
    if problem.optional.all():
        return False
    relaxed = _at_one_station(problem)
    return is_ruled_out(relaxed) or lp_is_infeasible(relaxed, deadline)


def _at_one_station(problem: Problem) -> Problem:
    """A relaxation: only the legs that must be flown, all at one station that can check every fleet.

    Any plan, with any ferries, gives a plan of this problem once its ferries and optional legs are struck out.
    """
    kept = np.flatnonzero(~problem.optional)
    renumbered = np.full(problem.leg_count, NONE)
    renumbered[kept] = np.arange(len(kept))
    free, through = without_costs(problem).routing_only(), problem.through_leg[kept]
    return replace(
        free,
        origin=np.zeros_like(kept),
        destination=np.zeros_like(kept),
        departure=problem.departure[kept],
        block=problem.block[kept],
        current_fleet=problem.current_fleet[kept],
        through_leg=np.where(through == NONE, NONE, renumbered[through]),
        cost=np.ascontiguousarray(free.cost[:, kept]),
        turn=problem.turn.min(axis=1, keepdims=True),
        maintains=np.ones((problem.fleet_count, 1), np.bool_),
        slots=np.array([UNLIMITED]),
    )
