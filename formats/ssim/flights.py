"""The week's flights of an SSIM file, as rows of a schedule table."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from ...schemas.settings import Settings
from ...schemas.table import DAY_MINUTES
from ..tables.clock import Clock
from ..tables.codes import BY_SURFACE, code_key, plans_surface
from ..tables.findings import CellError, Findings, counted, listed, refusal
from ..tables.grid import Source
from ..tables.limits import check_leg_count
from ..tables.user_table import Row, UserTable
from . import records as ssim
from .records import FlightLeg, Record

SHOWN_COLUMNS = 75
_FILTERS = {"carriers": ssim.CARRIER, "service_types": ssim.SERVICE_TYPE, "aircraft_types": ssim.AIRCRAFT_TYPE}


class Selection:
    """Which records are planned. It counts those that are not, by reason."""

    def __init__(self, settings: Settings) -> None:
        self.week = [settings.week + timedelta(day) for day in range(7)]
        self.left_out: Counter[str] = Counter()
        self._wanted = {name: set(map(code_key, codes)) for name in _FILTERS if (codes := getattr(settings.ssim, name))}
        self._plans_surface = plans_surface(settings.ssim)
        self._seen: dict[str, set[str]] = {name: set() for name in self._wanted}

    def takes(self, record: Record) -> bool:
        refusing = None
        for name, wanted in self._wanted.items():
            code = code_key(record.text[_FILTERS[name]])
            self._seen[name].add(code)
            if code not in wanted:
                refusing = refusing or f"not selected by ssim.{name}"
        if refusing is None and ssim.is_marketing_only(record):
            refusing = "of code shares that another airline flies"
        if refusing is None and not self._plans_surface and ssim.is_surface(record):
            refusing = BY_SURFACE
        if refusing:
            self.left_out[refusing] += 1
        return refusing is None

    def flight_dates(self, leg: FlightLeg) -> list[date]:
        period = leg.period
        if (period.first or date.min) > self.week[-1] or (period.last or date.max) < self.week[0]:
            return []
        return [day for day in self.week if day in period]

    def unused_codes(self) -> Iterator[tuple[str, list[str]]]:
        for name, wanted in self._wanted.items():
            if absent := wanted - self._seen[name]:
                yield name, sorted(absent)


def with_time_modes(source: Source) -> Iterator[tuple[list[Record], bool]]:
    """Each group of records, and whether its carrier block is in local time."""
    mode = None
    for group in ssim.read_itineraries(source):
        row, text = group[0].row, group[0].text
        found = text[:SHOWN_COLUMNS].rstrip()
        if text[0] not in "12345":
            remedy = "Each record starts with its type, 1 to 5. Export the schedule as SSIM chapter 7"
            raise refusal(source.label, "this is not an SSIM record", remedy, row, found)
        if text[0] == "2":
            mode = text[ssim.TIME_MODE]
            if mode not in "UL":
                raise refusal(source.label, "column 2 is not a time mode", "Write U for UTC or L for local", row, found)
        if text[0] == "3" and mode is None:
            remedy = "Put the carrier record (type 2) first: it says whether times are local or UTC"
            raise refusal(source.label, "a flight comes before any carrier record", remedy, row, found)
        yield group, mode == "L"


def schedule_values(leg: FlightLeg, local: bool, settings: Settings) -> tuple[dict[str, Any], int]:
    """The leg's row in the basis of `times`, without its days, and how many days after the flight date it departs."""
    text, timing = leg.record.text, leg.timing(local)
    if not text[ssim.AIRCRAFT_TYPE].strip():
        raise CellError("columns 73-75 hold no aircraft type", "Fill it in. If the file was cut short, fetch it again")
    wants_local = settings.times == "local"
    departure, arrival, earlier, later = timing.departure, timing.arrival, 0, 0
    if wants_local != local:
        sign = 1 if wants_local else -1
        earlier, departure = divmod(departure + sign * timing.departure_offset, DAY_MINUTES)
        later, arrival = divmod(arrival + sign * timing.arrival_offset, DAY_MINUTES)
    values = {
        "flight": leg.flight,
        "origin": text[ssim.ORIGIN].strip(),
        "destination": text[ssim.DESTINATION].strip(),
        "departure": Clock(departure),
        "arrival": Clock(arrival),
        "arrival_day_offset": timing.days_to_arrival + later - earlier,
        "current_fleet": text[ssim.AIRCRAFT_TYPE].strip(),
        "departure_utc_offset_minutes": timing.departure_offset if wants_local else None,
        "arrival_utc_offset_minutes": timing.arrival_offset if wants_local else None,
    }
    return values, leg.days_after_start + earlier


def weekday_after(flight_date: date, days: int) -> int:
    return (flight_date.weekday() + days) % 7 + 1


class _Reader:
    def __init__(self, file: str, settings: Settings, findings: Findings) -> None:
        self.table = UserTable(file, is_ssim=True)
        self.selection = Selection(settings)
        self.inferred: list[int] = []
        self._settings, self._findings = settings, findings
        self._seen: set[tuple[Any, ...]] = set()

    def add(self, itinerary: list[Record], local: bool) -> None:
        taken = [self.selection.takes(record) for record in itinerary]
        if not any(taken):
            return
        record = itinerary[0]
        try:
            for leg, wanted in zip(ssim.read_legs(itinerary, local), taken, strict=True):
                record = leg.record
                if wanted:
                    self._add_leg(leg, local)
        except CellError as error:
            self.table.readable = False
            record = next((each for each in itinerary if each.row == error.row), record)
            found = record.text[:SHOWN_COLUMNS].rstrip()
            self._findings.refuse(self.table.file, error.message, error.remedy, record.row, found)

    def _add_leg(self, leg: FlightLeg, local: bool) -> None:
        dates = self.selection.flight_dates(leg)
        if not dates:
            self.selection.left_out[f"outside the week of {self._settings.week}"] += 1
            return
        values, days_later = schedule_values(leg, local, self._settings)
        facts = tuple(values.values())
        days = sorted({weekday_after(day, days_later) for day in dates})
        days = [day for day in days if (facts, day) not in self._seen]
        if not days:
            self.selection.left_out["repeated from earlier in the file"] += 1
            return
        self._seen.update((facts, day) for day in days)
        check_leg_count(self.table.file, len(self._seen))
        timing = leg.timing(local)
        for end, minutes in (("origin", timing.departure_offset), ("destination", timing.arrival_offset)):
            self.table.stated_offsets.setdefault((values[end], minutes), leg.record.row)
        if timing.contradicted:
            self.inferred.append(leg.record.row)
        self.table.rows.append(Row(leg.record.row, values | {"days": tuple(days)}))


def read_ssim(source: Source, settings: Settings, findings: Findings) -> UserTable:
    """Every leg of the flights that start in the week, by the file's own dates."""
    source.check_size()
    reader, file, last_type = _Reader(source.label, settings, findings), source.label, None
    for group, local in with_time_modes(source):
        last_type = group[0].text[0]
        if last_type == "3":
            reader.add(group, local)
    left_out = [f"{counted(count, 'leg record')} {why}" for why, count in sorted(reader.selection.left_out.items())]
    if reader.table.readable and not reader.table.rows:
        message = f"no flight is left to plan in the week of {settings.week}"
        raise refusal(file, "; ".join([message, *left_out]), "Change `week` or the ssim settings")
    for why, count in sorted(reader.selection.left_out.items()):
        findings.leave_out(file, count, why, "leg record")
    for name, codes in reader.selection.unused_codes():
        findings.warn(file, f"No record has {listed(codes)}, which ssim.{name} selects.")
    if reader.inferred:
        message = f"By its date variation the leg lands before it departs, in rows {listed(reader.inferred)}."
        findings.warn(file, f"{message} It is taken to land within 24 hours.")
    if last_type != "5":
        findings.warn(file, "The file does not end with a trailer record (type 5). Check that it is whole.")
    fleet_of = {code_key(code): fleet for code, fleet in settings.ssim.fleets.items()}
    for row in reader.table.rows:
        row["current_fleet"] = fleet_of.get(code_key(row["current_fleet"]), row["current_fleet"])
    return reader.table
