"""The planners' rules that a case uses, and how the plan stands against each."""

from collections.abc import Iterator

import polars as pl

from ...schemas.ingest import Barred, Fleets, LegCosts, Legs, OptionalLegs, Stations, Trips, Turns
from ...schemas.report import Cancellations, FleetFigures, Headline, LegFigures, RulesInUse, Savings, StationChecks
from ...schemas.settings import Settings
from ..routing import Tables
from ..wording import counted, money

Row = tuple[str, float | None, float | None, str]

PENALTIES = {
    "change_penalty": ("Change penalty", "leg that changes fleet"),
    "cancel_penalty": ("Cancellation penalty", "leg that is not flown"),
    "mixed_fleet_penalty": ("Mixed-fleet penalty", "leg that is not on its flight's most used fleet"),
    "fleet_station_penalty": ("Fleet-station penalty", "fleet and station that are paired"),
}
OWN_MAINTENANCE = {
    "duration_minutes": "checks of {:g} minutes",
    "max_elapsed_hours": "{:g} elapsed hours",
    "max_flying_hours": "{:g} flying hours",
    "max_cycles": "{:g} cycles",
}


def rules_in_use(tables: Tables, settings: Settings) -> pl.DataFrame:
    """`tables` holds the report's other tables too, which are empty if there is no plan."""
    planned = tables[Headline]["verified"].item()
    rows = [*_fleeting_rules(tables, settings, planned), *_routing_rules(tables, settings, planned)]
    return pl.DataFrame(rows, schema=RulesInUse.polars_schema(), orient="row")


def _fleeting_rules(tables: Tables, settings: Settings, planned: bool) -> Iterator[Row]:
    rules, currency = settings.rules, settings.currency
    paid = dict(tables[Savings].select("item", "planned_cost").iter_rows())

    def row(rule: str, asked: str, outcome: str, amount: float, limit: float | None = None) -> Row:
        return (rule, amount, limit, f"{asked} {outcome}") if planned else (rule, None, limit, asked)

    def penalty(rule: str, asked: str, item: str) -> Row:
        amount = paid.get(item, 0.0)
        return row(
            rule, asked, f"The plan pays {money(amount, currency)} a week, which is no part of its cost.", amount
        )

    if locked := tables[Barred].filter(reason="lock")["leg"].n_unique():
        yield row("Locks", f"{counted(locked, 'leg')} pinned to a fleet.", "The plan keeps every lock.", locked)
    if rules.max_changes is not None:
        changed = int(tables[LegFigures]["changed"].sum())
        asked = f"At most {counted(rules.max_changes, 'leg')} may change fleet."
        yield row("Cap on changes", asked, f"The plan changes {changed:,}.", changed, rules.max_changes)
    for item, (rule, charged) in PENALTIES.items():
        if (amount := getattr(rules, item)) or (item == "cancel_penalty" and amount is not None):
            yield penalty(rule, f"{amount:,.10g} {currency}".rstrip() + f" for each {charged}.", item)
    listed = tables[OptionalLegs].filter(cancel_penalty=0).join(tables[Legs].filter(ferry=False), on="leg").height
    if listed and rules.cancel_penalty != 0:
        cancelled = tables[Cancellations].filter(cancel_penalty=0).height
        asked = f"{counted(listed, 'leg')} may go unflown without a penalty."
        yield row("Optional legs", asked, f"The plan cancels {cancelled:,} of them.", cancelled)
    if rules.ferries:
        ferries = int(tables[LegFigures]["ferry"].sum())
        asked = f"{counted(int(tables[Legs]['ferry'].sum()), 'empty leg')} on offer."
        yield row("Ferries", asked, f"The plan flies {ferries:,}.", ferries)
    if trips := tables[Trips].height:
        yield "Itineraries", None, None, f"Spill is that of the best passenger mix over {counted(trips, 'trip')}."
    if penalised := tables[LegCosts].filter(pl.col("station_penalty") != 0)["leg"].n_unique():
        yield penalty("Station penalties", f"Some fleet pays one on {counted(penalised, 'leg')}.", "station_penalty")
    if (tables[Fleets]["cost_per_aircraft"] > 0).any():
        spare = tables[FleetFigures].filter(pl.col("aircraft_to_park") > 0)
        to_park = ", ".join(f"{count} x {fleet}" for fleet, count in spare["fleet", "aircraft_to_park"].iter_rows())
        outcome = f"Aircraft to park: {to_park or 'none'}."
        yield row(
            "Fleet sizing", "Each aircraft used has a weekly cost.", outcome, int(spare["aircraft_to_park"].sum())
        )
    certain_spill = (pl.col("demand") - pl.col("seats")).clip(lower_bound=0)
    uncertain = tables[LegCosts].join(tables[Fleets], on="fleet").filter(pl.col("spilled_passengers") > certain_spill)
    if legs := uncertain["leg"].n_unique():
        detail = f"Spill on {counted(legs, 'leg')} is the expected value under a normal distribution."
        yield "Uncertain demand", None, None, detail


def _routing_rules(tables: Tables, settings: Settings, planned: bool) -> Iterator[Row]:
    if settings.rules.through_flights:
        stops = tables[Legs]["through_leg"].count()
        detail = (
            f"{counted(stops, 'stop')} a week at which the flight {'keeps' if planned else 'must keep'} its aircraft."
        )
        yield "Through flights", stops if planned else None, None, detail
    if stations := tables[Turns]["station"].unique().sort().to_list():
        yield "Turn times by station", None, None, f"Own turn times at {', '.join(stations)}."
    if not settings.maintenance.enabled:
        return
    if settings.maintenance.max_cycles is not None:
        detail = f"At most {counted(settings.maintenance.max_cycles, 'leg')} between checks."
        yield "Cycles between checks", None, settings.maintenance.max_cycles, detail
    for fleet in tables[Fleets].iter_rows(named=True):
        if own := [words.format(fleet[name]) for name, words in OWN_MAINTENANCE.items() if fleet[name] is not None]:
            yield "Maintenance by fleet", None, None, f"{fleet['fleet']}: {', '.join(own)}."
    peaks = dict(tables[StationChecks].select("station", "peak_checks").iter_rows())
    for station, slots in tables[Stations].select("station", "maintenance_slots").drop_nulls().iter_rows():
        outcome = f" The plan uses {peaks[station]} at its peak." if planned else ""
        yield "Hangar capacity", peaks.get(station), slots, f"{station} has {counted(slots, 'slot')}.{outcome}"
