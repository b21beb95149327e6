"""`longhaul explain`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from ..report.wording import counted, money, number
from .columns import print_columns
from .options import RunArgument
from .terminal import console, plain

if TYPE_CHECKING:
    from ..tasks.inspection.explain import Carrier, LegExplanation

ALWAYS_SHOWN = {"operating_cost": "operating", "spill_cost": "spill", "recapture": "recapture"}
SHOWN_IF_USED = {
    "supplied_cost": "supplied",
    "station_penalty": "station penalty",
    "change_penalty": "change penalty",
    "mixed_fleet_penalty": "mixed-fleet penalty",
    "fleet_station_penalty": "fleet-station penalty",
}
MOST_TRIPS_SHOWN = 10


def explain(
    run: RunArgument,
    flight: Annotated[str, typer.Argument(metavar="FLIGHT", help="A flight number.", show_default=False)],
) -> None:
    """Show each leg of a flight: its fleet, its cost on every fleet, why a cheaper one lost, and its rotation.

    \b
    Example:
      longhaul explain runs/first BA10
    """
    from ..report.routing import leg_name
    from ..tasks.inspection.explain import explain_flight
    from ..tasks.runs.run_folder import RunFolder

    folder = RunFolder(run)
    for explanation in explain_flight(folder, flight):
        leg, carrier = explanation.leg, explanation.carrier
        name = leg_name(leg["flight"], leg["origin"], leg["day"])
        console.print(plain(f"{name}, to {leg['destination']}: {_outcome(explanation)}", "bold"))
        demand = explanation.fleets["demand"][0]
        times = f"{leg['departure_utc']:%a %H:%M} to {leg['arrival_utc']:%a %H:%M} UTC"
        wanted = "no demand given" if demand is None else f"demand {number(demand)}"
        distance = "" if leg["distance_km"] is None else f"{number(leg['distance_km'])} km, "
        console.print(plain(f"  {times}, {distance}{'empty' if leg['ferry'] else wanted}"))
        _print_costs(explanation)
        if explanation.by_itinerary:
            _print_passengers(explanation, folder.settings.currency)
        for line in (*_reasons(explanation, folder.settings.currency), *(_route(carrier) if carrier else ())):
            console.print(plain(f"  {line}"))
        console.print()


def _outcome(explanation: "LegExplanation") -> str:
    ferry = explanation.leg["ferry"]
    if explanation.carrier:
        return f"{'a ferry, ' if ferry else ''}flown by {explanation.carrier.rotation.fleet}"
    if not explanation.planned:
        return "the run has no plan"
    return "a ferry on offer, not flown" if ferry else "cancelled"


def _print_costs(explanation: "LegExplanation") -> None:
    fleets, carrier = explanation.fleets, explanation.carrier
    used = {name: title for name, title in SHOWN_IF_USED.items() if name in fleets and any(fleets[name])}
    titles = {"seats": "seats", "spilled_passengers": "spilled"} | ALWAYS_SHOWN | used | {"cost": "cost"}
    if explanation.by_itinerary:  # the spill is then the network's, after recapture
        titles = {name: title for name, title in titles.items() if name not in ("spilled_passengers", "recapture")}
    rows = []
    for row in fleets.iter_rows(named=True):
        marks = {
            "chosen": carrier is not None and row["fleet"] == carrier.rotation.fleet,
            "current": row["fleet"] == explanation.leg["current_fleet"],
            "barred": row["barred"] is not None,
        }
        row["recapture"] *= -1
        note = ", ".join(mark for mark, holds in marks.items() if holds)
        rows.append([row["fleet"], *(number(row[name]) for name in titles), note])
    print_columns(["fleet", *titles.values(), ""], rows, figures=range(1, len(titles) + 1))


def _reasons(explanation: "LegExplanation", currency: str) -> Iterator[str]:
    for fleet, reasons in explanation.fleets.select("fleet", "barred").drop_nulls().iter_rows():
        yield f"{fleet} is barred: {reasons}."
    valued = explanation.valued
    if valued and valued["fleet"] is None:
        words = f"Cancelling it costs {money(valued['real_cost'], currency)} in lost fares and charges."
        if penalty := valued["cancel_penalty"]:
            words += f" With its penalty of {number(penalty)}, the plan counts {number(valued['cost'])}."
        yield words
    yield from explanation.reasons


def _print_passengers(explanation: "LegExplanation", currency: str) -> None:
    valued, trips = explanation.valued, explanation.spilled_trips
    if valued is None:
        if not explanation.planned:
            console.print(plain("  Spill is left out: with itineraries it depends on the plan."))
        return
    if valued["fleet"] is not None and not valued["ferry"]:
        load = f"{number(valued['passengers'])} on board, {number(valued['connecting_passengers'])} of them connecting"
        console.print(plain(f"  {load}. One more seat is worth {money(valued['bid_price'], currency)}."))
    if not trips:
        return
    figures = {
        "demand": "demand",
        "spilled": "spilled",
        "recaptured": "recaptured",
        "fare": "fare",
        "spill_cost": "lost",
    }
    rows = [
        [trip["itinerary"] or "local", f"{trip['origin']}-{trip['destination']}", trip["flights"]]
        + [number(trip[name], 0 if name in ("fare", "spill_cost") else 1) for name in figures]
        for trip in trips[:MOST_TRIPS_SHOWN]
    ]
    print_columns(["itinerary spilled", "market", "flights", *figures.values()], rows, figures=range(3, 8))
    if len(trips) > MOST_TRIPS_SHOWN:
        console.print(plain(f"  And {len(trips) - MOST_TRIPS_SHOWN:,} more, in the report's passenger_mix."))


def _route(carrier: "Carrier") -> Iterator[str]:
    from ..report.routing import clock

    rotation, string, rule, check = carrier.rotation, carrier.string, carrier.rule, carrier.check
    size = f"{counted(len(rotation.legs), 'leg')} over {counted(rotation.weeks, 'week')}"
    yield f"Rotation {rotation.number} of {rotation.fleet}: {size}, so {rotation.weeks} aircraft."
    if check is None:
        return
    elapsed = (string[-1].arrival - string[0].departure) / 60
    flying = sum(leg.arrival - leg.departure for leg in string) / 60
    flying_limit = "" if rule.max_flying_hours is None else f" of {rule.max_flying_hours:g}"
    cycles = counted(len(string), "leg") if rule.max_cycles is None else f"{len(string)} of {rule.max_cycles} legs"
    hours = f"{elapsed:.1f} of {rule.max_elapsed_hours:g} elapsed hours, {flying:.1f}{flying_limit} flying hours"
    yield f"String {string[0].string}: {cycles}, {hours}."
    for leg in string:
        yield f"  {clock(leg.departure)} to {clock(leg.arrival)}  {leg.name}, to {leg.destination}"
    yield f"  {clock(check.start)} to {clock(check.end)}  check at {check.station}"
