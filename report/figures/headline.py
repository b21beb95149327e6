"""The figures of the headline: cost, bound, gaps and saving."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from ...schemas import report
from ...schemas.ingest import Barred, LegCosts, Legs, OptionalLegs, Trips
from ...schemas.ip import CurrentFleeting, IpResult
from ...schemas.lp import LpResult
from ...schemas.settings import Settings
from ..gap import Gap
from ..routing import Tables
from ..verify import Verdict


def _less(value: float | None, other: float | None) -> float | None:
    return None if value is None or other is None else value - other


def _ratio(value: float | None, base: float | None, noise: float = 0) -> float | None:
    return None if value is None or base is None or abs(base) <= noise else value / abs(base)


def bounds(tables: Tables, verdict: Verdict | None) -> dict[str, Any]:
    result, lp = tables[IpResult].row(0, named=True), tables[LpResult].row(0, named=True)
    cost, real_cost = (verdict.cost, verdict.real_cost) if verdict else (None, None)
    bound = None if result["status"] == "infeasible" else result["lower_bound"]
    if cost is not None and bound is not None:
        bound = min(bound, cost)  # the verifier has shown that any excess is rounding
    lp_value = lp["objective"] if lp["status"] == "optimal" and not lp["restricted"] else None
    c_min, gap = _c_min(tables), Gap(cost, real_cost, bound)
    return result | {
        "verified": verdict is not None,
        "cost": cost,
        "real_cost": real_cost,
        "lower_bound": bound,
        "penalties": gap.penalties,
        "gap": gap.of_objective,
        "gap_cost": gap.money,
        "real_gap": gap.of_real_cost,
        "far_from_bound": gap.is_far if verdict else None,
        "lp_value": lp_value,
        "c_min": c_min,
        "ip_lp_gap": _ratio(_less(cost, lp_value), lp_value),
        # An LP value within the solver's tolerance of c_min is a zero denominator.
        "optimality_gap": _ratio(_less(cost, lp_value), _less(lp_value, c_min), noise=1e-7 * abs(lp_value or 0)),
    }


def _c_min(tables: Tables) -> float | None:
    """An optional leg that no fleet may fly counts at the cost of cancelling it."""
    permitted = tables[LegCosts].join(tables[Barred], on=["leg", "fleet"], how="anti")
    cheapest = permitted.group_by("leg").agg(pl.col("cost").min())
    stranded = tables[OptionalLegs].join(cheapest, on="leg", how="anti").select("leg", "cost")
    scheduled = tables[Legs].filter(ferry=False).select("leg")
    costs = scheduled.join(pl.concat([cheapest, stranded]), on="leg", how="left", maintain_order="left")["cost"]
    return None if costs.has_nulls() else float(costs.sum())


def penalties_in_use(tables: Tables, settings: Settings) -> bool:
    on_stations = (tables[LegCosts]["station_penalty"] != 0).any()
    return on_stations or any(getattr(settings.rules, name) for name in report.PENALTIES if name != "station_penalty")


def legs_without_demand(tables: Tables) -> pl.Series:
    """The schedule's legs whose cost leaves out spill for want of a forecast. One of nothing but zeros is none."""
    costs = tables[LegCosts].join(tables[Legs].filter(ferry=False), on="leg", how="semi")
    has_fares = any((table["demand"] * table["fare"]).sum() for table in (costs, tables[Trips]))
    modelled = costs.filter(pl.col("supplied_cost").is_null()).join(tables[Barred], on=["leg", "fleet"], how="anti")
    on_a_trip = pl.col("leg").is_in(tables[Trips]["legs"].explode().implode())
    return (modelled.filter(pl.col("demand").is_null(), ~on_a_trip) if has_fares else modelled)["leg"].unique()


def today(tables: Tables, totals: Mapping[str, float] | None) -> dict[str, Any]:
    answers = set(tables[CurrentFleeting]["flyable"]) or ({"unknown"} if totals else set())
    return {
        "current_cost": totals["cost"] if totals else None,
        "current_real_cost": totals["real_cost"] if totals else None,
        "current_flyable": next((answer for answer in ("no", "unknown", "yes") if answer in answers), None),
    }


def outcome(tables: Tables, without_demand: pl.Series) -> dict[str, Any]:
    """What the report's tables of a plan add up to."""
    legs, fleets, savings = tables[report.LegFigures], tables[report.FleetFigures], tables[report.DemandRange]["saving"]
    kinds = {row["item"]: row for row in tables[report.Savings].iter_rows(named=True)}
    saving = kinds["real_cost"]["saving"]
    ferry_cost = kinds.get("ferries", {}).get("planned_cost", 0.0)
    cancellation_saving = None if saving is None else kinds.get("cancelled", {}).get("saving", 0.0)
    extra = (fleets["aircraft_used"] - fleets["current_aircraft"]).clip(0)
    is_unfounded, cancelled = pl.col("leg").is_in(without_demand.implode()), tables[report.Cancellations]
    unfounded = sum(table.filter(is_unfounded)["saving"].sum() for table in (legs, cancelled))
    return {
        "saving": saving,
        "saving_without_demand": None if saving is None else unfounded,
        "cancellation_cost": kinds.get("cancelled", {}).get("planned_cost", 0.0),
        "saving_per_year": None if saving is None else saving * report.WEEKS_PER_YEAR,
        "saving_share": _ratio(saving, kinds["real_cost"]["current_cost"]),
        "refleeting_saving": None if saving is None else saving - cancellation_saving + ferry_cost,
        "cancellation_saving": cancellation_saving,
        "ferry_cost": ferry_cost,
        "lowest_saving": savings.min(),
        "highest_saving": savings.max(),
        "changed_legs": legs["changed"].sum() if tables[Legs]["current_fleet"].count() else None,
        "cancelled_legs": cancelled.height,
        "ferry_legs": legs["ferry"].sum(),
        "extra_aircraft": extra.sum() if extra.count() else None,
        "check_overruns": tables[report.Strings]["overruns"].sum(),
    }
