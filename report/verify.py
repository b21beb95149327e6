"""Judge a plan by the rules alone. Shares no code with the solver."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from ..schemas.ingest import (
    Barred,
    Fleets,
    LegCosts,
    Legs,
    MaintenanceStations,
    OptionalLegs,
    Recaptures,
    Stations,
    Trips,
    Turns,
)
from ..schemas.ip import Rotations
from ..schemas.settings import Settings
from ..schemas.table import WEEK_MINUTES
from ..schemas.units import whole_minutes
from .checks import check_faults, checks_of
from .routing import CheckRule, Rotation, Tables, check_rules, lay_out, leg_name
from .valuation import Valuation, rows_of, value_fleeting

VERIFIED_TABLES = (
    *(Legs, Fleets, Stations, MaintenanceStations, Turns, LegCosts, Barred, OptionalLegs, Trips, Recaptures),
    Rotations,
)


@dataclass(frozen=True)
class Verdict:
    """Every rule that a plan breaks, and what it costs. The costs are NaN if it does not cover the schedule."""

    faults: tuple[str, ...]
    cost: float = math.nan
    real_cost: float = math.nan
    aircraft_used: Mapping[str, int] = field(default_factory=dict)
    rotations: Sequence[Rotation] = field(default=(), repr=False, compare=False)
    valuation: Valuation | None = field(default=None, repr=False, compare=False)


def verify_plan(tables: Tables, settings: Settings) -> Verdict:
    """Check `Rotations` against the ingest tables: the core rules, and each planners' rule that is in use."""
    if faults := tuple(_cover_faults(tables)):
        return Verdict(faults)

    fleets = tables[Fleets]
    rotations = lay_out(tables, settings)
    rules = check_rules(fleets, settings)
    used = dict.fromkeys(fleets["fleet"], 0)
    for rotation in rotations:
        used[rotation.fleet] += rotation.weeks
    flown = tables[Rotations].select("leg", "fleet").join(tables[Legs], on="leg", maintain_order="left")

    faults = [*_fleeting_faults(flown, tables, settings), *_aircraft_faults(used, fleets)]
    bases = set(tables[MaintenanceStations].select("fleet", "station").iter_rows())
    flown_legs = set(flown["leg"])
    for rotation in rotations:
        faults += _connection_faults(rotation, flown_legs)
        if settings.maintenance.enabled:
            faults += _string_faults(rotation, rules[rotation.fleet], bases)
        else:
            faults += [f"{leg.name} has a check, but maintenance is off." for leg in rotation.legs if leg.check_after]
    faults += check_faults(checks_of(rotations, rules), tables[Stations])

    if flown.join(tables[LegCosts], on=["leg", "fleet"]).height != flown.height:
        return Verdict((*faults, "Some leg does not have exactly one cost on its fleet."), aircraft_used=used)
    aircraft_cost = sum(used[name] * cost for name, cost in fleets.select("fleet", "cost_per_aircraft").iter_rows())
    valuation = value_fleeting(flown, tables, settings)
    return Verdict(
        faults=tuple(faults),
        cost=valuation.cost + aircraft_cost,
        real_cost=valuation.real_cost + aircraft_cost,
        aircraft_used=used,
        rotations=rotations,
        valuation=valuation,
    )


def claim_faults(verdict: Verdict, cost: float | None, lower_bound: float | None) -> tuple[str, ...]:
    """What is untrue in the cost and the bound claimed for a plan that the verdict has priced."""
    if math.isnan(verdict.cost):
        return ()
    # Two LP solvers agree on the least spill only to within their tolerances.
    by_itinerary = verdict.valuation is not None and verdict.valuation.mix is not None
    rounding = (1e-7 if by_itinerary else 1e-9) * abs(verdict.cost) + 1e-6
    faults = []
    if cost is None or not abs(cost - verdict.cost) <= rounding:
        faults.append(f"The plan costs {verdict.cost:,.2f}, but its cost is given as {cost}.")
    if lower_bound is not None and not lower_bound <= verdict.cost + rounding:
        faults.append(f"The plan costs {verdict.cost:,.2f}, which is below the lower bound of {lower_bound:,.2f}.")
    return tuple(faults)


def listed(faults: Sequence[str], most: int = 20) -> list[str]:
    """The first faults, and a count of the rest."""
    return [*faults[:most], f"And {len(faults) - most:,} more."] if len(faults) > most else list(faults)


def _cover_faults(tables: Tables) -> Iterator[str]:
    identity = ("leg", "flight", "origin", "day", "destination")
    plan = tables[Rotations]
    times_flown = Counter(plan.select(identity).iter_rows())
    optional = set(rows_of(tables, OptionalLegs)["leg"])
    for leg in tables[Legs].select(identity).iter_rows():
        times = times_flown.pop(leg, 0)
        if times > 1 or not (times or leg[0] in optional):
            yield f"{leg_name(*leg[1:4])} is {f'flown {times} times' if times else 'not flown'}."
    for leg in times_flown:
        yield f"{leg_name(*leg[1:4])} to {leg[4]} is not in the schedule."
    for fleet in sorted(set(plan["fleet"]) - set(tables[Fleets]["fleet"])):
        yield f"Fleet {fleet} is not in the fleet table."
    for (fleet, rotation, position), count in Counter(plan.select("fleet", "rotation", "position").iter_rows()).items():
        if count > 1:
            yield f"Rotation {rotation} of {fleet} has {count} legs at position {position}."


def _fleeting_faults(flown: pl.DataFrame, tables: Tables, settings: Settings) -> Iterator[str]:
    barred = flown.join(tables[Barred], on=["leg", "fleet"], maintain_order="left")
    beyond_range = (
        flown.join(tables[Fleets].select("fleet", "range_km"), on="fleet", maintain_order="left")
        .filter(pl.col("distance_km") > pl.col("range_km"))
        .join(barred.filter(reason="range"), on="leg", how="anti", maintain_order="left")
        .with_columns(reason=pl.lit("range"), detail=pl.lit("the leg is longer than the fleet's range"))
    )
    for row in (*barred.iter_rows(named=True), *beyond_range.iter_rows(named=True)):
        name = leg_name(row["flight"], row["origin"], row["day"])
        yield f"{row['fleet']} may not fly {name} ({row['reason']}): {row['detail'].rstrip('.')}."
    is_flown = pl.col("leg", "through_leg").is_in(flown["leg"].to_list()).name.suffix("_flown")
    through = tables[Legs].drop_nulls("through_leg").with_columns(is_flown)
    for leg in through.filter(pl.col("leg_flown") != pl.col("through_leg_flown"))["flight", "origin", "day"].rows():
        yield f"{leg_name(*leg)} is a through flight, which is flown whole or cancelled whole."
    changes = flown.filter(pl.col("fleet") != pl.col("current_fleet")).height
    if settings.rules.max_changes is not None and changes > settings.rules.max_changes:
        yield f"{changes} legs change fleet, but rules.max_changes is {settings.rules.max_changes}."


def _aircraft_faults(used: Mapping[str, int], fleets: pl.DataFrame) -> Iterator[str]:
    for fleet, available in fleets.select("fleet", "aircraft").iter_rows():
        if used[fleet] > available:
            yield f"{fleet} needs {used[fleet]} aircraft, turns and checks included, but has {available}."


def _connection_faults(rotation: Rotation, flown_legs: set[int]) -> Iterator[str]:
    for leg, following in rotation.connections():
        if leg.destination != following.origin:
            yield f"{leg.name} lands at {leg.destination}, but its aircraft next flies {following.name}."
        if not leg.check_after and leg.stored_check != (None, None):
            yield f"{leg.name} has the times of a check, but no check follows it."
        if leg.through_leg not in flown_legs:  # it has none, or that leg is cancelled, which is a fault of its own
            continue
        if following.leg != leg.through_leg:
            yield f"{leg.name} is a through flight, but its aircraft next flies {following.name}."
        elif leg.check_after:
            yield f"{leg.name} is a through flight, but a check follows it."
        elif leg.next_departure - leg.arrival >= WEEK_MINUTES:
            yield f"{leg.name} is a through flight, but its stop is too short to turn a {rotation.fleet}."


def _string_faults(rotation: Rotation, rule: CheckRule, bases: set[tuple[str, str]]) -> Iterator[str]:
    strings = rotation.strings()
    if not strings:
        yield f"Rotation {rotation.number} of {rotation.fleet} has no check."
    for legs in strings:
        string = f"The {rotation.fleet} string that begins with {legs[0].name}"
        if (rotation.fleet, legs[-1].destination) not in bases:
            yield f"{string} has its check at {legs[-1].destination}, which does not maintain that fleet."
        for leg in legs[:-1]:
            if leg.next_departure - leg.arrival >= WEEK_MINUTES:
                yield f"{string} has too short a turn after {leg.name}."
        elapsed = legs[-1].arrival - legs[0].departure
        if elapsed > whole_minutes(rule.max_elapsed_hours):
            yield f"{string} has {elapsed / 60:.2f} elapsed hours; the limit is {rule.max_elapsed_hours:g}."
        flying = sum(leg.arrival - leg.departure for leg in legs)
        if rule.max_flying_hours is not None and flying > whole_minutes(rule.max_flying_hours):
            yield f"{string} has {flying / 60:.2f} flying hours; the limit is {rule.max_flying_hours:g}."
        if rule.max_cycles is not None and len(legs) > rule.max_cycles:
            yield f"{string} has {len(legs)} cycles; the limit is {rule.max_cycles}."
