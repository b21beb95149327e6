"""From the tables of the earlier stages to those of the report. No plan gets through unverified."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from ..schemas import report
from ..schemas.errors import LonghaulError
from ..schemas.ingest import Barred, FileReadings, Fleets, InputWarnings, Legs, Stations, Trips
from ..schemas.ip import CurrentFleeting, CurrentStrings, Diagnosis, IpResult, Trace
from ..schemas.lp import Duals, LpResult, Rounds
from ..schemas.network import NetworkSizes
from ..schemas.settings import Settings
from ..schemas.table import Table
from .figures import fleeting, headline, operability
from .figures.cancellations import cancellation_causes, cancellations
from .figures.demand_range import demand_range
from .figures.maintenance import maintenance_tables
from .figures.notices import notices
from .figures.passengers import passenger_tables
from .figures.rules_in_use import rules_in_use
from .record import SolveRecord, record_tables
from .routing import Tables, check_rules
from .valuation import Valuation, priced_legs, value_fleeting
from .verify import VERIFIED_TABLES, Verdict, claim_faults, listed, verify_plan

SOURCE_TABLES = (
    *VERIFIED_TABLES,
    *(InputWarnings, FileReadings, NetworkSizes, LpResult, Duals, Rounds),
    *(IpResult, Trace, CurrentFleeting, CurrentStrings, Diagnosis),
)
REPORT_TABLES = tuple(report.ReportTable.__subclasses__())
WITHOUT_PLAN = ("infeasible", "no_plan")


@dataclass(frozen=True)
class Today:
    """The current fleeting. It is valued as a whole only if every leg has a current fleet that may fly it."""

    legs: pl.DataFrame  # those that have one, priced
    valuation: Valuation | None = None
    totals: Mapping[str, float] | None = None


def report_tables(tables: Tables, settings: Settings, record: SolveRecord) -> Tables:
    """Every report table; those about the plan are empty if there is none."""
    verdict = _verified(tables, settings)
    schedule = tables[Legs].filter(ferry=False)
    today = _today(schedule, tables, settings, verdict)
    built: dict[type[Table], pl.DataFrame] = {
        **record_tables(tables, record),
        report.Readings: report.Readings.frame(tables[FileReadings]),
        report.Places: report.Places.frame(tables[Stations]),
    }
    without_demand = headline.legs_without_demand(tables)
    figures = headline.bounds(tables, verdict) | headline.today(tables, today.totals)
    figures |= _current_operability(schedule, tables, settings) | {
        "name": settings.name or record.case_name,
        "generated": settings.generated,
        "week": settings.week,
        "currency": settings.currency,
        "maintenance_enabled": settings.maintenance.enabled,
        "legs": schedule.height,
        "balanced": sorted(schedule["origin"]) == sorted(schedule["destination"]),
        "flights": schedule.select("flight", "origin").n_unique(),
        "ferry_candidates": tables[Legs].height - schedule.height,
        "penalties_in_use": headline.penalties_in_use(tables, settings),
        "ferries_allowed": settings.rules.ferries,
        "legs_without_demand": len(without_demand),
    }
    if verdict and verdict.valuation:
        built |= _plan_tables(tables, settings, verdict, verdict.valuation, today)
        figures |= headline.outcome({**tables, **built}, without_demand) | operability.consistency(
            built[report.LegFigures]
        )
        figures |= operability.tidiness(operability.planned_connections(verdict.rotations), tables, settings)
    built[report.Headline] = report.Headline.frame([figures])
    built = {table: built[table] if table in built else table.frame() for table in REPORT_TABLES}
    everything = {**tables, **built}
    return built | {
        report.RulesInUse: rules_in_use(everything, settings),
        report.Notices: notices(everything, settings),
    }


def _verified(tables: Tables, settings: Settings) -> Verdict | None:
    result = tables[IpResult].row(0, named=True)
    if result["status"] in WITHOUT_PLAN:
        return None
    verdict = verify_plan(tables, settings)
    if faults := verdict.faults + claim_faults(verdict, result["cost"], result["lower_bound"]):
        lead = "The solver's plan failed verification, so it is not reported. This is a fault in longhaul."
        raise LonghaulError("\n".join([lead, *listed(faults)]))
    return verdict


def _today(schedule: pl.DataFrame, tables: Tables, settings: Settings, verdict: Verdict | None) -> Today:
    bars = Barred.without_locks(tables[Barred])
    current = schedule.select("leg", fleet="current_fleet").join(bars, on=["leg", "fleet"], how="anti")
    priced = priced_legs(current.sort("leg"), tables)
    if priced.height < schedule.height:
        # The passenger mix needs the seats of every leg.
        unknown = dict.fromkeys(["spill", "real_cost"] if tables[Trips].height else [], pl.lit(None, pl.Float64))
        return Today(priced.with_columns(**unknown))
    valuation = value_fleeting(current, tables, settings)
    # A fleet whose current need is unknown is charged as in the plan, so that it adds nothing to the saving.
    fallback = verdict.aircraft_used if verdict else dict(tables[Fleets].select("fleet", "aircraft").iter_rows())
    charged = fleeting.aircraft_costs(tables, {**fallback, **fleeting.aircraft_needed_today(tables)})
    cancelled = _cancelled(verdict.valuation) if verdict and verdict.valuation else []
    return Today(valuation.legs, valuation, fleeting.cost_totals(valuation, sum(charged.values()), cancelled))


def _cancelled(plan: Valuation) -> list[int]:
    return plan.legs.filter(pl.col("fleet").is_null())["leg"].to_list()


def _current_flown(schedule: pl.DataFrame) -> pl.DataFrame | None:
    return None if schedule["current_fleet"].has_nulls() else schedule.with_columns(fleet="current_fleet")


def _current_operability(schedule: pl.DataFrame, tables: Tables, settings: Settings) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    if (flown := _current_flown(schedule)) is not None:
        figures |= operability.consistency(flown)
    if tables[CurrentStrings].height:
        figures |= operability.tidiness(operability.current_connections(tables, settings), tables, settings)
    return {f"current_{name}": value for name, value in figures.items()}


def _plan_tables(tables: Tables, settings: Settings, verdict: Verdict, plan: Valuation, today: Today) -> Tables:
    rules, used = check_rules(tables[Fleets], settings), verdict.aircraft_used
    totals = fleeting.cost_totals(plan, sum(fleeting.aircraft_costs(tables, used).values()), _cancelled(plan))
    compared = fleeting.beside_today(plan.legs, today.legs, tables)
    legs = fleeting.leg_figures(compared, verdict.rotations, rules)
    if today.valuation and today.totals:
        savings = demand_range(plan, today.valuation, (today.totals["real_cost"], totals["real_cost"]), settings)
    else:
        savings = report.DemandRange.frame()
    return {
        report.Savings: fleeting.savings(totals, today.totals),
        report.DemandRange: savings,
        report.LegFigures: legs,
        report.Cancellations: cancellations(compared, cancellation_causes(plan.legs, used, tables, settings)),
        report.FleetFigures: fleeting.fleet_figures(tables, used, compared, today.valuation),
        report.FleetChanges: fleeting.fleet_changes(legs),
        report.RouteSavings: fleeting.route_savings(legs),
        report.FleetStations: operability.fleet_stations(legs, _current_flown(tables[Legs].filter(ferry=False))),
        **passenger_tables(plan, today.valuation),
        **maintenance_tables(verdict.rotations, rules, tables[Stations], settings.week),
    }
