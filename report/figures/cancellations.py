"""The legs that a plan does not fly, and why. An aircraft must come back, so they are judged by the round trip."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from ...schemas.ingest import Barred, Fleets, LegCosts, Legs, MaintenanceStations, Trips
from ...schemas.ip import CurrentFleeting
from ...schemas.report import CANCELLATION_CAUSES, Cancellations
from ...schemas.settings import Settings
from ...schemas.table import WEEK_MINUTES
from ..routing import Tables


class Unflown(NamedTuple):
    leg: int
    origin: str
    destination: str
    departure_minute: int
    block_minutes: int
    current_fleet: str | None
    cancel_penalty: float


def cancellations(legs: pl.DataFrame, causes: Mapping[int, str]) -> pl.DataFrame:
    cancelled = legs.filter(pl.col("fleet").is_null())
    cause = pl.Series([causes[leg] for leg in cancelled["leg"]], dtype=pl.String)
    return Cancellations.frame(
        cancelled.with_columns(spill_cost="spill", current_real_cost="real_cost_today", cause=cause)
    )


def legs_by_cause(cancelled: pl.DataFrame) -> dict[str, int]:
    """Of a `Cancellations` table, the causes that occur."""
    counts = dict(cancelled["cause"].value_counts().rows())
    return {cause: counts[cause] for cause in CANCELLATION_CAUSES if cause in counts}


def cancellation_causes(
    valued: pl.DataFrame, used: Mapping[str, int], tables: Tables, settings: Settings
) -> dict[int, str]:
    """By leg. `valued` is the legs of the plan's valuation, and `used` its aircraft."""
    cancelled = valued.filter(pl.col("fleet").is_null())
    if cancelled.is_empty():
        return {}
    fleets, schedule = tables[Fleets].select("fleet", "aircraft", "cost_per_aircraft"), tables[Legs].filter(ferry=False)
    today = set(tables[CurrentFleeting]["flyable"])
    judge = _Judge(
        _gains(cancelled, tables, settings),
        {fleet: cost for fleet, aircraft, cost in fleets.rows() if used.get(fleet, 0) < aircraft},
        all_can_be_flown=today == {"yes"} and "lock" not in tables[Barred]["reason"],
    )
    # From the busiest station first, so that a trip begins at a hub.
    busiest = schedule.group_by("origin").agg(departures=pl.len())
    ordered = cancelled.join(busiest, on="origin").sort(-pl.col("departures").cast(pl.Int64), "leg")
    is_balanced = sorted(schedule["origin"]) == sorted(schedule["destination"])
    causes = {}
    for trip in _round_trips([Unflown(*row) for row in ordered.select(Unflown._fields).rows()]):
        is_closed = trip[0].origin == trip[-1].destination
        causes |= dict.fromkeys(
            (leg.leg for leg in trip), judge.cause(trip) if is_closed or is_balanced else "unbalanced"
        )
    return causes


@dataclass(frozen=True)
class _Judge:
    gains: Mapping[int, Mapping[str, float]]  # by leg, and by fleet that may fly it: what flying it would gain
    idle: Mapping[str, float]  # the fleets with an unused aircraft, and its weekly cost
    all_can_be_flown: bool  # the current fleeting shows it

    def cause(self, trip: Sequence[Unflown]) -> str:
        able = set.intersection(*(set(self.gains.get(leg.leg, ())) for leg in trip))
        gain = {fleet: math.fsum(self.gains[leg.leg][fleet] for leg in trip) for fleet in able}
        if not gain:
            return "no_fleet"
        idle = [gain[fleet] - self.idle[fleet] for fleet in able & self.idle.keys()]
        if any(amount > 0 for amount in idle):
            return "rules_or_search"
        usual = gain.get(trip[0].current_fleet or "", max(gain.values()))
        loses_money = usual <= sum(leg.cancel_penalty for leg in trip)
        # A trip that loses less than its penalty is still a loss by choice if an aircraft is there to fly it.
        if usual <= 0 or (loses_money and (idle or self.all_can_be_flown)):
            return "loses_money"
        return "better_use" if self.all_can_be_flown else "aircraft_short"


def _gains(cancelled: pl.DataFrame, tables: Tables, settings: Settings) -> dict[int, dict[str, float]]:
    """The cost of cancelling less that of flying, each with its penalties."""
    costs = (
        cancelled.select("leg", "demand", "spill", unflown="cost")
        .join(tables[LegCosts].select("leg", "fleet", "cost"), on="leg")
        .join(tables[Barred], on=["leg", "fleet"], how="anti")
        .join(tables[Fleets].select("fleet", "seats"), on="fleet")
    )
    if settings.maintenance.enabled:
        costs = costs.join(tables[MaintenanceStations], on="fleet", how="semi")
    gain = pl.col("unflown") - pl.col("cost")
    if tables[Trips].height:  # a leg's cost then holds no spill, so those who would find no seat are taken off here
        gain -= pl.col("spill") * (1 - pl.col("seats") / pl.col("demand")).fill_nan(0).fill_null(0).clip(0)
    gains: dict[int, dict[str, float]] = defaultdict(dict)
    for leg, fleet, amount in costs.select("leg", "fleet", gain).rows():
        gains[leg][fleet] = amount
    return gains


def _round_trips(legs: Sequence[Unflown]) -> Iterator[list[Unflown]]:
    """Each leg once: in a cycle, by the soonest way straight back if there is one, or else alone."""
    leaving: dict[str, dict[str, set[Unflown]]] = defaultdict(lambda: defaultdict(set))
    for leg in legs:
        leaving[leg.origin][leg.destination].add(leg)

    def taken(leg: Unflown) -> Unflown:
        leaving[leg.origin][leg.destination].remove(leg)
        return leg

    for first in legs:
        path = [taken(first)] if first in leaving[first.origin][first.destination] else []
        while path:
            last, origins = path[-1], [leg.origin for leg in path]
            routes, landing = leaving[last.destination], last.departure_minute + last.block_minutes
            if last.destination in origins:
                start = origins.index(last.destination)
                yield path[start:]
                del path[start:]
            elif onward := routes[last.origin] or set().union(*routes.values()):
                path.append(taken(min(((leg.departure_minute - landing) % WEEK_MINUTES, leg) for leg in onward)[1]))
            else:
                yield [path.pop()]
