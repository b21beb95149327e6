"""A plan by way of the layered network: solve a subproblem's LP there, make it whole, and route what comes out."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator as Random

from ..layered.flow import Flow
from ..layered.layers import Layers
from ..layered.network import LayeredNetwork, held_to
from ..layered.paths import load_strings, widest_paths
from ..lp.column_generation import ColumnGeneration
from ..lp.layered_rounds import cheapest_pairs, is_large
from ..lp.leg_model import FEWEST_LEGS
from ..model.plan import Plan
from ..model.problem import NONE, Floats, Ints, Problem
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..routing.hops import elapsed_minutes
from ..runtime.deadline import Deadline
from .layered_rounding import LayeredRounding
from .rerouting import routed
from .salvage import salvaged
from .tight_legs import strings_for_tight_legs

Steps = Generator[int, None, Plan | None]  # it yields its work, and gives a plan, a draft or nothing


@dataclass(frozen=True)
class AttemptPace:
    pairs: float = 2.5  # of fleet and leg, for each open leg: more give cheaper plans, and take longer
    widening: float = 2  # in a neighbourhood, up to this many times as many
    penalty: float = 30  # in units, for a leg left open
    penalty_if_required: float = 300  # a draft is no plan, and a long-haul leg may be dear to fit in
    unused: float = 0.01  # the weight of a start or an end that no string has, in choosing the layers
    needed: float = 1000  # and that of one without which some leg may fit no layer
    most_rounds: int = 16  # of the LP before rounding
    lp_share: float = 0.25  # and of the time that is left
    calm: float = 0.003  # broken rows for each open leg at which it is solved
    overshoot: float = 10  # in units: how far rounding may pass the cutoff on its way
    rounds_lost: int = 3  # and for how long
    promising: float = 30  # in units below the cutoff
    tries: int = 3
    nearly_whole: float = 0.9  # split legs at which the router may find the connections sooner
    tightening: tuple[float, float] = (0.75, 0.93)  # the least and the most that is left of a limit that is lowered
    effort: int = 100  # its moves for each leg then


PACE = AttemptPace()


def suits_layers(root: ColumnGeneration) -> bool:
    """The case is large; or it is not small, and its LP cancels legs, which dives round badly."""
    prepared = root.subproblem.prepared
    cancels = root.sides[prepared.dear_cancellations].sum() > 0.05 and prepared.problem.leg_count >= FEWEST_LEGS
    return bool(cancels) or is_large(prepared.problem)


def open_leg_penalty(root: ColumnGeneration) -> float:
    prepared = root.subproblem.prepared
    units = PACE.penalty if prepared.problem.optional.all() else PACE.penalty_if_required
    return max(units * prepared.unit + prepared.sides.dearest_step, root.penalty)


def pair_reduced_costs(root: ColumnGeneration) -> Floats:
    """[fleet, leg]: in units, and below 0 where the LP flies it. Every attempt chooses its pairs by these."""
    subproblem, flown = root.subproblem, root.amounts()[root.subproblem.prepared.measures.flown]
    layers = Layers.of(subproblem.prepared.problem, subproblem.permitted, subproblem.permitted)
    flow = Flow(LayeredNetwork(subproblem, layers), root.penalty)
    flow.take_duals(root.duals)
    return np.where(flown > 0.01, -1, flow.pair_reduced_costs().clip(min=0))


def through_layers(
    subproblem: Subproblem,
    root: ColumnGeneration,
    rank: Floats,
    random: Random,
    deadline: Deadline,
    cutoff: float = math.inf,
    guide: Plan | None = None,
    *,
    limits: Ints,
) -> Steps:
    """It starts from the root's LP, or halfway from there to a guide. `rank` is from `pair_reduced_costs`.

    `limits` is [fleet]: the elapsed minutes that the layers allow. It is lowered for the next attempt where the flying
    or the cycles could not be kept. At the deadline it gives what can be salvaged.
    """
    flow = _first_flow(subproblem, root, rank, random, guide, limits.copy())
    solving = deadline.share(PACE.lp_share)
    for _ in range(PACE.most_rounds):
        flow.round()
        yield flow.collect_work()
        if solving.passed or flow.is_calm(PACE.calm):
            break
    # Whether rounding ends well is much a matter of chance, so an LP that promises much is rounded again.
    promise, best = cutoff - flow.objective, None
    for _ in range(PACE.tries if guide else 1):
        if promise <= 0:
            break
        found = yield from _rounded(flow.moved_to(flow.network) if guide else flow, random, deadline, cutoff, limits)
        best = min(filter(None, (best, found)), key=lambda plan: plan.merit(flow.penalty), default=None)
        has_gained = best is not None and best.merit(flow.penalty) < cutoff - promise / 2
        if has_gained or promise < PACE.promising * flow.unit or deadline.passed:
            break
    return best


def _rounded(flow: Flow, random: Random, deadline: Deadline, cutoff: float, limits: Ints) -> Steps:
    prepared, fixed = flow.subproblem.prepared, flow.subproblem.fixed
    rounding, tried, rounds_lost = LayeredRounding(flow, random), np.zeros(0), 0
    for work in rounding.rounds(deadline):
        yield work
        rounds_lost = rounds_lost + 1 if flow.objective > cutoff + PACE.overshoot * flow.unit else 0
        if rounds_lost > PACE.rounds_lost:
            return None
        if deadline.passed:
            break
        if rounding.split < PACE.nearly_whole and not np.array_equal(fleeting := rounding.fleeting(), tried):
            tried, hint = fleeting, fixed + widest_paths(flow)[0]
            plan, work = routed(prepared, fleeting, int(random.integers(2**31)), PACE.effort, hint)
            yield work
            if not plan.faults and len(plan.strings.legs) == (fleeting != NONE).sum():
                return plan
    hint = fixed + widest_paths(flow)[0]
    plan, work = salvaged(prepared, rounding.fleeting(), int(random.integers(2**31)), deadline, hint)
    is_flown = plan.strings.fleeting(prepared.problem.leg_count) != NONE
    _tighten(limits, prepared.problem, hint[~hint.all(is_flown[hint.legs])])
    yield work
    return plan


def _first_flow(
    whole: Subproblem, root: ColumnGeneration, rank: Floats, random: Random, guide: Plan | None, limits: Ints
) -> Flow:
    problem = whole.prepared.problem
    strings, values = root.strings[root.values > 0], root.values[root.values > 0]
    rank = np.where(whole.permitted, rank * random.uniform(0.5, 1, rank.shape), np.inf)
    kept = np.zeros(rank.shape, np.bool_)
    kept[rank.argmin(axis=0), np.arange(problem.leg_count)] = True  # even for a leg that the LP does not fly
    breadth = PACE.pairs
    if guide is not None:
        freed = guide.strings[whole.cover_row[guide.strings.first] != NONE]
        strings, values = strings + freed, np.append(values, np.ones(len(freed))) / 2
        kept[freed.leg_fleet, freed.legs], breadth = True, PACE.pairs * PACE.widening ** random.random()
    penalty = open_leg_penalty(root)
    needed = strings_for_tight_legs(whole, root, guide, penalty, random)
    kept[needed.leg_fleet, needed.legs] = True
    subproblem = held_to(whole, kept | (rank < 0) | cheapest_pairs(rank, breadth * len(whole.open_legs)))
    starts, ends = np.array([subproblem.permitted] * 2) * PACE.unused
    np.add.at(starts, (strings.fleet, strings.first), values)
    np.add.at(ends, (strings.fleet, strings.last), values)
    starts[needed.fleet, needed.first] = ends[needed.fleet, needed.last] = PACE.needed
    layers = Layers.of(problem, starts * subproblem.permitted, ends * subproblem.permitted, limits)
    flow = Flow(LayeredNetwork(subproblem, layers), penalty)
    flow.take_sides(root.sides)
    load_strings(flow, strings, values)
    flow.take_duals(subproblem.carried_duals(root.subproblem, root.duals))
    return flow


def _tighten(limits: Ints, problem: Problem, lost: Strings) -> None:
    """The layers track only time, so it is cut towards what the lost strings took to use up their flying or cycles."""
    flying = lost.total(problem.block[lost.legs]) / problem.max_flying[lost.fleet]
    used = np.maximum(flying, lost.lengths / problem.max_cycles[lost.fleet])
    lasts = elapsed_minutes(problem, lost) / used
    for fleet in np.unique(lost.fleet[used > 1]):
        share = np.median(lasts[(lost.fleet == fleet) & (used > 1)]) / limits[fleet]
        limits[fleet] = math.floor(limits[fleet] * np.clip(share, *PACE.tightening))
