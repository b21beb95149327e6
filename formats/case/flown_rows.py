"""Of an export's rows, those that an aircraft flies: not a code share's other numbers, nor a row that spans stops."""

from collections import defaultdict

from ...schemas.settings import Settings
from ..tables.cells import is_no_value
from ..tables.codes import (
    BY_SURFACE,
    CODE_SHARE_DISCLOSURES,
    SURFACE_SERVICES,
    SURFACE_TYPES,
    carrier_key,
    flight_key,
    plans_surface,
    split_flight,
)
from ..tables.findings import Findings, counted, listed
from ..tables.languages import AIRBORNE, CANCELLED, CODE_SHARE, NO, SURFACE, YES, word_in
from ..tables.user_table import Row, UserTable
from .airports import station_key

_CARGO_SERVICES = {"A", "F", "H", "M"}
_DISCLOSED = {code.lower() for code in CODE_SHARE_DISCLOSURES}
_MARKETING = {*YES, "d", "duplicate", "codeshare", "iscodeshared", "marketing"}
_NOT_OPERATING = {*NO, "nonop", "nonoperating"}
_NONSTOP = {"", "0", "00", "nonstop", "ns", "n", "no", "direct", "0stop", "0stops"}
# By column, the marks that are known to leave a row in the plan.
_FLOWN = {
    "status": {"", "active", "scheduled", "confirmed", "operating", "planned", "published", "ok", "realizado"},
    "cancelled": {"", *NO, *YES},
    "operating": {"", "o", "op", "operating", *YES},
    "code_share": {"", "p", "isoperator", "operating", *NO, *_MARKETING},
    "disclosure": {"", "s", "x"},
    "vehicle": {""},
}


def keep_flown_rows(schedule: UserTable, settings: Settings, findings: Findings) -> None:
    columns = schedule.units.keys()
    if not plans_surface(settings.tables):
        schedule.leave_out(findings, _surface_rows(schedule), BY_SURFACE)
    if "service_type" in columns and not settings.tables.service_types:
        _flag_cargo(schedule, findings)
    if not columns.isdisjoint(("status", "cancelled", "remarks")):
        _by_status(schedule, findings)
    for name in columns & {"disclosure", "code_share"}:
        disclosed = [row for row in schedule.rows if word_in(row[name]) in _DISCLOSED]
        schedule.leave_out(findings, disclosed, "of code shares that another airline flies (disclosure L or Z)")
    if not columns.isdisjoint(("code_share", "operating", "flight_type")):
        _by_share_marks(schedule, findings)
    if "operating_carrier" in columns:
        _by_operator(schedule, settings, findings)
    _by_stops(schedule, findings)
    if not columns.isdisjoint(("effective_from", "effective_to", "valid_dates")):
        _by_repeats(schedule, findings, "repeated from a period that overlaps")
    elif any(len(column.values) > 1 for column in schedule.unused):  # as when a leg is listed once for each routing
        _by_repeats(schedule, findings, "repeated in every column that is read")
    _flag_unknown_marks(schedule, findings)
    _flag_other_airlines(schedule, settings, findings)


def _leaving(row: Row) -> tuple[str, int]:
    return station_key(row["origin"]), row["departure"].minutes


def _movement(row: Row) -> tuple[object, ...]:
    return *_leaving(row), station_key(row["destination"])


def _dated_rows(schedule: UserTable) -> list[Row]:
    return [row for row in schedule.rows if row.sound and row["days"]]


def _surface_rows(schedule: UserTable) -> list[Row]:
    codes = {"service_type": SURFACE_SERVICES, "current_fleet": SURFACE_TYPES, "vehicle": SURFACE_TYPES}
    surface = []
    for name in schedule.units.keys() & {*codes, "flight_type", "remarks"}:
        values = {row.get(name) for row in schedule.rows} - {None}
        marks = {
            each for each in values if str(each).upper() in codes.get(name, ()) or SURFACE.fullmatch(word_in(each))
        }
        surface += [row for row in schedule.rows if row.get(name) in marks]
    return surface


def _flag_unknown_marks(schedule: UserTable, findings: Findings) -> None:
    for name in (name for name in _FLOWN if name in schedule.units):
        words = {str(cell): word_in(cell) for cell in {row[name] for row in schedule.rows}}
        unknown = [
            cell
            for cell, word in sorted(words.items())
            if not (word in _FLOWN[name] or CANCELLED.fullmatch(word) or AIRBORNE.fullmatch(word))
            and not (name == "code_share" and any(map(str.isdigit, word)))  # the partners' numbers
        ]
        if unknown and len(words) > 1:
            message = f"The column read as {name} holds {listed(map(repr, unknown))}, and such rows are planned."
            findings.warn(schedule.file, f"{message} If some are not flown, list their marks in tables.leave_out.")


def _flag_cargo(schedule: UserTable, findings: Findings) -> None:
    kinds = {str(row["service_type"]) for row in schedule.rows if row["service_type"]}
    if kinds & _CARGO_SERVICES and kinds - _CARGO_SERVICES:
        message = f"Cargo flights (service type {listed(sorted(kinds & _CARGO_SERVICES))}) are planned with the others."
        findings.warn(schedule.file, f"{message} To leave them out, set tables.service_types.")


def _by_status(schedule: UserTable, findings: Findings) -> None:
    """In a record of past dates, a cancelled flight was still in the timetable."""
    cancelled = [
        row
        for row in schedule.rows
        if word_in(row.get("cancelled")) in _MARKETING
        or any(CANCELLED.fullmatch(word_in(row.get(name))) for name in ("status", "cancelled", "remarks"))
    ]
    if "date" not in schedule.units and not any(row["departure"] and row["departure"].day for row in cancelled):
        schedule.leave_out(findings, cancelled, "marked as cancelled")
    elif cancelled:
        message = (
            f"Flights marked as cancelled on their date are planned as scheduled: {counted(len(cancelled), 'row')}."
        )
        findings.warn(schedule.file, message, cancelled[0].number)


def _by_share_marks(schedule: UserTable, findings: Findings) -> None:
    """Some tables mark the flight that has code shares, not the shares. If it has no twin, a mark is doubtful."""
    rows = _dated_rows(schedule)
    marked = [row for row in rows if word_in(row.get("code_share")) in _MARKETING]
    plain = {_movement(row) for row in rows if word_in(row.get("code_share")) not in _MARKETING}
    if not any(_movement(row) in plain for row in marked):
        own = {_airline(row) for row in rows if word_in(row.get("code_share")) not in _MARKETING}
        doubtful = [row for row in marked if word_in(row["code_share"]) != "d" and (not own or _airline(row) in own)]
        marked = [row for row in marked if word_in(row["code_share"]) == "d" or (own and _airline(row) not in own)]
        if doubtful and "operating_carrier" not in schedule.units:
            message = f"Code shares that no other row repeats are planned as your own: {counted(len(doubtful), 'row')}."
            advice = "If another airline flies them, name it in a column operating_carrier."
            findings.warn(schedule.file, f"{message} {advice}", doubtful[0].number)
    marked += [row for row in rows if word_in(row.get("operating")) in _NOT_OPERATING]
    kinds = [word_in(row.get("flight_type")) for row in rows]
    shares = {*filter(CODE_SHARE.fullmatch, set(kinds)), *(["m"] if "o" in kinds else [])}
    marked += [row for row, kind in zip(rows, kinds, strict=True) if kind in shares]
    schedule.leave_out(findings, marked, "marked as code shares, or as not operating")


def _airline(row: Row) -> str | None:
    return split_flight(row["flight"])[0] or (row.get("airline") and carrier_key(row["airline"]))


def _operator(row: Row) -> str | None:
    operator = row.get("operating_carrier")
    return carrier_key(operator) if operator and not (is_no_value(operator) or operator.isdigit()) else _airline(row)


def _by_operator(schedule: UserTable, settings: Settings, findings: Findings) -> None:
    """An airline with rows under its own code is planned. Each of its movements counts once, by that code if any."""
    rows = _dated_rows(schedule)
    own = [row for row in rows if _operator(row) == _airline(row)]
    shared = [row for row in rows if _operator(row) != _airline(row)]
    planned = set(map(_operator, own))
    if planned and not settings.tables.carriers:
        foreign = [row for row in shared if _operator(row) not in planned]
        others = listed(sorted({str(_operator(row)) for row in foreign}))
        why = f"flown by {others}; to plan those too, list every airline to plan in tables.carriers"
        schedule.leave_out(findings, foreign, why)
        shared = [row for row in shared if _operator(row) in planned]
    flown: dict[tuple[object, ...], dict[int, str | None]] = defaultdict(dict)
    for row in own:
        flown[_operator(row), _movement(row)] |= dict.fromkeys(row["days"], _airline(row))
    repeats = []
    for row in sorted(shared, key=lambda row: flight_key(row["flight"])):
        sellers = flown[_operator(row), _movement(row)]
        row["days"] = tuple(day for day in row["days"] if sellers.setdefault(day, _airline(row)) == _airline(row))
        if not row["days"]:
            repeats.append(row)
    schedule.leave_out(findings, repeats, "of code shares that repeat another row")


def _by_stops(schedule: UserTable, findings: Findings) -> None:
    """Without a column of stops, such a row shows by starting with one leg of its flight and ending with another."""
    rows = _dated_rows(schedule)
    nonstop = [row for row in rows if word_in(row.get("stops")) in _NONSTOP]
    starts, ends = defaultdict(list), defaultdict(set)
    for row in nonstop:
        starts[flight_key(row["flight"]), *_leaving(row)].append(row)
        ends[flight_key(row["flight"]), station_key(row["destination"]), row["arrival"].minutes].add(_leaving(row)[0])
    spanning = [row for row in nonstop if _spans(row, starts, ends)]
    departures, landings = {key[1:] for key in starts}, {key[1:] for key in ends} | {key[:2] for key in ends}
    for row in rows if "stops" in schedule.units else ():
        if word_in(row["stops"]) in _NONSTOP:
            continue
        end = station_key(row["destination"])
        if _leaving(row) in departures and landings & {(end, row["arrival"].minutes), (flight_key(row["flight"]), end)}:
            spanning.append(row)
        else:
            remedy = "Add a row for each leg, or write 0 stops to plan it as one leg"
            value = f"{row['flight']} {row['origin']}-{row['destination']}"
            schedule.refuse(findings, row, "the flight stops on the way, and no rows give its legs", remedy, value)
    schedule.leave_out(findings, spanning, "with stops, whose legs have rows of their own")


def _spans(row: Row, starts: dict[tuple, list[Row]], ends: dict[tuple, set[str]]) -> bool:
    flight, leaving, end = flight_key(row["flight"]), _leaving(row), station_key(row["destination"])
    if ends[flight, end, row["arrival"].minutes] == {leaving[0]}:
        return False
    firsts = [other for other in starts[flight, *leaving] if station_key(other["destination"]) != end]
    return {day for other in firsts for day in other["days"]} >= set(row["days"])  # on other days it may go straight


def _by_repeats(schedule: UserTable, findings: Findings, why: str) -> None:
    seen: dict[tuple[object, ...], set[int]] = defaultdict(set)
    repeats = []
    for row in _dated_rows(schedule):
        facts = ("flight", "origin", "destination", "departure", "arrival", "arrival_day_offset", "current_fleet")
        days = seen[tuple(row[name] for name in facts)]
        row["days"] = tuple(day for day in row["days"] if day not in days)
        days.update(row["days"])
        if not row["days"]:
            repeats.append(row)
    schedule.leave_out(findings, repeats, why)


def _flag_other_airlines(schedule: UserTable, settings: Settings, findings: Findings) -> None:
    rows = _dated_rows(schedule)
    operators = {operator for row in rows if (operator := _operator(row))}
    if len(operators) < 2:
        return
    if not (settings.tables.carriers or schedule.units.keys().isdisjoint(("airline", "operating_carrier"))):
        message = f"The flights of {listed(sorted(operators))} are planned as one airline's."
        findings.warn(schedule.file, f"{message} To choose among them, set tables.carriers.")
    first_rows: dict[tuple[object, ...], Row] = {}
    for row in rows if "operating_carrier" not in schedule.units else ():
        first = first_rows.setdefault((*_movement(row), row["arrival"].minutes, row["days"]), row)
        if _airline(first) != _airline(row):
            message = f"{first['flight']} and {row['flight']} have the same route and times, and both are flown."
            advice = "If such rows are code shares, add a column operating_carrier, or set tables.carriers."
            findings.warn(schedule.file, f"{message} {advice}", row.number)
            return
