"""The 200-character records of an SSIM chapter 7 file, and what a flight leg record means."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from ...schemas.table import DAY_MINUTES
from ..tables.codes import CODE_SHARE_DISCLOSURES, SURFACE_SERVICES, SURFACE_TYPES
from ..tables.dates import read_date
from ..tables.encoding import marked_encoding
from ..tables.findings import CellError
from ..tables.grid import Source
from ..tables.packed import unpacked

RECORD_LENGTH = 200
OPEN_END = "00XXX00"


def _columns(first: int, last: int) -> slice:
    """The standard counts from 1, and includes both ends."""
    return slice(first - 1, last)


TIME_MODE = _columns(2, 2)  # type 2
SUFFIX = _columns(2, 2)
CARRIER = _columns(3, 5)
NUMBER = _columns(6, 9)
DESIGNATOR = _columns(3, 9)
VARIATION = _columns(10, 11)
SEQUENCE = _columns(12, 13)
SERVICE_TYPE = _columns(14, 14)
FIRST_DATE = _columns(15, 21)
LAST_DATE = _columns(22, 28)
DAYS = _columns(29, 35)
FREQUENCY_RATE = _columns(36, 36)
ORIGIN = _columns(37, 39)
PASSENGER_DEPARTURE = _columns(40, 43)
DEPARTURE = _columns(44, 47)
DEPARTURE_OFFSET = _columns(48, 52)
DESTINATION = _columns(55, 57)
ARRIVAL = _columns(58, 61)
PASSENGER_ARRIVAL = _columns(62, 65)
ARRIVAL_OFFSET = _columns(66, 70)
AIRCRAFT_TYPE = _columns(73, 75)
VARIATION_OVERFLOW = _columns(128, 128)
OPERATOR_DISCLOSURE = _columns(149, 149)
CONFIGURATION = _columns(173, 192)
DEPARTURE_DATE_VARIATION = _columns(193, 193)
ARRIVAL_DATE_VARIATION = _columns(194, 194)
SEGMENT_VARIATION_OVERFLOW = _columns(28, 28)  # type 4
DATA_ELEMENT = _columns(31, 33)  # type 4


@dataclass(slots=True)
class Record:
    row: int
    text: str
    segments: list[str]  # the type 4 records that follow a leg

    @property
    def is_leg(self) -> bool:
        return self.text[0] == "3"


def read_records(source: Source) -> Iterator[tuple[int, str]]:
    """Numbered records without the padding. Latin-1 keeps every byte, and so every column, in its place."""
    with unpacked(source.path, source.member) as file:
        encoding = marked_encoding(file.read(RECORD_LENGTH)) or "latin-1"
    row = 0
    with unpacked(source.path, source.member) as file:
        for line in io.TextIOWrapper(file, encoding, errors="replace"):
            line = line.rstrip("\n")
            unbroken = len(line) >= 2 * RECORD_LENGTH
            for start in range(0, len(line), RECORD_LENGTH) if unbroken else (0,):
                text = line[start : start + RECORD_LENGTH] if unbroken else line
                row += 1
                if text[:1] in ("3", "4") or text.strip("0 \t\x00\x1a"):
                    yield row, text.ljust(RECORD_LENGTH)


def read_itineraries(source: Source) -> Iterator[list[Record]]:
    """The legs of each itinerary together, and every other record alone, in the file's order."""
    group: list[Record] = []
    for row, text in read_records(source):
        after_leg = bool(group) and group[-1].is_leg
        if after_leg and text[0] == "4":
            group[-1].segments.append(text)
            continue
        if group and not (after_leg and _continues(group[-1].text, text)):
            yield group
            group = []
        group.append(Record(row, text, []))
    if group:
        yield group


def _continues(leg: str, text: str) -> bool:
    return text[: VARIATION.stop] == leg[: VARIATION.stop] and text[SEQUENCE] > leg[SEQUENCE]


def is_marketing_only(record: Record) -> bool:
    """Another airline flies it: the leg is disclosed as a code share, or data element 50 names the real flight."""
    is_disclosed = record.text[OPERATOR_DISCLOSURE] in CODE_SHARE_DISCLOSURES
    return is_disclosed or any(text[DATA_ELEMENT] == "050" for text in record.segments)


def is_surface(record: Record) -> bool:
    return record.text[SERVICE_TYPE] in SURFACE_SERVICES or record.text[AIRCRAFT_TYPE] in SURFACE_TYPES


@dataclass(frozen=True, slots=True)
class Period:
    first: date | None  # None is an open end
    last: date | None
    days: tuple[int, ...]
    weeks_apart: int = 1

    def __contains__(self, day: date) -> bool:
        if day.isoweekday() not in self.days or day < (self.first or day) or day > (self.last or day):
            return False
        return self.first is None or (day - self.first).days // 7 % self.weeks_apart == 0

    def shifted(self, days: int) -> "Period":
        first, last = (day and day + timedelta(days) for day in (self.first, self.last))
        return Period(first, last, tuple(sorted((day + days - 1) % 7 + 1 for day in self.days)), self.weeks_apart)


@dataclass(frozen=True, slots=True)
class Timing:
    """Clock minutes in the file's time mode, and each station's minutes ahead of UTC."""

    departure: int
    arrival: int
    departure_offset: int
    arrival_offset: int
    days_to_arrival: int
    contradicted: bool  # the stated date variation had the leg land before it left


@dataclass(frozen=True, slots=True)
class FlightLeg:
    record: Record
    period: Period  # of the flight's first departure
    days_after_start: int

    def timing(self, local: bool) -> Timing:
        try:
            return _timing(self.record.text, local)
        except CellError as error:
            raise CellError(error.message, error.remedy, self.record.row) from None

    @property
    def flight(self) -> str:
        text = self.record.text
        if not re.fullmatch(r" *[0-9]+ *", text[NUMBER]) or not text[CARRIER].strip():
            raise CellError("columns 3-9 are not an airline and a flight number", "Write them as in 'XY  123'")
        return f"{text[CARRIER].strip()}{int(text[NUMBER])}{text[SUFFIX].strip()}"


def read_legs(itinerary: Sequence[Record], local: bool) -> list[FlightLeg]:
    legs: list[FlightLeg] = []
    for record in itinerary:
        try:
            legs.append(_read_leg(record, legs, local))
        except CellError as error:
            raise CellError(error.message, error.remedy, error.row or record.row) from None
    return legs


def _read_leg(record: Record, earlier: Sequence[FlightLeg], local: bool) -> FlightLeg:
    """The standard dates each leg by its own departure. Some systems repeat the first leg's dates instead."""
    text = record.text
    period = _period(text[FIRST_DATE.start : FREQUENCY_RATE.stop])
    later = _date_variation(text[DEPARTURE_DATE_VARIATION])
    if not earlier:
        later = (later or 0) if text[SEQUENCE] > "01" else 0
        return FlightLeg(record, period.shifted(-later) if later else period, later)
    start, before = earlier[0].period, earlier[-1]
    gap = (period.first - start.first).days if period.first and start.first else 0
    if gap and period == start.shifted(gap):
        later = gap
    elif later is None:
        landing = before.timing(local)
        waits_past_midnight = _timing(text, local).departure < landing.arrival
        later = before.days_after_start + landing.days_to_arrival + waits_past_midnight
    if later and period != start:
        own = period.shifted(-later)
        same_dates = (period.first, period.last) == (start.first, start.last)
        period = replace(own, first=start.first, last=start.last) if same_dates else own
    return FlightLeg(record, period, later)


@lru_cache(maxsize=4096)
def _period(text: str) -> Period:
    first, last, days, rate = _date(text[:7]), _date(text[7:14]), text[14:21], text[21]
    if not re.fullmatch(r"[1-7 0.]+", days) or not days.strip(" 0."):
        raise CellError("columns 29-35 are not days of operation", "Write them as in '1 3 5  '")
    if first and last and last < first:
        raise CellError("the period of operation ends before it starts", "Correct columns 15-28")
    if rate not in " 01234":
        raise CellError("column 36 is not a frequency rate", "Leave it blank, or write 2 for every second week")
    weeks_apart = max(int(rate.strip() or 1), 1)
    if weeks_apart > 1 and first is None:
        raise CellError("a frequency rate needs a first date to count weeks from", "Give it in columns 15-21")
    return Period(first, last, tuple(day for day in range(1, 8) if str(day) in days), weeks_apart)


@lru_cache(maxsize=4096)
def _date(text: str) -> date | None:
    try:
        return None if text.upper() == OPEN_END else read_date(text)
    except CellError:
        remedy = f"Write each as in 29MAR27, or {OPEN_END} for an open end"
        raise CellError("columns 15-28 are not two dates", remedy) from None


def _date_variation(mark: str) -> int | None:
    if mark == " ":
        return None
    if mark not in "A0123456789":
        raise CellError("columns 193-194 are not a date variation", "Use digits, A for the day before, or blanks")
    return -1 if mark == "A" else int(mark)


def _timing(text: str, local: bool) -> Timing:
    departure = _minutes(text[DEPARTURE].strip() or text[PASSENGER_DEPARTURE], "44-47")
    arrival = _minutes(text[ARRIVAL].strip() or text[PASSENGER_ARRIVAL], "58-61")
    departure_offset, arrival_offset = _offset(text[DEPARTURE_OFFSET], "48-52"), _offset(text[ARRIVAL_OFFSET], "66-70")
    same_day_block = arrival - departure - (arrival_offset - departure_offset if local else 0)
    leaves, lands = _date_variation(text[DEPARTURE_DATE_VARIATION]), _date_variation(text[ARRIVAL_DATE_VARIATION])
    stated = None if lands is None else lands - (leaves or 0)
    if stated is not None and same_day_block + stated * DAY_MINUTES > 0:
        return Timing(departure, arrival, departure_offset, arrival_offset, stated, False)
    within_a_day = -same_day_block // DAY_MINUTES + 1
    return Timing(departure, arrival, departure_offset, arrival_offset, within_a_day, stated is not None)


def _minutes(text: str, columns: str) -> int:
    if not re.fullmatch(r"([01][0-9]|2[0-3])[0-5][0-9]|2400", text):
        raise CellError(f"columns {columns} are not a time", "Write it as 0705")
    return int(text[:2]) * 60 + int(text[2:])


def _offset(text: str, columns: str) -> int:
    if not re.fullmatch(r"[+-](0[0-9]|1[0-4])[0-5][0-9]", text):
        raise CellError(f"columns {columns} are not an offset from UTC", "Write it as +0530 or -0400")
    return (int(text[1:3]) * 60 + int(text[3:])) * (-1 if text[0] == "-" else 1)
