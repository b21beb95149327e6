"""The plan's fleeting beside the current one: by leg, fleet, route and kind of cost."""

from collections import Counter
from collections.abc import Iterable, Mapping

import polars as pl

from ...schemas.ingest import Fleets, Stations
from ...schemas.ip import CurrentFleeting
from ...schemas.lp import Duals, LpResult
from ...schemas.report import (
    PENALTIES,
    REAL_COSTS,
    WEEKS_PER_YEAR,
    FleetChanges,
    FleetFigures,
    LegFigures,
    RouteSavings,
    Savings,
)
from ...schemas.table import WEEK_MINUTES
from ..checks import check_start
from ..routing import CheckRule, Rotation, Tables
from ..valuation import LEG_PENALTIES, Valuation
from .local_times import with_local_times

LEG_SAVINGS = {"operating_saving": "operating", "spill_saving": "spill", "saving": "real_cost"}


def aircraft_needed_today(tables: Tables) -> dict[str, int]:
    return dict(tables[CurrentFleeting].select("fleet", "aircraft_needed").drop_nulls().iter_rows())


def aircraft_costs(tables: Tables, aircraft: Mapping[str, int]) -> dict[str, float]:
    return {fleet: aircraft[fleet] * cost for fleet, cost in tables[Fleets]["fleet", "cost_per_aircraft"].iter_rows()}


def beside_today(planned: pl.DataFrame, current: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """The plan's valued legs, with their local times and their savings."""
    today = current.select("leg", *LEG_SAVINGS.values())
    return (
        with_local_times(planned, tables[Stations])
        .join(today, on="leg", how="left", suffix="_today", maintain_order="left")
        .with_columns(
            changed=(pl.col("fleet") != pl.col("current_fleet")).fill_null(False),
            **{name: pl.col(f"{item}_today") - pl.col(item) for name, item in LEG_SAVINGS.items()},
        )
    )


def leg_figures(legs: pl.DataFrame, rotations: Iterable[Rotation], rules: Mapping[str, CheckRule]) -> pl.DataFrame:
    places, lines = [], Counter()
    for rotation in rotations:
        rule = rules[rotation.fleet]
        for leg in rotation.legs:
            line = lines[rotation.fleet] + leg.departure // WEEK_MINUTES % rotation.weeks + 1
            ground = leg.next_departure - leg.arrival, leg.next_departure - leg.ready
            check = (rule.duration_minutes, check_start(leg, rule) - leg.arrival) if leg.check_after else (None, None)
            places.append((leg.leg, rotation.number, leg.string, line, *ground, *check))
        lines[rotation.fleet] += rotation.weeks
    minutes = ("ground_minutes", "slack_minutes", "check_minutes", "check_wait_minutes")
    schema = dict.fromkeys(["leg", "rotation", "string", "line", *minutes], pl.Int64)
    placed = pl.DataFrame(places, schema=schema, orient="row")
    return LegFigures.frame(placed.join(legs, on="leg", maintain_order="left"))


def cost_totals(fleeting: Valuation, aircraft_cost: float, cancelled: Iterable[int]) -> dict[str, float]:
    """A whole fleeting's cost by kind, with `cost`, its objective. `cancelled` is the legs that the plan leaves out."""
    left_out, real_cost = pl.col("leg").is_in(list(cancelled)), pl.col("real_cost")
    totals = fleeting.legs.select(
        pl.col("operating", "spill", "supplied").filter(~left_out & ~pl.col("ferry")).sum(),
        pl.col(LEG_PENALTIES).sum(),
        cancelled=real_cost.filter(left_out).sum(),
        ferries=real_cost.filter("ferry").sum(),
    ).row(0, named=True)
    whole = {"real_cost": fleeting.real_cost + aircraft_cost, "cost": fleeting.cost + aircraft_cost}
    return totals | dict(fleeting.penalties) | whole | {"aircraft": aircraft_cost}


def savings(planned: Mapping[str, float], current: Mapping[str, float] | None) -> pl.DataFrame:
    rows = []
    for item in (*REAL_COSTS, "real_cost", *PENALTIES):
        before = None if current is None else current[item]
        if before or planned[item] or item in ("operating", "spill", "real_cost"):
            saving = None if before is None or item in PENALTIES else before - planned[item]
            rows.append({"item": item, "current_cost": before, "planned_cost": planned[item], "saving": saving})
    return Savings.frame(rows).with_columns(saving_per_year=pl.col("saving") * WEEKS_PER_YEAR)


def fleet_figures(tables: Tables, used: Mapping[str, int], legs: pl.DataFrame, today: Valuation | None) -> pl.DataFrame:
    """`today` is None unless the whole current fleeting could be valued."""
    available = dict(tables[Fleets].select("fleet", "aircraft").iter_rows())
    needed = aircraft_needed_today(tables)
    cost_after, cost_before = aircraft_costs(tables, used), aircraft_costs(tables, {**used, **needed})
    converged = LpResult.has_fair_prices(tables[LpResult])
    duals = dict(tables[Duals].filter(kind="aircraft").select("name", "dual").iter_rows()) if converged else {}
    rows = []
    for fleet, seats in tables[Fleets].select("fleet", "seats").iter_rows():
        own = legs.filter(fleet=fleet)
        row = {
            "fleet": fleet,
            "seats": seats,
            "aircraft_available": available[fleet],
            "current_aircraft": needed.get(fleet),
            "aircraft_used": used[fleet],
            "aircraft_to_park": available[fleet] - used[fleet],
            "extra_aircraft_worth": max(0.0, -duals[fleet]) if fleet in duals else None,
            **_workload(own, seats, used[fleet], cost_after[fleet]),
        }
        if today is not None:
            before = _workload(today.legs.filter(fleet=fleet), seats, (available | needed)[fleet], cost_before[fleet])
            row |= {f"current_{name}": value for name, value in before.items()}
            row |= {name: own[name].sum() for name in LEG_SAVINGS}
            row["saving"] += cost_before[fleet] - cost_after[fleet]
        rows.append(row)
    return FleetFigures.frame(rows).with_columns(saving_per_year=pl.col("saving") * WEEKS_PER_YEAR)


def _workload(legs: pl.DataFrame, seats: int, aircraft: int, aircraft_cost: float) -> dict[str, float | None]:
    known = legs.select("demand", "passengers", "distance_km", "block_minutes").drop_nulls("demand")
    length = known["block_minutes" if known["distance_km"].has_nulls() else "distance_km"]
    on_offer = seats * float(length.sum())
    return {
        "legs": legs.height,
        "hours_per_day": float(legs["block_minutes"].sum()) / 60 / 7 / aircraft if aircraft else None,
        "load_factor": float((known["passengers"] * length).sum()) / on_offer if on_offer else None,
        "spilled_passengers": float(legs["spilled_passengers"].sum()),
        "operating_cost": float(legs["operating"].sum()),
        "spill_cost": float(legs["spill"].sum()),
        "real_cost": float(legs["real_cost"].sum()) + aircraft_cost,
    }


def _total(column: str) -> pl.Expr:
    """A sum that is null if any of its terms is."""
    return pl.when(pl.col(column).is_not_null().all()).then(pl.col(column).sum())


def fleet_changes(legs: pl.DataFrame) -> pl.DataFrame:
    pairs = legs.drop_nulls("current_fleet").group_by("current_fleet", "fleet")
    return FleetChanges.frame(pairs.agg(legs=pl.len(), saving=_total("saving")).sort("current_fleet", "fleet"))


def route_savings(legs: pl.DataFrame) -> pl.DataFrame:
    """With itineraries, spill can move on a route that keeps its fleets."""
    legs = legs.filter(ferry=False)
    departures = Counter(legs["origin"])
    names = [
        "\N{EN DASH}".join(sorted(ends, key=lambda station: (-departures[station], station)))
        for ends in legs.select("origin", "destination").iter_rows()
    ]
    change = pl.concat_str("current_fleet", "fleet", separator=" \N{RIGHTWARDS ARROW} ")
    return RouteSavings.frame(
        legs.with_columns(route=pl.Series(names, dtype=pl.String))
        .group_by("route")
        .agg(
            legs=pl.len(),
            changed_legs=pl.col("changed").sum(),
            main_change=change.filter("changed").mode().min(),
            **{name: _total(name) for name in LEG_SAVINGS},
        )
        .filter((pl.col("changed_legs") > 0) | (pl.col("saving").abs() > 0.005))
        .sort("saving", "route", descending=[True, False], nulls_last=True)
    )
