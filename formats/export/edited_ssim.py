"""A user's SSIM file with the plan in its week, and all else as it was."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

from ...schemas.settings import Settings
from ..case.airports import station_key
from ..case.contents import Case
from ..ssim import records as ssim
from ..ssim.flights import Selection, schedule_values, weekday_after, with_time_modes
from ..ssim.records import FlightLeg, Period, Record
from ..tables.codes import flight_key
from ..tables.grid import Source
from .new_ssim import leg_record
from .planned import POSITIONING, Key, PlannedWeek, key_of
from .ssim_fields import (
    ANY_CABIN,
    CREATION_TIME,
    Aircraft,
    Field,
    creation_fields,
    designators,
    filled,
    onward_field,
    period_fields,
    variation_fields,
)

Edits = Mapping[Key, list[Field] | None]  # by the codes that legs are matched on; None cancels the leg
Texts = tuple[str | None, ...]  # for each leg of an itinerary: its record, or None on a date without that leg


def edited_records(
    source: Source, case: Case, plan: PlannedWeek, aircraft: Mapping[str, Aircraft], settings: Settings
) -> Iterator[str]:
    """`aircraft` is by fleet. One with no cabin gets the cabin that the file gives its type most often."""
    variations: dict[str, int] = defaultdict(int)
    cabins: dict[str, Counter[str]] = defaultdict(Counter)
    for _, text in ssim.read_records(source):
        if text[0] == "3":
            variations[text[ssim.DESIGNATOR]] = max(variations[text[ssim.DESIGNATOR]], _variation(text))
            cabins[text[ssim.AIRCRAFT_TYPE]].update(filter(None, [text[ssim.CONFIGURATION].strip()]))
    usual = {code: counts.most_common(1)[0][0] for code, counts in cabins.items() if counts}
    aircraft = {fleet: Aircraft(code, cabin or usual.get(code, ANY_CABIN)) for fleet, (code, cabin) in aircraft.items()}
    taken = {(flight[:3].strip(), int(flight[3:])) for flight in variations if flight[3:].strip().isdecimal()}
    names = designators(plan, taken, usual=min(taken)[0])

    edits: dict[Key, list[Field] | None] = {}
    for leg in case.legs:
        fields = None
        if (fleet := plan.fleeting.get(key := key_of(leg))) is not None:
            fields = [] if fleet == leg.current_fleet else aircraft[fleet].fields
            fields += [onward_field(key, plan, names)] if plan.onward else []
        edits[_matched(*key)] = fields

    def ferries(carrier: str, local: bool) -> Iterator[str]:
        basis = settings.model_copy(update={"times": "local" if local else "utc"})
        for ferry in plan.ferries:
            if names[ferry.key].carrier == carrier:
                leg = ferry.as_leg(case.stations, settings.week, local=local)
                dates = period_fields(_period_of([settings.week + timedelta(leg.day - 1)]))
                planned = *aircraft[plan.fleeting[ferry.key]].fields, onward_field(ferry.key, plan, names)
                text = leg_record(leg, names[ferry.key], 1, 0, case.stations, basis)
                yield filled(text, (ssim.SERVICE_TYPE, POSITIONING), *dates, *variation_fields(1), *planned)

    # A carrier's ferries close the first block that has a flight of its own.
    seen: set[str] = set()
    due: list[str] = []
    local = False
    for text in _with_edits(source, edits, variations, settings):
        if text[0] in "25":
            yield from due
            due, local = [], text[ssim.TIME_MODE] == "L"
        elif text[0] == "3" and (carrier := text[ssim.CARRIER].strip()) not in seen:
            seen.add(carrier)
            due += ferries(carrier, local)
        yield filled(text, *creation_fields()) if text[0] == "2" and not text[CREATION_TIME].strip() else text
    yield from due


def _matched(flight: str, origin: str, day: int) -> Key:
    return flight_key(flight), station_key(origin), day


def _with_edits(source: Source, edits: Edits, variations: dict[str, int], settings: Settings) -> Iterator[str]:
    """An itinerary with a change is split by date. Its further parts follow the flight's last record."""
    selection = Selection(settings)
    further: list[str] = []
    for group, local in with_time_modes(source):
        first = group[0]
        designator = first.text[ssim.DESIGNATOR]
        if further and (not first.is_leg or designator != further[0][ssim.DESIGNATOR]):
            yield from further
            further = []
        parts = _parts(group, local, edits, selection, settings) if first.is_leg else None
        if parts is None:
            yield from (text for record in group for text in (record.text, *record.segments))
            continue
        yield from _written(parts[0], _variation(first.text)) if parts else ()
        for part in parts[1:]:
            variations[designator] += 1
            further += _written(part, variations[designator])
    yield from further


def _variation(text: str) -> int:
    digits = text[ssim.VARIATION_OVERFLOW].strip() + text[ssim.VARIATION].replace(" ", "0")
    return int(digits) if digits.isdecimal() else 0


Part = list[tuple[FlightLeg, Period, str]]


def _parts(
    itinerary: list[Record], local: bool, edits: Edits, selection: Selection, settings: Settings
) -> list[Part] | None:
    """The itinerary as it was before the week, in the week, and after it. None if nothing changes."""
    taken = [selection.takes(record) for record in itinerary]
    if not any(taken):
        return None
    legs = ssim.read_legs(itinerary, local)
    old = [record.text for record in itinerary]
    texts_on: dict[date, list[str | None]] = defaultdict(lambda: [None] * len(legs))
    changed = False
    for place, leg in enumerate(legs):
        for day in selection.flight_dates(leg):
            texts_on[day][place] = old[place]
            if taken[place]:
                values, later = schedule_values(leg, local, settings)
                key = _matched(values["flight"], values["origin"], weekday_after(day, later))
                fields = edits.get(key, [])
                texts_on[day][place] = None if fields is None else filled(old[place], *fields)
                changed |= texts_on[day][place] != old[place]
    dates_of: dict[Texts, list[date]] = defaultdict(list)
    for day in sorted(texts_on):
        dates_of[tuple(texts_on[day])].append(day)
    if not changed:
        return None

    outside = [_outside(leg.period, settings.week) for leg in legs]
    before, *after = (
        [(leg, period, was) for leg, period, was in zip(legs, periods, old, strict=True) if period]
        for periods in zip(*outside, strict=True)
    )
    during = [
        [(leg, _period_of(dates), new) for leg, new in zip(legs, texts, strict=True) if new]
        for texts, dates in dates_of.items()
    ]
    return [part for part in (before, *during, *after) if part]


def _period_of(dates: list[date]) -> Period:
    return Period(dates[0], dates[-1], tuple(sorted(day.isoweekday() for day in dates)))


def _outside(period: Period, week: date) -> tuple[Period | None, Period | None, Period | None]:
    """The period before the week, up to the start of its next cycle of weeks, and from then on."""
    following = resumes = max(week + timedelta(7), period.first or date.min)
    if period.first and period.weeks_apart > 1:
        resumes += timedelta((period.first - following).days % (7 * period.weeks_apart))
    between = [day for step in range((resumes - following).days) if (day := following + timedelta(step)) in period]
    before = replace(period, last=min(week - timedelta(1), period.last or date.max))
    return _trimmed(before), _period_of(between) if between else None, _trimmed(replace(period, first=resumes))


def _trimmed(period: Period) -> Period | None:
    """From its first flight to its last, with only the days that occur; None if it has no flight."""
    cycle = range(7 * period.weeks_apart)
    early = [day for step in cycle if period.first and (day := period.first + timedelta(step)) in period]
    late = [day for step in cycle if period.last and (day := period.last - timedelta(step)) in period]
    if not early and not late:
        return None
    first = early[0] if early and period.weeks_apart == 1 else period.first  # a later start would shift the cycle
    days = tuple(sorted({day.isoweekday() for day in early or late}))
    return Period(first, late[0] if late else None, days, period.weeks_apart)


def _written(part: Part, variation: int) -> Iterator[str]:
    for leg, period, record in part:
        yield filled(record, *period_fields(period.shifted(leg.days_after_start)), *variation_fields(variation))
        for text in leg.record.segments:
            yield filled(text, *variation_fields(variation, ssim.SEGMENT_VARIATION_OVERFLOW))
