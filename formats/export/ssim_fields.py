"""Writing the fields of SSIM records, and what a plan puts in them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import UTC, date, datetime
from itertools import chain
from typing import NamedTuple

from ...schemas.table import DAY_MINUTES
from ..ssim import records as ssim
from ..ssim.records import RECORD_LENGTH, Period
from ..tables.codes import flight_key
from ..tables.dates import MONTHS, day_pattern
from ..tables.findings import refusal
from .planned import Key, PlannedWeek

RECORDS_PER_BLOCK = 5
LAST_SERIAL = 999_999
ONWARD_FLIGHT = slice(137, 146)  # columns 138 to 146: airline, number, whole days on the ground, suffix
CREATION_DATE, CREATION_TIME = slice(28, 35), slice(190, 194)  # of a carrier record
ANY_CABIN = "Y"  # the standard asks for a cabin
FERRY_NUMBERS = (range(9001, 10_000), range(9000, 0, -1))  # airlines keep the 9000s for flights that are not sold
_FLIGHT = re.compile(r"([A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z])([0-9]{1,4})([A-Z]?)")

Field = tuple[slice, str]


class Designator(NamedTuple):
    carrier: str
    number: int
    suffix: str = ""


class Aircraft(NamedTuple):
    """What a record says of a fleet."""

    type: str
    cabin: str

    @property
    def fields(self) -> list[Field]:
        return [(ssim.AIRCRAFT_TYPE, self.type), (ssim.CONFIGURATION, self.cabin)]


def designator_of(flight: str) -> Designator | None:
    """If the flight has that form, and would be read back as itself."""
    parts = _FLIGHT.fullmatch("".join(flight.upper().split()))
    if parts and flight_key(f"{parts[1]}{int(parts[2])}{parts[3]}") == flight_key(flight):
        return Designator(parts[1], int(parts[2]), parts[3])
    return None


def designators(plan: PlannedWeek, taken: Collection[tuple[str, int]], usual: str = "") -> dict[Key, Designator]:
    """Of the flown legs. A ferry gets a number that is not `taken`, of the airline that flies most of its fleet."""
    ferries = [ferry.key for ferry in plan.ferries]
    named = {key: name for key in plan.fleeting.keys() - ferries if (name := designator_of(key[0]))}
    legs = Counter((plan.fleeting[key], name.carrier) for key, name in sorted(named.items()))
    used = set(taken)
    for key in ferries:
        ranked = sorted(legs, key=lambda pair: (pair[0] != plan.fleeting[key], -legs[pair]))
        carrier = ranked[0][1] if ranked else usual
        number = next((each for each in chain(*FERRY_NUMBERS) if (carrier, each) not in used), None)
        if number is None:
            raise refusal("schedule", f"{carrier} has no flight number left for a ferry", "Export as csv")
        used.add((carrier, number))
        named[key] = Designator(carrier, number)
    return named


def onward_field(key: Key, plan: PlannedWeek, names: Mapping[Key, Designator]) -> Field:
    onward = plan.onward.get(key)
    if onward is None or onward.key not in names:
        return ONWARD_FLIGHT, ""
    name, days = names[onward.key], min(onward.ground_minutes // DAY_MINUTES, 9)
    return ONWARD_FLIGHT, f"{name.carrier:3}{name.number:4}{days or ' '}{name.suffix}"


def filled(text: str, *fields: Field) -> str:
    text = text.ljust(RECORD_LENGTH)
    for columns, value in fields:
        text = text[: columns.start] + value.ljust(columns.stop - columns.start) + text[columns.stop :]
    return text


def creation_fields() -> list[Field]:
    now = datetime.now(UTC)
    return [(CREATION_DATE, date_text(now.date())), (CREATION_TIME, f"{now:%H%M}")]


def period_fields(period: Period) -> list[Field]:
    return [
        (ssim.FIRST_DATE, date_text(period.first)),
        (ssim.LAST_DATE, date_text(period.last)),
        (ssim.DAYS, day_pattern(period.days, " ")),
        (ssim.FREQUENCY_RATE, "" if period.weeks_apart == 1 else str(period.weeks_apart)),
    ]


def variation_fields(variation: int, overflow: slice = ssim.VARIATION_OVERFLOW) -> list[Field]:
    return [(ssim.VARIATION, f"{variation % 100:02}"), (overflow, str(variation // 100 or ""))]


def finished(records: Iterable[str]) -> Iterator[bytes]:
    """Lines with serial numbers, and with the zeros that start the header, carriers and flights on whole blocks."""
    serial = written = 0
    zeros = b"0" * RECORD_LENGTH + b"\n"
    for text in records:
        padding = -written % RECORDS_PER_BLOCK if text[0] == "2" else 0
        yield from [zeros] * padding
        previous, serial = serial, serial + 1 if serial < LAST_SERIAL else 2
        if text[0] == "5":
            text = f"{text[:187]}{previous:06}{text[193:]}"
        body = text.rstrip()[:-6] if len(text.rstrip()) > RECORD_LENGTH else text[:194]
        yield f"{body}{serial:06}\n".encode("latin-1", "replace")
        written += padding + 1
        if text[0] in "125":
            yield from [zeros] * (-written % RECORDS_PER_BLOCK)
            written = 0


def date_text(day: date | None) -> str:
    return f"{day.day:02}{MONTHS[day.month - 1].upper()}{day.year % 100:02}" if day else ssim.OPEN_END
