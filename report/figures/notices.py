"""What a reader should know before trusting the figures, or why there are none."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ...schemas.ingest import Fleets, InputWarnings, LegCosts
from ...schemas.ip import CurrentFleeting, Diagnosis, Rotations
from ...schemas.report import Cancellations, FleetFigures, Headline, Notices, Strings
from ...schemas.settings import Settings
from ..routing import Tables
from ..wording import counted
from .fleeting import aircraft_needed_today

# "Many more" mixed flights than today: this share of all flights, and at least this many.
MANY_MIXED_SHARE, MANY_MIXED = 0.05, 2


def notices(tables: Tables, settings: Settings) -> pl.DataFrame:
    """`tables` holds the report's other tables too."""
    headline = tables[Headline].row(0, named=True)
    rows: list[tuple[str, str | None, str]] = [("diagnosis", None, message) for message in tables[Diagnosis]["message"]]
    if headline["verified"]:
        about_plan = (
            *_unproven_cancellations(tables, headline),
            *_low_penalty(tables, settings),
            *_spares(tables),
            *_mixing(headline, settings),
            *_overruns(tables),
        )
        rows += [("plan", None, message) for message in about_plan]
    for fleet, flyable, detail in tables[CurrentFleeting].select("fleet", "flyable", "detail").iter_rows():
        if flyable != "yes":
            rows.append(("current_fleeting", fleet, detail))
    if headline["current_cost"] is not None:  # otherwise ingest has warned that there is no current cost
        needed = aircraft_needed_today(tables)
        unknown = "The aircraft needed today are not known, so no saving on them is counted."
        charged = tables[Fleets].filter(pl.col("cost_per_aircraft") > 0)["fleet"]
        rows += [("warning", fleet, unknown) for fleet in charged if fleet not in needed]
    for file, row, message in tables[InputWarnings].select("file", "row", "message").iter_rows():
        rows.append(("warning", file if row is None else f"{file}, row {row}", message))
    return pl.DataFrame(rows, schema=Notices.polars_schema(), orient="row")


def _unproven_cancellations(tables: Tables, headline: Mapping[str, Any]) -> Iterator[str]:
    forced = tables[Cancellations].filter(pl.col("cause") == "aircraft_short", pl.col("cancel_penalty") > 0)
    if forced.height and (headline["gap_cost"] or 0) >= forced["cancel_penalty"][0]:
        yield "The gap is wider than the penalty for one leg, so a plan that cancels fewer legs may exist."


def _low_penalty(tables: Tables, settings: Settings) -> Iterator[str]:
    penalty, by_choice = settings.rules.cancel_penalty, pl.col("cause").is_in(["loses_money", "better_use"])
    if penalty is not None and tables[Cancellations].filter(by_choice, cancel_penalty=penalty).height:
        dearest = tables[LegCosts].select(pl.col("real_cost").abs().max().clip(1)).item()
        enough = 10 ** math.ceil(math.log10(3 * dearest))
        if enough > penalty:
            yield f"To cancel only what cannot be flown, raise rules.cancel_penalty to {enough}."


def _spares(tables: Tables) -> Iterator[str]:
    more = tables[FleetFigures].filter(pl.col("aircraft_used") > pl.col("current_aircraft"))
    if more.is_empty():
        return
    counts = more.select("aircraft_used", "fleet", "current_aircraft").rows()
    fleets = ", ".join(f"{used} x {fleet} against {needed}" for used, fleet, needed in counts)
    free = more.join(tables[Fleets].filter(cost_per_aircraft=0), on="fleet").height
    advice = " The plan takes those spares as free; cost_per_aircraft in the fleet table charges for them."
    yield f"The plan uses more aircraft than today's fleeting needs: {fleets}.{advice if free else ''}"


def _mixing(headline: Mapping[str, Any], settings: Settings) -> Iterator[str]:
    mixed, today, flights = headline["mixed_flights"], headline["current_mixed_flights"], headline["flights"]
    if mixed - (today or 0) >= max(MANY_MIXED, MANY_MIXED_SHARE * flights):
        against = "" if today is None else f", against {today:,} today"
        verb = "Raise" if settings.rules.mixed_fleet_penalty else "Set"
        yield (
            f"{mixed:,} of {flights:,} flights change fleet during the week{against}. "
            f"{verb} rules.mixed_fleet_penalty to keep more flights on one fleet."
        )


def _overruns(tables: Tables) -> Iterator[str]:
    over = tables[Strings].filter("overruns")
    if over.height:
        timed = tables[Rotations]["check_start_minute"].count() > 0
        cause = (
            "Hangar slots force an early start" if timed else "This run stores no check times, so each is on landing"
        )
        yield (
            f"{cause}: by the calendar, the elapsed limit is passed after {over.height:,} of "
            f"{counted(tables[Strings].height, 'check')}, with up to {over['interval_hours'].max():.1f} hours."
        )
