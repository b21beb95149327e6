"""A whole SSIM file for a schedule that came as a table."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from ...schemas.settings import Settings
from ...schemas.table import DAY_MINUTES
from ..case.airports import station_key
from ..case.connections import pair_through_flights
from ..case.contents import Case
from ..case.schedule import Leg
from ..case.stations import Station
from ..ssim import records as ssim
from ..ssim.records import Period
from ..tables.findings import Findings, refusal
from .planned import PASSENGER, POSITIONING, Key, PlannedWeek, key_of, utc_offset_at
from .ssim_fields import (
    Aircraft,
    Designator,
    creation_fields,
    date_text,
    designator_of,
    designators,
    filled,
    onward_field,
    period_fields,
    variation_fields,
)


def new_records(case: Case, plan: PlannedWeek, aircraft: Mapping[str, Aircraft], settings: Settings) -> list[str]:
    """The records of the planned week. `aircraft` is by fleet."""
    _check_codes(case)
    names = designators(plan, {name[:2] for leg in case.legs if (name := designator_of(leg.flight))})
    flown = [leg for leg in case.legs if key_of(leg) in plan.fleeting]
    if not flown:
        raise refusal(case.tables["schedule"].file, "the plan cancels every leg", "There is nothing to write as SSIM")
    days_of: dict[tuple[tuple[str, int], ...], list[int]] = defaultdict(list)

    def record(leg: Leg, key: Key, place: int, later: int, service: str) -> tuple[str, int]:
        text = leg_record(leg, names[key], place, later, case.stations, settings)
        planned = *aircraft[plan.fleeting[key]].fields, onward_field(key, plan, names)
        return filled(text, (ssim.SERVICE_TYPE, service), *planned), later

    for itinerary in _itineraries(flown, settings):
        records = [
            record(flown[leg], key_of(flown[leg]), place, later, PASSENGER)
            for place, (leg, later) in enumerate(itinerary, start=1)
        ]
        days_of[tuple(records)].append(flown[itinerary[0][0]].day)
    for ferry in plan.ferries:
        leg = ferry.as_leg(case.stations, settings.week, local=settings.times == "local")
        days_of[record(leg, ferry.key, 1, 0, POSITIONING),].append(leg.day)

    blocks: dict[str, list[str]] = defaultdict(list)
    variations: dict[str, int] = defaultdict(int)
    dated = [(_period(days, max(later for _, later in legs), settings.week), legs) for legs, days in days_of.items()]
    for period, legs in sorted(dated, key=lambda pair: (pair[1][0][0][ssim.DESIGNATOR], pair[0].first, pair[1])):
        designator = legs[0][0][ssim.DESIGNATOR]
        variations[designator] += 1
        for text, later in legs:
            fields = *period_fields(period.shifted(later)), *variation_fields(variations[designator])
            blocks[text[ssim.CARRIER]].append(filled(text, *fields))

    validity = date_text(min(period.first or date.max for period, _ in dated)) + date_text(settings.week + timedelta(6))
    records = [filled("1AIRLINE STANDARD SCHEDULE DATA SET", (slice(191, 194), "001"))]
    for carrier, legs in blocks.items():
        start = f"2{settings.times[0].upper()}{carrier:12}{validity}"
        records += [filled(start, *creation_fields(), (slice(71, 72), "P")), *legs]
        records.append(filled(f"5 {carrier}", (slice(193, 194), "E" if carrier == max(blocks) else "C")))
    return records


def _period(days: list[int], longest: int, week: date) -> Period:
    """The week repeats, so last week's flights that still have a leg to fly on Monday belong to it too."""
    offsets = [day - 1 for day in days] + [day - 8 for day in days if day + longest > 7]
    return Period(week + timedelta(min(offsets)), week + timedelta(max(offsets)), tuple(sorted(days)))


def _check_codes(case: Case) -> None:
    findings, file = Findings(), case.tables["schedule"].file
    for row in case.rows("schedule"):
        if designator_of(row["flight"]) is None:
            remedy = "Write it as an airline code and up to four digits, such as XY123, or export as csv"
            findings.refuse(file, "SSIM cannot hold the flight number", remedy, row.number, row["flight"])
        if not re.fullmatch(r"[A-Z0-9]{3}", station_key(row["origin"])):
            remedy = "Use a three-letter code, or export as csv"
            findings.refuse(file, "SSIM cannot hold the station code", remedy, row.number, row["origin"])
    findings.raise_problems()


def _itineraries(legs: Sequence[Leg], settings: Settings) -> Iterator[list[tuple[int, int]]]:
    """The legs of each flight in order, each with its days after the flight's start."""
    onward = pair_through_flights(legs, settings.rules.max_through_stop_minutes)
    continued = set(onward.values())
    taken: set[int] = set()
    for start in sorted(range(len(legs)), key=continued.__contains__):
        itinerary, origins, leg, later = [], set(), start, 0
        while leg is not None and leg not in taken and legs[leg].origin not in origins and -1 <= later <= 3:
            itinerary.append((leg, later))
            taken.add(leg)
            origins.add(legs[leg].origin)
            before, leg = leg, onward.get(leg)
            if leg is not None:
                later += (legs[leg].day - legs[before].day + 1) % 7 - 1
        if itinerary:
            yield itinerary


def leg_record(
    leg: Leg, name: Designator, place: int, later: int, stations: Mapping[str, Station], settings: Settings
) -> str:
    """Without its dates, service type and aircraft."""
    row, midnight = leg.row, (leg.day - 1) * DAY_MINUTES
    if settings.times == "local":
        leaving = midnight + row["departure"].minutes - leg.departure
        landing = midnight + row["arrival_day_offset"] * DAY_MINUTES + row["arrival"].minutes - leg.arrival
    else:
        leaving = utc_offset_at(stations[leg.origin], leg.departure, settings.week)
        landing = utc_offset_at(stations[leg.destination], leg.arrival, settings.week)
    departure, arrival = (str(row[name]).replace(":", "") for name in ("departure", "arrival"))
    return filled(
        f"3{name.suffix:1}{name.carrier:3}{name.number:4}  {place:02}",
        (ssim.ORIGIN, station_key(leg.origin)),
        (ssim.PASSENGER_DEPARTURE, departure),
        (ssim.DEPARTURE, departure),
        (ssim.DEPARTURE_OFFSET, _offset(leaving)),
        (ssim.DESTINATION, station_key(leg.destination)),
        (ssim.ARRIVAL, arrival),
        (ssim.PASSENGER_ARRIVAL, arrival),
        (ssim.ARRIVAL_OFFSET, _offset(landing)),
        (ssim.DEPARTURE_DATE_VARIATION, _date_variation(later)),
        (ssim.ARRIVAL_DATE_VARIATION, _date_variation(later + row["arrival_day_offset"])),
    )


def _offset(minutes: int) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}{abs(minutes) % 60:02}"


def _date_variation(days: int) -> str:
    return str(days) if days >= 0 else "A" if days == -1 else " "
