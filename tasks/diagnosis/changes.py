"""The kinds of change that may give a case a plan: for each, a lever for the solver and words for the planner."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ...formats.tables.findings import counted
from ...schemas.ingest import Barred, Fleets
from ...schemas.settings import Settings
from ...solver import NONE, UNLIMITED, WEEK, Ints, Lever, Problem, raised
from ..arrays.case_arrays import Read, build_problem, index_of
from .wording import Names, joined

CHECK_STEP_MINUTES = 10
# The solver's name for a limit: its setting, the minutes or legs in one of the setting's units, and what those are.
LIMITS = {
    "max_elapsed": ("max_elapsed_hours", 60, "hours"),
    "max_flying": ("max_flying_hours", 60, "flying hours"),
    "max_cycles": ("max_cycles", 1, "legs"),
}
FLEET_LIMITS = ("duration_minutes", *(setting for setting, _, _ in LIMITS.values()))


@dataclass(frozen=True)
class Advice:
    change: str  # "a limit of 55 flying hours between checks"
    how: str  # "run with --set ..."
    next_smaller: str | None = None  # "54": named if it is proven not to do
    amount: float | None = None
    fleet: str | None = None
    station: str | None = None
    is_sweeping: bool = False  # too large for a planner to make, so it is not offered


@dataclass(frozen=True)
class Change:
    cause: str
    kind: str  # "shorter checks"
    lever: Lever
    advice: Callable[[Ints], Advice]
    eases_maintenance: bool = False


def limit_changes(read: Read, settings: Settings, problem: Problem) -> Iterator[Change]:
    if not problem.maintained:
        return
    widest = {
        "max_elapsed": WEEK,
        "max_flying": WEEK,
        "max_cycles": min(problem.leg_count, WEEK // problem.block.min()),
    }
    for limit, most in widest.items():
        if getattr(problem, limit).min() < most:
            yield _higher_limit(read, settings, problem, limit, int(most))
    if problem.check_minutes.any():
        yield _shorter_checks(read, settings, problem)


def _higher_limit(read: Read, settings: Settings, problem: Problem, limit: str, widest: int) -> Change:
    setting, scale, unit = LIMITS[limit]
    now = int(getattr(problem, limit).min()) // scale

    def advice(steps: Ints) -> Advice:
        value = now + int(steps[0])
        how = _how_to_set(read, settings, setting, value, lambda present: present < value)
        return Advice(f"a limit of {value} {unit} between checks", how, f"{value - 1}" if steps[0] > 1 else None, value)

    lever = Lever(np.array([widest // scale - now]), lambda p, steps: raised(p, **{limit: (now + steps[0]) * scale}))
    return Change(setting, f"more {unit} between checks", lever, advice, eases_maintenance=True)


def _shorter_checks(read: Read, settings: Settings, problem: Problem) -> Change:
    now = math.ceil(problem.check_minutes.max() / CHECK_STEP_MINUTES)

    def minutes(steps: Ints) -> int:
        return (now - int(steps[0])) * CHECK_STEP_MINUTES

    def advice(steps: Ints) -> Advice:
        value = minutes(steps)
        how = _how_to_set(read, settings, "duration_minutes", value, lambda present: present > value)
        return Advice(f"checks of {value} minutes", how, f"{minutes(steps - 1)}" if steps[0] > 1 else None, value)

    lever = Lever(np.array([now]), lambda p, steps: replace(p, check_minutes=p.check_minutes.clip(max=minutes(steps))))
    return Change("duration_minutes", "shorter checks", lever, advice, eases_maintenance=True)


def _how_to_set(read: Read, settings: Settings, setting: str, value: int, is_tighter: Callable[[float], bool]) -> str:
    """A fleet's own figure beats the setting, so a flag alone may not be enough."""
    own, shared, ways = read(Fleets).select("fleet", setting).rows(), getattr(settings.maintenance, setting), []
    if tighter := [fleet for fleet, present in own if present is not None and is_tighter(present)]:
        ways.append(f"set {setting} to {value} for {joined(tighter)} in fleets.csv")
    if shared is not None and is_tighter(shared) and any(present is None for _, present in own):
        ways.append(f"run with --set maintenance.{setting}={value}")
    return joined(ways)


def rule_changes(read: Read, settings: Settings, problem: Problem, names: Names) -> Iterator[Change]:
    """One for each of the planners' rules that is in use."""
    if problem.max_changes < problem.leg_count:
        yield _more_changes(problem)
    if (problem.through_leg != NONE).any():
        untied = np.full_like(problem.through_leg, NONE)
        advice = Advice("letting through flights change aircraft", "run with --set rules.through_flights=false")
        yield _switch("through_flights", advice, lambda p: replace(p, through_leg=untied))
    for reason in ("lock", "restriction"):
        if reason in read(Barred)["reason"]:
            yield _lifted_bars(read, problem, names, reason)
    fleets = read(Fleets)
    if problem.maintained and (own := [name for name in FLEET_LIMITS if fleets[name].is_not_null().any()]):
        cleared = fleets.with_columns(pl.lit(None, fleets[name].dtype).alias(name) for name in own)
        shared = build_problem(lambda table: cleared if table is Fleets else read(table), settings)
        limits = {name: getattr(shared, name) for name in ("check_minutes", *LIMITS)}
        advice = Advice("the same maintenance rules for every fleet", f"empty {joined(own)} in fleets.csv")
        yield replace(_switch("fleet_maintenance", advice, lambda p: replace(p, **limits)), eases_maintenance=True)


def _switch(cause: str, advice: Advice, eased: Callable[[Problem], Problem]) -> Change:
    lever = Lever(np.ones(1, np.int64), lambda p, steps: eased(p) if steps[0] else p)
    return Change(cause, advice.change, lever, lambda _: advice)


def _more_changes(problem: Problem) -> Change:
    now = problem.max_changes

    def advice(steps: Ints) -> Advice:
        value = now + int(steps[0])
        change, how = f"allowing {counted(value, 'change')} of fleet", f"run with --set rules.max_changes={value}"
        return Advice(change, how, f"{value - 1}" if steps[0] > 1 else None, value)

    def eased(p: Problem, steps: Ints) -> Problem:
        return replace(p, max_changes=UNLIMITED if now + steps[0] >= p.leg_count else now + int(steps[0]))

    return Change("max_changes", "more changes of fleet", Lever(np.array([problem.leg_count - now]), eased), advice)


def _lifted_bars(read: Read, problem: Problem, names: Names, reason: str) -> Change:
    """A place is a locked flight, or a fleet at a station where it is forbidden."""
    bars = read(Barred)
    fleet, leg = index_of(bars["fleet"], read(Fleets)["fleet"]), bars["leg"].to_numpy()
    labels = [
        None if kind != reason else names.flights[own] if reason == "lock" else f"{name} {detail}"
        for own, name, kind, detail in bars.select("leg", "fleet", "reason", "detail").rows()
    ]
    places = pl.Series(sorted({label for label in labels if label}))
    place = index_of(pl.Series(labels), places)

    def eased(p: Problem, steps: Ints) -> Problem:
        lifted = (place != NONE) & (steps[place] > 0)
        freed = np.zeros(p.cost.shape, np.bool_)
        freed[fleet[lifted], leg[lifted]] = True
        freed[fleet[~lifted], leg[~lifted]] = False
        return replace(p, cost=np.where(freed, 0.0, p.cost))

    def advice(steps: Ints) -> Advice:
        chosen = places.filter(steps > 0).to_list()
        which = "every row" if len(chosen) == len(places) > 1 else joined(chosen)
        return Advice(
            f"lifting {counted(len(chosen), reason)}", f"take {which} out of {reason}s.csv", None, len(chosen)
        )

    return Change(f"{reason}s", f"fewer {reason}s", Lever(np.ones(len(places), np.int64), eased), advice)
