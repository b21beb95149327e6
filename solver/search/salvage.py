"""A plan from any fleeting, however rough: what cannot be balanced or routed is left unflown.

Where legs may be cancelled this always gives a plan, and elsewhere a draft with few open legs.
"""

from dataclasses import replace

import numpy as np

from ..model.plan import Plan
from ..model.prepared import PreparedProblem
from ..model.problem import NONE, Flags, Floats, Ints, Problem
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..routing.hops import permitted_hops
from ..routing.quick import EFFORT, route_quickly
from ..runtime.deadline import Deadline
from ..runtime.highs import HighsLp
from .rerouting import MOVE_WORK

MUST_FLY = 20  # such a leg counts for this many that may be cancelled
NODES, GAP = 30, 0.1  # of a choice of strings: it need only be fair, since the search goes on from it
SECONDS = 2  # it may run this far past the deadline, rather than leave legs unflown
STRING_WORK = 30_000


def salvaged(
    prepared: PreparedProblem, fleeting: Ints, seed: int, deadline: Deadline, hint: Strings | None = None
) -> tuple[Plan, int]:
    """Also gives the work. `hint` has connections to start from, and strings that may stand in for unrouted ones."""
    problem, hint, deadline = prepared.problem, hint or Strings.of(), deadline.at_least(SECONDS)
    # The router would fly half a through flight, which must be flown whole or cancelled whole.
    hops = permitted_hops(problem, problem.permitted & (np.arange(problem.fleet_count)[:, None] == fleeting))
    fleeting, work = hops.fleeting(problem.leg_count), 0
    strings, succeeded, moves = route_quickly(problem, fleeting, seed, EFFORT, hint)
    if not succeeded.all() or (plan := Plan.of(prepared, strings)).excess:
        # A fleet that does not balance, or whose turns need too many aircraft, first gives up legs.
        kept = _most_legs(replace(problem, maintained=False), hops, ~succeeded, deadline).fleeting(problem.leg_count)
        if (kept != fleeting).any():
            strings, succeeded, more = route_quickly(problem, kept, seed, EFFORT, strings + hint)
            moves += more
        spare = hint[prepared.is_legal(hint) & ~succeeded[hint.fleet]]
        strings = _most_legs(problem, strings + spare[~spare.among(strings)], ~succeeded, deadline)
        plan, work = Plan.of(prepared, strings), STRING_WORK * len(hops)
    return plan, work + MOVE_WORK * moves


def topped_up(prepared: PreparedProblem, plan: Plan, seed: int, deadline: Deadline) -> Plan:
    """Offer the legs that a plan leaves unflown to each fleet in turn."""
    problem, deadline = prepared.problem, deadline.at_least(SECONDS)
    for fleet in range(problem.fleet_count):
        fleeting = plan.strings.fleeting(problem.leg_count)
        offered = (fleeting == NONE) & problem.permitted[fleet]
        if offered.any() and not deadline.passed:
            fuller, _ = salvaged(prepared, np.where(offered, fleet, fleeting), seed, deadline, plan.strings)
            plan = min(plan, fuller, key=lambda plan: (plan.faults, plan.cost))
    return plan


def _most_legs(problem: Problem, strings: Strings, in_doubt: Flags, deadline: Deadline) -> Strings:
    """Those that fly the most legs, while they balance and keep the limits. At worst, none of the fleets in doubt.

    The other fleets' strings balance already, and stay unless the limits that fleets share forbid that.
    """
    cost = np.full(problem.cost.shape, np.inf)
    cost[strings.leg_fleet, strings.legs] = 0
    unflown = np.where(problem.optional, 1.0, MUST_FLY) * np.isfinite(cost).any(axis=0)
    free = replace(problem.routing_only(), cost=cost, unflown_cost=unflown, aircraft_cost=0 * problem.aircraft_cost)
    prepared, settled = PreparedProblem.of(free), strings[~in_doubt[strings.fleet]]
    if Plan.of(prepared, settled).faults:
        in_doubt, settled = in_doubt | True, Strings.of()
    decisions = replace(prepared.root, permitted=prepared.root.permitted & in_doubt[:, None])
    subproblem, found = Subproblem(prepared, decisions, settled), [settled]
    strings = strings[subproblem.admits(strings)]

    def keep(values: Floats, _: int) -> None:
        found.append(settled + strings[values[subproblem.first_string :] > 0.5])

    if len(strings):
        master = HighsLp(subproblem.matrix(strings, 1.0).written_out(artificials=False), 1, "dual", deadline)
        master.solve_in_integers(subproblem.first_string, 0, GAP, NODES, keep)
    return found[-1]
