"""The flight-string solver: arrays in, plan out. The rest of the project uses only the names below.

Start with `bounding.solve_lp` and `planning.find_plan`, the two halves of a solve. The rooms behind them follow the
method: `model`, `pricing`, `lp`, `search`. `layered` is the flow model that large cases use, `routing` rearranges a
given fleeting's connections, `questions` asks side questions, and `thesis` holds experiments.
"""

from .bounding import DualPrices, LpOutcome, LpSolution, proven_bound, solve_lp
from .first_plan import Leads
from .lp.layered_rounds import is_large
from .lp.root import Round
from .model.plan import Plan
from .model.problem import NONE, UNLIMITED, WEEK, Flags, Floats, Forecast, Ints, Problem
from .model.rotations import chain
from .model.strings import Strings
from .model.time_lines import TimeLines, time_lines_of
from .planning import Planning, Tidying, find_plan
from .questions.counting import lp_is_infeasible, solve_for_count, without_costs
from .questions.easing import Easing, Lever, is_a_plan, least_steps
from .questions.fleeting import FleetingVerdict, Routing, is_balanced, route_fleeting
from .questions.necessary import (
    excess_arrivals,
    fails_without_maintenance,
    fewest_aircraft,
    is_ruled_out,
    lasting_imbalance,
    short_stops,
)
from .questions.repairing import Repairs, RisingEasing
from .questions.shortage import Shortage, aircraft_shortage, enough_aircraft, enough_cancellations, legs_to_cancel
from .questions.stays import unmatched_legs
from .questions.stranded import WIDEST, raised, smallest_limit, stranded_legs
from .routing.quick import Routed, route_quickly
from .routing.tidying import tidy
from .routing.timing import chain_tidily, check_starts
from .runtime.deadline import Deadline, interruptibly
from .runtime.options import Experiments, MasterOptions, SearchOptions
from .search.result import Milestone, Result, status_of
from .warm_up import load_kernels

__all__ = [
    "NONE",
    "UNLIMITED",
    "WEEK",
    "WIDEST",
    "Deadline",
    "DualPrices",
    "Easing",
    "Experiments",
    "Flags",
    "FleetingVerdict",
    "Floats",
    "Forecast",
    "Ints",
    "Leads",
    "Lever",
    "LpOutcome",
    "LpSolution",
    "MasterOptions",
    "Milestone",
    "Plan",
    "Planning",
    "Problem",
    "Repairs",
    "Result",
    "RisingEasing",
    "Round",
    "Routed",
    "Routing",
    "SearchOptions",
    "Shortage",
    "Strings",
    "Tidying",
    "TimeLines",
    "aircraft_shortage",
    "chain",
    "chain_tidily",
    "check_starts",
    "enough_aircraft",
    "enough_cancellations",
    "excess_arrivals",
    "fails_without_maintenance",
    "fewest_aircraft",
    "find_plan",
    "interruptibly",
    "is_a_plan",
    "is_balanced",
    "is_large",
    "is_ruled_out",
    "lasting_imbalance",
    "least_steps",
    "legs_to_cancel",
    "load_kernels",
    "lp_is_infeasible",
    "proven_bound",
    "raised",
    "route_fleeting",
    "route_quickly",
    "short_stops",
    "smallest_limit",
    "solve_for_count",
    "solve_lp",
    "status_of",
    "stranded_legs",
    "tidy",
    "time_lines_of",
    "unmatched_legs",
    "without_costs",
]
