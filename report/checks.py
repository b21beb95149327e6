"""A plan's checks in time: whether each fits its ground time, the hangar, and the limit on the string after it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from ..schemas.table import WEEK_MINUTES
from ..schemas.units import whole_minutes
from .routing import CheckRule, FlownLeg, Rotation, clock


@dataclass(frozen=True)
class Check:
    """Times are those of its rotation, and do not wrap."""

    fleet: str
    after: FlownLeg
    start: int
    rule: CheckRule
    last_landing: int  # of the string that follows

    @property
    def station(self) -> str:
        return self.after.destination

    @property
    def end(self) -> int:
        return self.start + self.rule.duration_minutes

    @property
    def interval_minutes(self) -> int:
        """By the calendar, from its end to the last landing before the next check."""
        return self.last_landing - self.end

    @property
    def overruns(self) -> bool:
        return self.interval_minutes > whole_minutes(self.rule.max_elapsed_hours)


def checks_of(rotations: Iterable[Rotation], rules: Mapping[str, CheckRule]) -> list[Check]:
    checks = []
    for rotation in rotations:
        strings, rule = rotation.strings(), rules[rotation.fleet]
        for string, following in zip(strings, strings[1:] + strings[:1], strict=True):
            leg = string[-1]
            last_landing = leg.next_departure + following[-1].arrival - following[0].departure
            checks.append(Check(rotation.fleet, leg, check_start(leg, rule), rule, last_landing))
    return checks


def check_start(leg: FlownLeg, rule: CheckRule) -> int:
    """The stored start, in the last week in which it fits the ground time. On landing if none is stored."""
    stored = leg.stored_check[0]
    if stored is None:
        return leg.arrival
    latest = leg.next_departure - rule.duration_minutes
    return latest - (latest - stored) % WEEK_MINUTES


def hangar_use(checks: Iterable[Check]) -> dict[str, np.ndarray]:
    """For each station with a check, the checks under way in each minute of the week."""
    use: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(WEEK_MINUTES, np.int64))
    for check in checks:
        use[check.station] += _occupied(check.start, check.rule.duration_minutes)
    return dict(sorted(use.items()))


def _occupied(start: int, minutes: int) -> np.ndarray:
    whole_weeks, rest = divmod(minutes, WEEK_MINUTES)
    wraps, end = divmod(start % WEEK_MINUTES + rest, WEEK_MINUTES)
    use = np.full(WEEK_MINUTES, whole_weeks + wraps)
    use[start % WEEK_MINUTES :] += 1
    use[end:] -= 1
    return use


def check_faults(checks: Sequence[Check], stations: pl.DataFrame) -> Iterator[str]:
    slots = dict(stations.select("station", "maintenance_slots").drop_nulls().iter_rows())
    use = hangar_use(check for check in checks if check.station in slots)
    for station, under_way in use.items():
        if (peak := under_way.max()) > slots[station]:
            when = clock(int(under_way.argmax()))
            yield f"{station} has {peak} checks under way at {when} UTC, but its maintenance_slots is {slots[station]}."
    for check in checks:
        start, end = check.after.stored_check
        name = f"The check after {check.after.name}"
        if start is None or end is None:
            if start != end:
                yield f"{name} has only one of its two times."
        elif end != check.end % WEEK_MINUTES:
            yield f"{name} runs from {clock(start)} to {clock(end)}, but takes {check.rule.duration_minutes} minutes."
        elif check.start < check.after.arrival:
            ground = f"{clock(check.after.arrival)} to {clock(check.after.next_departure)}"
            yield f"{name} runs from {clock(start)} to {clock(end)}, outside its ground time of {ground}."
        elif check.overruns and (check.station not in slots or _fits_later(check, use[check.station], slots)):
            hours, limit = check.interval_minutes / 60, check.rule.max_elapsed_hours
            yield f"{name} ends {hours:.2f} hours before a landing; the limit is {limit:g}, and it could start later."


def _fits_later(check: Check, use: np.ndarray, slots: Mapping[str, int]) -> bool:
    """Whether the hangar has room for it at some start late enough for the limit, the other checks staying put."""
    minutes = check.rule.duration_minutes
    others = use - _occupied(check.start, minutes)
    earliest = check.last_landing - whole_minutes(check.rule.max_elapsed_hours) - minutes
    starts = np.arange(earliest, check.after.next_departure - minutes + 1)
    # If any start fits, so does the first, or one at which another check has just ended.
    tried = starts[(starts == earliest) | (others[starts % WEEK_MINUTES] < others[(starts - 1) % WEEK_MINUTES])]
    return any((others + _occupied(int(start), minutes)).max() <= slots[check.station] for start in tried)
