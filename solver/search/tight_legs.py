"""Legs that fit only strings close to the elapsed limit. Layers chosen for the rest of the week would shut them out."""

import numpy as np
from numpy.random import Generator as Random

from ..lp.column_generation import ColumnGeneration
from ..model.plan import Plan
from ..model.problem import NONE, Flags
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..pricing.reduced_costs import price

LEAST_COVER = 0.01  # by the LP's legal strings
MOST_LEGS = 100  # more have another cause, such as a limit on flying
CHOICES = 3  # pricings, each of which prefers other fleets


def strings_for_tight_legs(
    subproblem: Subproblem, root: ColumnGeneration, guide: Plan | None, reward: float, random: Random
) -> Strings:
    """A few legal strings through each open leg that needs one, the cheapest at the root's prices."""
    is_tight, found = _is_tight(root, guide) & (subproblem.cover_row != NONE), Strings.of()
    if not 0 < is_tight.sum() <= MOST_LEGS:
        return found
    duals = subproblem.carried_duals(root.subproblem, root.duals)
    duals[subproblem.cover_row[is_tight]] += reward
    surcharge = random.uniform(0, 0.1 * root.unit, subproblem.permitted.shape)
    for _ in range(CHOICES):
        priced = price(subproblem, duals, exactly=False, carried=0, surcharge=surcharge)
        strings = priced.strings[np.argsort(priced.reduced_cost)]
        places = np.flatnonzero(is_tight[strings.legs])
        places = places[np.unique(strings.legs[places], return_index=True)[1]]
        surcharge[strings.leg_fleet[places], strings.legs[places]] = reward
        found += strings[np.unique(np.searchsorted(strings.start, places, side="right") - 1)]
    return found


def _is_tight(root: ColumnGeneration, guide: Plan | None) -> Flags:
    """[leg]: the relaxed LP flies it only on paths that take too long, or it must be flown and a draft lacks it."""
    prepared = root.subproblem.prepared
    covered, covers = root.amounts()[prepared.measures.flown].sum(axis=0), prepared.sides.covers
    np.add.at(covered, covers[covers != NONE], root.sides[covers != NONE])
    is_missing = guide is not None and (guide.strings.fleeting(len(covered)) == NONE) & ~prepared.problem.optional
    return (covered < LEAST_COVER) | is_missing
