"""What every subproblem of one problem shares: measures, costs, rules and scale."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .decisions import Decisions, admitted
from .measures import Limits, Measures
from .passengers import network_spill
from .problem import NONE, UNLIMITED, WEEK, Flags, Floats, Ints, Problem
from .rule_limits import rule_limits
from .side_costs import SideVariables, fleet_stations, mixed_legs, unflown_legs
from .strings import Strings
from .time_lines import Events, ready_after_check
from .two_weeks import TwoWeeks, two_weeks_of

SIDE_COSTS = (unflown_legs, mixed_legs, fleet_stations, network_spill)
FIRM = 4  # in units: a choice that costs this much to go back on is made before the others


@dataclass(frozen=True)
class PreparedProblem:
    problem: Problem
    measures: Measures
    sides: SideVariables
    rules: Limits  # those of the root's limits that need no side variable
    root: Decisions
    cheapest: Floats  # [leg]: the least that it can cost
    cost: Floats  # [measure]: for a leg, what it costs above `cheapest`; the LPs are far better scaled for that
    unit: float  # the size of a typical choice between fleets, in money
    two_weeks: TwoWeeks
    events: Events
    most_aircraft: Ints  # [fleet]: no plan uses more
    ceiling: float  # no plan costs as much, so a bound that reaches it proves that there is none

    @classmethod
    def of(cls, problem: Problem) -> "PreparedProblem":
        measures, permitted, cheapest, side_costs = Measures.of(problem), problem.permitted, problem.cheapest, []
        for side_cost_of in SIDE_COSTS:
            if side_cost := side_cost_of(problem, measures):
                side_costs.append(side_cost)
                measures = replace(measures, count=measures.count + len(side_cost.cost))
        sides, regret = SideVariables(side_costs), np.where(permitted, problem.cost - cheapest, 0)
        cost = np.zeros(measures.count)
        cost[measures.flown] = regret
        cost[measures.aircraft] = problem.aircraft_cost[:, None]
        cost[measures.first_side :] = sides.cost

        ready = ready_after_check(problem)
        # Each leg takes an aircraft until it is ready again, and for under a week of waiting.
        enough = min(int(((ready - problem.departure).max(axis=0) // WEEK + 2).sum()), UNLIMITED)
        elastic = math.isfinite(problem.extra_aircraft_cost)
        most_aircraft = np.full_like(problem.aircraft, enough) if elastic else problem.aircraft
        dearest_aircraft = problem.aircraft_cost + (problem.extra_aircraft_cost if elastic else 0)

        # An aircraft flies some ten legs.
        unit = max(_typical_choice(problem), float(dearest_aircraft.max()) / 10) or _typical_side_cost(problem, sides)
        ceiling = cheapest.sum() + regret.max(axis=0).sum() + dearest_aircraft @ most_aircraft
        ceiling += sum(part.most for part in side_costs)
        rules = rule_limits(problem, measures)
        limits = (*rules.parts, *(rows for part in side_costs for rows in part.limits))
        root = Decisions.at_root(problem, Limits(limits, measures.count), sides.upper)
        margin = unit + 1e-5 * abs(ceiling)
        return cls(
            problem,
            measures,
            sides,
            rules,
            root,
            cheapest,
            cost,
            unit,
            two_weeks_of(problem, ready),
            Events.of(problem),
            most_aircraft,
            float(ceiling + margin),
        )

    def without_costs(self) -> "PreparedProblem":
        """Every plan costs 0 here, so any bound above 0 proves that there is none."""
        sides = SideVariables([replace(part, stake=1e-3 * (np.asarray(part.stake) > 0)) for part in self.sides.parts])
        return replace(self, sides=sides, cheapest=0 * self.cheapest, cost=0 * self.cost, unit=1.0, ceiling=1e-5)

    @cached_property
    def base_cost(self) -> float:
        """What `cost` leaves out."""
        return float(self.cheapest.sum())

    @cached_property
    def least_cost(self) -> float:
        """A bound that needs no LP."""
        return self.base_cost + float((self.cost[self.measures.first_side :].clip(max=0) * self.sides.upper).sum())

    @cached_property
    def dear_cancellations(self) -> Flags:
        """[side variable]: it leaves a leg unflown, which costs far more than a poor choice of fleet."""
        return (self.sides.covers != NONE) & (self.sides.cost >= FIRM * self.unit)

    @cached_property
    def events_everywhere(self) -> Events:
        """As the leg-based model has them: at every station, and with no checks."""
        return Events.of(replace(self.problem, maintained=False))

    @cached_property
    def measure_leg(self) -> Ints:
        """[measure]: the leg that it covers, or NONE."""
        leg = np.full(self.measures.count, NONE)
        leg[self.measures.flown] = np.arange(self.problem.leg_count)
        leg[self.measures.first_side :] = self.sides.covers
        return leg

    def scale(self, cost: float) -> float:
        """What a relative tolerance at this cost is relative to."""
        return max(min(abs(cost), self.problem.stake), self.unit)

    def crossings(self, strings: Strings) -> Ints:
        """How often each string, with its check, passes the end of the week."""
        departure = self.problem.departure
        wrapped = departure[strings.last] < departure[strings.first]
        return wrapped + self.two_weeks.ready_after_check[strings.fleet, strings.last] // WEEK

    def is_legal(self, strings: Strings) -> Flags:
        """Which strings from elsewhere, such as another run, keep this problem's rules."""
        problem, legs, fleet = self.problem, strings.legs, strings.fleet
        following, ends = strings.following, strings.following < 0
        least = problem.block[legs] + problem.turn[strings.leg_fleet, problem.destination[legs]]
        to_next = least + (problem.departure[following] - problem.departure[legs] - least) % WEEK
        elapsed = strings.total(np.where(ends, problem.block[legs], to_next))
        legal = admitted(strings, self.root.permitted, self.root.connections) & strings.all(
            ends | (problem.destination[legs] == problem.origin[following])
        )
        if not problem.maintained:
            return legal & (elapsed <= WEEK)
        return (
            legal
            & problem.maintains[fleet, problem.origin[strings.first]]
            & problem.maintains[fleet, problem.destination[strings.last]]
            & (elapsed <= problem.max_elapsed[fleet])
            & (strings.total(problem.block[legs]) <= problem.max_flying[fleet])
            & (strings.lengths <= problem.max_cycles[fleet])
        )


def _typical_choice(problem: Problem) -> float:
    """The median, so that one prohibitive penalty does not set the scale. Spill by itinerary is guessed leg by leg."""
    cost, forecast = problem.cost, problem.forecast
    if forecast is not None:
        lengths = np.diff(forecast.start)
        demand = np.bincount(forecast.legs, forecast.demand.repeat(lengths), problem.leg_count)
        fares = (forecast.demand * forecast.lost_fare / lengths).repeat(lengths)
        fare = np.bincount(forecast.legs, fares, problem.leg_count) / demand.clip(min=1e-9)
        cost = cost + (demand - forecast.seats[:, None]).clip(min=0) * fare
    fleet, leg = np.nonzero(problem.permitted)
    least = cost.min(axis=0)[leg]
    regret = cost[fleet, leg] - least
    choices = regret[regret > 1e-9 * np.abs(least)]
    return float(np.median(choices)) if len(choices) else 0.0


def _typical_side_cost(problem: Problem, sides: SideVariables) -> float:
    """The scale of a problem with nothing to choose between fleets."""
    costs = np.abs(np.append(sides.cost, problem.mixed_fleet_penalty))
    return float(np.median(costs[costs > 0])) / 10 if costs.any() else 1.0
