"""The schedule's rows as legs in UTC."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from ...schemas.settings import Settings
from ...schemas.table import DAY_MINUTES, WEEK_MINUTES
from ...schemas.time_zones import time_zone
from ..tables.codes import flight_key
from ..tables.dates import day_names
from ..tables.findings import CellError, Findings, counted, listed
from ..tables.user_table import Row, UserTable
from .airports import likely_airports, station_key, successor
from .stations import Atlas, Station, distance_km

TYPICAL_KMH, TYPICAL_GROUND_MINUTES = 800, 30
FASTEST_KMH = 1200  # a jet with the strongest tailwinds
SLOWEST_KMH, SLOWEST_GROUND_MINUTES = 350, 120


@dataclass(frozen=True)
class Leg:
    flight: str
    origin: str
    destination: str
    day: int
    departure: int  # minutes after the week's Monday 00:00 UTC, not wrapped
    block_minutes: int
    distance_km: float | None  # unknown without both positions
    current_fleet: str | None
    row: Row

    @property
    def arrival(self) -> int:
        return self.departure + self.block_minutes


def named(legs: Iterable[Leg]) -> str:
    """`XY1 HEL-JFK (Mon/Wed), XY2 JFK-HEL (daily)`."""
    days: dict[str, list[int]] = {}
    for leg in legs:
        days.setdefault(f"{leg.flight} {leg.origin}-{leg.destination}", []).append(leg.day)
    return listed(f"{name} ({day_names(days[name])})" for name in sorted(days))


def likely_block_minutes(distance: float) -> float:
    return distance / TYPICAL_KMH * 60 + TYPICAL_GROUND_MINUTES


def place_stations(
    schedule: UserTable, atlas: Atlas, range_applies: Callable[[str], bool], settings: Settings, findings: Findings
) -> dict[str, Station]:
    """A station needs a time zone only for local times, and a position only where a fleet's range applies."""
    codes = dict.fromkeys(
        row[end] for row in schedule.rows for end in ("origin", "destination") if row[end] is not None
    )
    stations = {code: atlas.find(code) for code in codes}
    refused = set(filter(atlas.was_refused, codes))
    for row in schedule.rows:
        for end, offset in (("origin", "departure_utc_offset_minutes"), ("destination", "arrival_utc_offset_minutes")):
            if (code := row[end]) is None or code in refused:
                row.sound = False
                continue
            is_local = settings.times == "local" and row[offset] is None
            lacking = ["timezone"] * (is_local and stations[code].timezone is None)
            lacking += ["latitude and longitude"] * (stations[code].latitude is None and range_applies(code))
            if lacking:
                refused.add(code)
                schedule.refuse(findings, row, *_unplaced(code, lacking, atlas, codes), code)
    if unknown := [code for code in codes if code not in refused and not atlas.knows(code)]:
        cities = "".join(f" {advice}." for code in unknown[:3] if (advice := likely_airports(code, codes)))
        message = f"No airport is known as {listed(unknown)}. The plan needs neither position nor time zone there."
        findings.warn(schedule.file, message + cities)
    if retired := [f"{code} (now {successor(code)})" for code in codes if successor(code) and not atlas.lists(code)]:
        message = f"Retired codes take the position and time zone of their successors: {listed(retired)}."
        findings.warn(schedule.file, f"{message} To give their own, use stations.csv.")
    return stations


def _unplaced(code: str, lacking: list[str], atlas: Atlas, served: Iterable[str]) -> tuple[str, str]:
    """The message and the remedy."""
    give = f"give its {', '.join(lacking)} in stations.csv"
    if atlas.knows(code):
        uses = {
            "timezone": "no time zone, which local times need",
            "latitude and longitude": "no position, which range_km needs",
        }
        return f"the station has {', and '.join(uses[name] for name in lacking)}", give.capitalize()
    city = likely_airports(code, set(served))
    return (
        "the station is not a known airport",
        f"{f'{city}: use the right one' if city else 'Correct the code'}, or {give}",
    )


def expand_legs(schedule: UserTable, stations: dict[str, Station], settings: Settings, findings: Findings) -> list[Leg]:
    """One leg per row and day, in order of flight, origin and day. Fills in each row's `arrival_day_offset`."""
    legs: dict[tuple[str, str, int], Leg] = {}
    inferred = []
    marks_later_days = any(row["arrival"].days_later for row in schedule.sound_rows)  # so no mark is the same day
    for row in schedule.sound_rows:
        try:
            row["arrival_day_offset"] = _stated_day_offset(row)
            is_stated = row["arrival_day_offset"] is not None
            of_row = _legs_of_row(row, stations, settings)
            if not is_stated and (row["arrival_day_offset"] or not marks_later_days):
                inferred.append(row.number)
        except CellError as error:
            schedule.refuse(findings, row, error.message, error.remedy, _described(row))
            continue
        _flag_speed(schedule.file, of_row[0], findings)
        for leg in of_row:
            first = legs.setdefault((flight_key(leg.flight), station_key(leg.origin), leg.day), leg)
            if first is not leg and row.sound:
                value = f"{leg.flight} from {leg.origin} on {day_names([leg.day])}"
                schedule.refuse(findings, row, *_listed_twice(first, leg, stations[leg.origin], settings), value)
    if inferred:
        source = "times" if any(leg.distance_km is None for leg in legs.values()) else "distance"
        message = f"The day of arrival was inferred from the {source} in {counted(len(inferred), 'row')}"
        findings.warn(schedule.file, f"{message} ({listed(inferred)}). To state it, fill in arrival_day_offset.")
    _flag_clock_changes(schedule.file, stations, settings, findings)
    return [legs[key] for key in sorted(legs)]


def _listed_twice(first: Leg, second: Leg, origin: Station, settings: Settings) -> tuple[str, str]:
    """The message and the remedy."""
    other = f"Row {first.row.number}"
    if first.departure == second.departure:
        return "the leg is listed twice", f"{other} has it too: keep one, or give each its own days or flight number"
    renumber = f"give one of them a suffix, as in {second.flight}A"
    if origin.timezone and (settings.times == "utc" or second.row["departure_utc_offset_minutes"] == 0):
        monday, zone = datetime.combine(settings.week, time(), UTC), time_zone(origin.timezone)
        moments = [(monday + timedelta(minutes=leg.departure)).astimezone(zone) for leg in (first, second)]
        if moments[0].date() != moments[1].date():
            local = " and ".join(f"{day_names([moment.isoweekday()])} {moment:%H:%M}" for moment in sorted(moments))
            return (
                "two real departures of the flight fall on one UTC day",
                f"{other} has the other; in local time they are {local}. A leg is known by its flight, origin and "
                f'day, so plan in local times (times = "local"), or {renumber}',
            )
    return (
        "the leg is listed twice",
        f"{other} has it at {first.row['departure']}: keep one, or if both are flown on that day, {renumber}",
    )


def _described(row: Row) -> str:
    return f"{row['flight']} {row['origin']} {row['departure']} to {row['destination']} {row['arrival']}"


def _stated_day_offset(row: Row) -> int | None:
    departure, arrival = row["departure"], row["arrival"]
    if row["days"] is None:
        raise CellError("the row has no days and no date", "Fill in a column days, such as 1234567, or a column date")
    if departure.days_later:
        raise CellError("the departure is marked as on another day", "Give the days on which the leg itself departs")
    stated = {row["arrival_day_offset"], arrival.days_later}
    if arrival.day:
        stated.add((arrival.day - departure.day).days if departure.day else _days_after(row["days"][0], arrival.day))
    stated.discard(None)
    if len(stated) > 1:
        raise CellError("the arrival and arrival_day_offset give different days", "Make them agree, or give only one")
    return stated.pop() if stated else None


def _days_after(weekday: int, day: date) -> int:
    return (day.isoweekday() - weekday + 2) % 7 - 2


def _zone(station: Station, stated_minutes: int | None, settings: Settings) -> tzinfo:
    if settings.times == "utc":
        return UTC
    if stated_minutes is not None:
        return timezone(timedelta(minutes=stated_minutes))
    return time_zone(station.timezone or "UTC")  # `place_stations` has refused the rows that lack one


def _offset(week: date, day: int, clock_minutes: int, zone: tzinfo) -> int:
    moment = datetime.combine(week, time()) + timedelta(days=day - 1, minutes=clock_minutes)
    return (zone.utcoffset(moment) or timedelta()) // timedelta(minutes=1)


def _utc_minute(week: date, day: int, clock_minutes: int, zone: tzinfo) -> int:
    return (day - 1) * DAY_MINUTES + clock_minutes - _offset(week, day, clock_minutes, zone)


def utc_offsets(row: Row, stations: Mapping[str, Station], settings: Settings) -> tuple[int, int]:
    """Those with which the row's departure and arrival are read on its first day."""
    leaving = _zone(stations[row["origin"]], row["departure_utc_offset_minutes"], settings)
    landing = _zone(stations[row["destination"]], row["arrival_utc_offset_minutes"], settings)
    day, later = row["days"][0], row["arrival_day_offset"] or 0
    return (
        _offset(settings.week, day, row["departure"].minutes, leaving),
        _offset(settings.week, day + later, row["arrival"].minutes, landing),
    )


def _legs_of_row(row: Row, stations: dict[str, Station], settings: Settings) -> list[Leg]:
    origin, destination = stations[row["origin"]], stations[row["destination"]]
    leaving = _zone(origin, row["departure_utc_offset_minutes"], settings)
    landing = _zone(destination, row["arrival_utc_offset_minutes"], settings)
    distance = distance_km(origin, destination)

    def times(day: int, days_later: int) -> tuple[int, int]:
        departure = _utc_minute(settings.week, day, row["departure"].minutes, leaving)
        return departure, _utc_minute(settings.week, day + days_later, row["arrival"].minutes, landing) - departure

    if row["arrival_day_offset"] is None:
        blocks = {days_later: times(row["days"][0], days_later)[1] for days_later in range(-2, 4)}
        misses = {
            later: abs(block - likely_block_minutes(distance or 0)) for later, block in blocks.items() if block > 0
        }
        row["arrival_day_offset"] = min(misses, key=misses.__getitem__)
    legs = []
    for day in row["days"]:
        departure, block = times(day, row["arrival_day_offset"])
        if not 0 < block < WEEK_MINUTES:
            message = "the leg does not land after it departs" if block <= 0 else "the leg takes a week or more"
            raise CellError(message, f"Check the day of arrival, and that the times are {settings.times} times")
        ends = row["flight"], origin.station, destination.station
        legs.append(Leg(*ends, day, departure, block, distance, row["current_fleet"], row))
    return legs


def _flag_speed(file: str, leg: Leg, findings: Findings) -> None:
    if leg.distance_km is None:
        return
    speed = leg.distance_km / leg.block_minutes * 60
    if speed > FASTEST_KMH or leg.block_minutes > leg.distance_km / SLOWEST_KMH * 60 + SLOWEST_GROUND_MINUTES:
        hours, minutes = divmod(leg.block_minutes, 60)
        findings.warn(
            file,
            f"{leg.flight} {leg.origin}-{leg.destination} covers {leg.distance_km:,.0f} km in {hours}:{minutes:02}, an "
            f"implausible speed of {speed:,.0f} km/h. Check its times, its day of arrival and the setting `times`.",
            leg.row.number,
        )


def _flag_clock_changes(file: str, stations: dict[str, Station], settings: Settings, findings: Findings) -> None:
    if settings.times == "utc":
        return
    monday = datetime.combine(settings.week, time())
    changing = sorted(
        code
        for code, station in stations.items()
        if station.timezone and len({time_zone(station.timezone).utcoffset(monday + timedelta(n)) for n in (0, 7)}) > 1
    )
    if changing:
        findings.warn(
            file,
            f"The clocks change in the week of {settings.week} at {listed(changing)}. Block and ground times around "
            "the change differ from other weeks', yet the plan repeats this week. Prefer a week without one.",
        )
