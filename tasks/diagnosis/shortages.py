"""Too few aircraft, or too many legs, in a planner's words."""

import math
from collections.abc import Sequence

import numpy as np
import polars as pl

from ...formats.tables.findings import counted
from ...schemas.ingest import Legs
from ...solver import Floats, Ints, Problem, Shortage, fewest_aircraft
from ..arrays.case_arrays import Read
from .wording import MOST_NAMED, Finding, Names, joined

MOST_ROWS = 50


def aircraft_findings(problem: Problem, names: Names, shortage: Shortage, *, infeasible: bool) -> list[Finding]:
    if shortage.at_least == math.inf:
        message = "More aircraft would not help: the legs cannot be joined into rotations that keep these rules."
        return [Finding("no_number_of_aircraft", True, message)]
    at_least, needed, owned = int(shortage.at_least), fewest_aircraft(problem), int(problem.aircraft.sum())
    why = ""
    if needed > owned:
        even = " even with no checks" if problem.maintained else ""
        why = f"The timetable keeps at least {needed} aircraft busy{even}, and the fleets have {owned}. "
    if shortage.amounts is None:
        known = f"At least {at_least} more aircraft must be added, but time" if at_least else "Time"
        message = f"{why}{known} ran out before it was found how many more would give a plan."
        return [Finding("aircraft_unknown", at_least > 0, message, amount=at_least or None)]
    extra, at_least = shortage.amounts, max(at_least, infeasible)
    total = int(extra.sum())
    if at_least < total:
        fewer = f" Fewer may do, but it takes at least {at_least}." if at_least else " Fewer, or none, may do."
    else:
        fewer = f" {total - 1} more would not." if total > 1 else ""
    message = f"{why}{total} more aircraft would give a plan.{fewer}"
    findings = [Finding("too_few_aircraft", at_least > 0, message, amount=total)]
    for place, fleet in enumerate(np.flatnonzero(extra)):
        how = how_to_add(problem, names, np.where(np.arange(len(extra)) == fleet, extra, 0))
        message = f"Also {how}." if place else f"To try it, {how}."
        findings.append(Finding("add_aircraft", False, message, names.fleets[fleet], amount=float(extra[fleet])))
    return findings


def how_to_add(problem: Problem, names: Names, extra: Ints) -> str:
    now = problem.aircraft
    edits = (
        f"{names.fleets[fleet]} from {now[fleet]} to {now[fleet] + extra[fleet]}" for fleet in np.flatnonzero(extra)
    )
    return f"raise the aircraft of {joined(edits)} in fleets.csv"


def cancellation_findings(costs: Floats, names: Names, shortage: Shortage, rows: Sequence[str] = ()) -> list[Finding]:
    """`costs` are those of the legs. The penalty that is advised lies well above them, so few are cancelled.

    `rows` are those of `optional_rows`, if the legs are to be listed in that form.
    """
    if shortage.amounts is None:
        return []
    legs = np.flatnonzero(shortage.amounts).tolist()
    penalty = 10 ** math.ceil(math.log10(3 * np.abs(costs[np.isfinite(costs)]).max(initial=1)))
    fewer = f", and {len(legs) - 1:,} would not" if shortage.at_least >= len(legs) else ", and fewer may do"
    choice, how = f" One choice is {names.legs(legs)}.", f"let the run choose with --set rules.cancel_penalty={penalty}"
    if rows:
        choice, how = "", f"{how} or put these rows in optional.csv:"
    elif len({names.flights[leg] for leg in legs}) <= MOST_NAMED:
        how = f"list that choice in optional.csv, or {how}"
    change = f"Cancelling {counted(len(legs), 'leg')} would give a plan{fewer if len(legs) > 1 else ''}"
    lead = Finding("cancellations", False, f"{change}.{choice} To try it, {how}", leg=legs[0], amount=len(legs))
    return [lead, *(Finding("optional_row", False, row) for row in rows)]


def optional_rows(read: Read, legs: Ints) -> list[str]:
    """The lines of an optional.csv that names these legs, with its header; or none, if they are too many to print."""
    rows = read(Legs).filter(pl.col("leg").is_in(legs.tolist())).select("flight", "origin", "day")
    return rows.unique().sort(pl.all()).write_csv().splitlines() if len(rows) <= MOST_ROWS else []
