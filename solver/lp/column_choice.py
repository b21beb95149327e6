"""Which strings join the master, and which stay in it.

The longer the strings, the more of them share each leg, and the more it takes before some of them fit together. So both
numbers follow the length of the strings that are seen.
"""

import numpy as np

from ..model.problem import Floats, Ints
from ..model.strings import Strings
from ..model.subproblem import Subproblem
from ..pricing.reduced_costs import Priced

NEGLIGIBLE = 1e-6  # of a leg, or of `PreparedProblem.unit`
# Both are for each leg of a mean string. More costs time in the master; fewer costs rounds.
USES_OF_A_LEG = 12  # by one pricing's strings: varied columns help more than the very best do
STRINGS_PER_LEG = 0.4
FEWEST_KEPT = 200


def by_promise(subproblem: Subproblem, priced: Priced) -> Ints:
    """The strings of negative reduced cost, best first."""
    negative = np.flatnonzero(priced.reduced_cost < -NEGLIGIBLE * subproblem.prepared.unit)
    return negative[np.argsort(priced.reduced_cost[negative])]


def promising(subproblem: Subproblem, priced: Priced, breadth: float) -> Strings:
    found = priced.strings
    uses = round(breadth * USES_OF_A_LEG * max(2, found.mean_length))
    return subproblem.split_at_free_checks(
        found[found.spread(by_promise(subproblem, priced), len(subproblem.cover_row), uses)]
    )


def worth_keeping(
    subproblem: Subproblem, strings: Strings, values: Floats, reduced_cost: Floats, breadth: float
) -> Ints | None:
    """Those in use, and the best of the rest. None for all."""
    flown = values > 0
    room = breadth * STRINGS_PER_LEG * max(6, strings.mean_length) * len(subproblem.open_legs)
    room = int(max(room, 1.1 * flown.sum(), FEWEST_KEPT))
    if len(strings) <= room:
        return None
    return np.sort(np.argpartition(np.where(flown, -np.inf, reduced_cost), room)[:room])
