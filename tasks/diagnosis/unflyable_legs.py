"""Findings about single legs: no fleet may fly them, or they lie on no legal string. Each proves there is no plan."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...schemas.ingest import Barred
from ...solver import NONE, WIDEST, Deadline, Flags, Ints, Problem, least_steps, raised, smallest_limit, stranded_legs
from ..arrays.case_arrays import Read
from .changes import LIMITS
from .station_changes import ShorterTurns
from .wording import Finding, Names, joined

Reason = tuple[int, str, str, float | None]  # leg, cause, words, amount


def unflyable_legs(read: Read, problem: Problem, names: Names, stranded: Flags, deadline: Deadline) -> list[Finding]:
    """The stops that strand legs; then one finding for each flight and reason, whose `leg` is its first."""
    has_fleet = problem.permitted.any(axis=0)
    stops, by_a_stop = _short_stops(problem, names, stranded & has_fleet, deadline.share(1 / 2))
    grouped = defaultdict(list)
    reasons = [*_barred(read, stranded & ~has_fleet), *_stranded(problem, stranded & has_fleet, by_a_stop, deadline)]
    for leg, *reason in reasons:
        grouped[(names.flights[leg], *reason)].append(leg)
    return stops + [
        Finding(cause, True, f"{names.legs(legs)} {words}", leg=legs[0], amount=amount)
        for (_, cause, words, amount), legs in grouped.items()
    ]


def long_stays(problem: Problem, names: Names, unmatched: Ints, stranded: Flags) -> list[Finding]:
    """The stations of `unmatched_legs`, but for those that a stranded leg explains."""
    short = unmatched.max(axis=0)
    short[problem.origin[stranded]] = short[problem.destination[stranded]] = 0
    message = "The aircraft that land at {} cannot all leave again in time for their next check."
    stations = ((names.stations[station], int(short[station])) for station in np.flatnonzero(short))
    return [Finding("long_stay", True, message.format(name), station=name, amount=count) for name, count in stations]


def _barred(read: Read, legs: Flags) -> Iterator[Reason]:
    details = defaultdict(list)
    for leg, fleet, detail in read(Barred).select("leg", "fleet", "detail").rows():
        if legs[leg]:
            details[leg].append(f"{fleet}: {detail.rstrip('.')}")
    for leg in sorted(details):
        yield leg, "no_fleet", f"has no fleet that may fly it. {'. '.join(details[leg])}.", None


def _short_stops(problem: Problem, names: Names, stranded: Flags, deadline: Deadline) -> tuple[list[Finding], Flags]:
    """The stops that are shorter than the turn and strand legs, and those legs."""
    turns = ShorterTurns(problem, names)
    legs = stranded & ~stranded_legs(turns.lever.eased(problem, turns.lever.most), stranded)
    if not legs.any():
        return [], legs

    def admits_them(steps: Ints) -> bool:
        return not deadline.passed and not stranded_legs(turns.lever.eased(problem, steps), legs).any()

    steps = least_steps(next(filter(admits_them, turns.lever.guesses), turns.lever.most), admits_them)
    return turns.stops(steps, proven=True), legs


def _stranded(problem: Problem, legs: Flags, by_a_stop: Flags, deadline: Deadline) -> Iterator[Reason]:
    if not legs.any():
        return
    limits = [
        limit for limit, widest in WIDEST.items() if problem.maintained and getattr(problem, limit).min() < widest
    ]
    smallest = {limit: smallest_limit(problem, limit, legs, deadline) for limit in limits}
    allows = "A limit that would allow it" if deadline.passed else "The lowest limit that would allow it"
    widest = raised(problem, **WIDEST)
    hopeless = stranded_legs(widest, legs)
    with_any_turn = stranded_legs(replace(widest, turn=0 * problem.turn), hopeless)
    for leg in map(int, np.flatnonzero(legs)):
        enough = [_setting(limit, values[leg]) for limit, values in smallest.items() if values[leg]]
        if enough:
            advice = f"{allows} is {joined((f'{name} = {value:g}' for name, value in enough), 'or')}."
            advice += " A shorter turn would too." if by_a_stop[leg] else ""
        elif by_a_stop[leg]:
            advice = "A stop on its way is shorter than the turn."
        elif not with_any_turn[leg]:
            turns = ["shorter turns"] if hopeless[leg] else []
            advice = f"No one change is enough: it needs {joined([*turns, 'higher limits'])} together."
        else:
            through = "through flights, " if (problem.through_leg != NONE).any() else ""
            advice = (
                "No fleet that may fly it can get there from one of its maintenance stations and back within a week. "
                f"Look at maintenance.csv, {through}ranges, restrictions and locks."
            )
        cannot = "cannot be flown between two checks" if problem.maintained else "cannot be flown"
        yield leg, "no_string", f"{cannot}. {advice}", enough[0][1] if enough else None


def _setting(limit: str, value: int) -> tuple[str, float]:
    name, scale, _ = LIMITS[limit]
    return name, math.ceil(100 * value / scale) / 100
