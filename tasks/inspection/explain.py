"""Why each leg of a flight has its fleet, which aircraft carries it, and whom it spills."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import polars as pl

from ...formats.tables.codes import flight_key
from ...report.checks import Check, checks_of
from ...report.figures.passengers import trip_figures
from ...report.routing import CheckRule, FlownLeg, Rotation, Tables, check_rules, lay_out
from ...report.valuation import value_fleeting
from ...report.verify import VERIFIED_TABLES
from ...report.wording import CANCELLATION_CAUSES
from ...schemas.errors import InputError, InputProblem
from ...schemas.ingest import Barred, Fleets, LegCosts, Legs, Trips
from ...schemas.ip import CurrentFleeting, IpResult, Rotations
from ...schemas.lp import Duals, LpResult
from ...schemas.network import GroundArcs, Nodes
from ..runs.run_folder import RunFolder
from .passed_over import Plan, reasons_against, reasons_unflown

MOST_FLEETS_EXPLAINED = 2  # the cheapest ones: with eleven fleets, the rest would bury them


@dataclass(frozen=True)
class Carrier:
    """The part of a plan that flies a leg. With maintenance off, `string` is empty and there is no `check`."""

    rotation: Rotation
    string: tuple[FlownLeg, ...]
    rule: CheckRule
    check: Check | None


@dataclass(frozen=True)
class LegExplanation:
    leg: dict[str, Any]  # its row of `Legs`
    # Its rows of `LegCosts`, cheapest first, with `seats` and `barred`: the reasons, or null. With a plan, they also
    # have what the leg adds to each penalty on the fleeting as a whole, and `cost` includes that.
    fleets: pl.DataFrame
    carrier: Carrier | None  # None if it is not flown, or the run has no plan
    planned: bool  # the run has a plan
    by_itinerary: bool  # spill is the network's; without a plan it is then left out of `fleets`
    valued: dict[str, Any] | None = None  # its row of the plan's valuation; None for a ferry that is not flown
    reasons: tuple[str, ...] = ()  # why a cheaper choice was passed over
    spilled_trips: tuple[dict[str, Any], ...] = ()  # rows of `PassengerMix`, the dearest first


def explain_flight(run: RunFolder, flight: str) -> list[LegExplanation]:
    """The legs of a flight in order of departure. A run with no plan still has its costs and bars explained."""
    tables: Tables = {table: run.read(table) for table in VERIFIED_TABLES if table is not Rotations}
    legs = tables[Legs].filter(flight=_spelling(flight, tables[Legs])).sort("departure_utc")
    reasons = tables[Barred].group_by("leg", "fleet").agg(barred=pl.col("detail").str.join("; "))
    costs = (
        tables[LegCosts]
        .join(legs, on="leg", how="semi", maintain_order="left")
        .join(tables[Fleets].select("fleet", "seats"), on="fleet", maintain_order="left")
        .join(reasons, on=["leg", "fleet"], how="left", maintain_order="left")
    )
    if not run.has("ip") or run.read(IpResult)["cost"].item() is None:
        by_itinerary = tables[Trips].height > 0
        return [
            LegExplanation(leg, _cheapest_first(costs.filter(leg=leg["leg"])), None, False, by_itinerary)
            for leg in legs.to_dicts()
        ]
    tables |= {table: run.read(table) for table in (Rotations, CurrentFleeting, LpResult, Duals, Nodes, GroundArcs)}
    settings = run.settings
    plan = Plan(tables, settings, lay_out(tables, settings), value_fleeting(tables[Rotations], tables, settings))
    carriers = _carriers(plan)
    return [_explained(leg, costs.filter(leg=leg["leg"]), carriers.get(leg["leg"]), plan) for leg in legs.to_dicts()]


def _cheapest_first(fleets: pl.DataFrame) -> pl.DataFrame:
    return fleets.sort(pl.col("barred").is_not_null(), "cost", maintain_order=True)


def _carriers(plan: Plan) -> dict[int, Carrier]:
    rules, carriers = check_rules(plan.tables[Fleets], plan.settings), {}
    for rotation in plan.rotations:
        strings = zip(rotation.strings(), checks_of([rotation], rules), strict=True)
        places = {leg.leg: (string, check) for string, check in strings for leg in string}
        for leg in rotation.legs:
            string, check = places.get(leg.leg, ((), None))
            carriers[leg.leg] = Carrier(rotation, string, rules[rotation.fleet], check)
    return carriers


def _explained(leg: dict[str, Any], fleets: pl.DataFrame, carrier: Carrier | None, plan: Plan) -> LegExplanation:
    valued = next(plan.valuation.legs.filter(leg=leg["leg"]).iter_rows(named=True), None)
    mix, spilled = plan.valuation.mix, []
    if mix is not None and valued is not None:
        spill = pl.Series([valued["spill"] + plan.spill_change([leg["leg"]], fleet) for fleet in fleets["fleet"]])
        fleets = fleets.with_columns(pl.col("real_cost", "cost") + spill, spill_cost=spill)
        trips = trip_figures(mix.trips.filter(pl.col("legs").list.contains(leg["leg"])), plan.valuation.legs)
        spilled = (
            trips.filter(pl.col("spilled") > 0.005).sort("spill_cost", "trip", descending=[True, False]).to_dicts()
        )
    penalties = pl.DataFrame([plan.penalties_of(leg["leg"], fleet) for fleet in fleets["fleet"]])
    fleets = fleets.hstack(penalties).with_columns(own_cost="cost", cost=pl.sum_horizontal("cost", *penalties.columns))
    fleets = _cheapest_first(fleets)
    reasons = tuple(_reasons(leg, fleets, valued["cost"], carrier, plan)) if valued else ()
    if valued and not carrier:
        reasons = (f"It is cancelled because {CANCELLATION_CAUSES[plan.causes[leg['leg']]][1]}", *reasons)
    return LegExplanation(leg, fleets, carrier, True, mix is not None, valued, reasons, tuple(spilled))


def _reasons(
    leg: dict[str, Any], fleets: pl.DataFrame, cost: float, carrier: Carrier | None, plan: Plan
) -> Iterator[str]:
    """`cost` is the leg's in the plan. Like `own_cost`, it leaves out the penalties on the fleeting as a whole."""
    whole = fleets.filter(fleet=carrier.rotation.fleet)["cost"].item() if carrier else cost
    savings = fleets.filter(pl.col("barred").is_null()).select(
        "fleet", own=cost - pl.col("own_cost"), net=whole - pl.col("cost")
    )
    cheaper = [(fleet, own, net) for fleet, own, net in savings.rows() if max(own, net) > 0.5]
    for fleet, own, net in cheaper[: MOST_FLEETS_EXPLAINED if carrier else 1]:
        alone = f"On this leg alone {fleet} is {plan.cheaper(own)}"
        if not carrier:
            yield f"On this leg alone {fleet} is {plan.cheaper(net)} than cancelling, counting penalties."
        elif round(own) == round(net):
            yield f"{alone}."
        else:
            yield f"{alone} before the consistency penalties, and {plan.cheaper(net)} with them."
        if carrier:
            against = reasons_against(fleet, own, leg["leg"], carrier.rotation, plan)
        else:
            against = reasons_unflown(leg, fleet, plan)
        yield from (f"  {reason}" for reason in against)


def _spelling(flight: str, legs: pl.DataFrame) -> str:
    spellings = {flight_key(code): code for code in legs["flight"].unique(maintain_order=True)}
    if (key := flight_key(flight)) in spellings:
        return spellings[key]
    near = [spellings[each] for each in get_close_matches(key, spellings)] or list(spellings.values())[:3]
    remedy = f"Name one of its flights, such as {', '.join(near)}"
    raise InputError([InputProblem("FLIGHT", "is not in the run's schedule", remedy, value=flight)])
