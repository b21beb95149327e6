"""Whether the schedule's block times would make more sense if its times were read in another way.

A wrong basis or zone lengthens one direction of a route, and shortens the other by as much. No title has to be
understood to see that.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from statistics import median

from ...schemas.settings import Settings
from ..tables.findings import Findings, counted, listed
from ..tables.notes import Note
from ..tables.units import SET_TIME_ZONE, Unit
from ..tables.user_table import UserTable
from .block_times import FITS, SUSPECT, Direction, Route, Shift, hours_and_minutes
from .stations import Station
from .zone_marks import MIDWEEK, offset_at

MISFIT = "The block times do not fit"
CURED_FOR_EACH_SPOILT = 4  # a timetable may have faults of its own, which no reading mends
BASIS_SHARE = 0.6  # of the routes that a zone for each station cures: one cause is likelier than many
MOST_EXAMPLES, MOST_STATIONS = 3, 20
OTHER_SEASON = timedelta(weeks=22)

Misfits = Mapping[Route, float]


@dataclass(frozen=True)
class OtherReading:
    condition: str  # "They would fit if ..."
    remedy: str
    cured: list[Route]  # the suspect routes that it makes fit


def check_time_basis(schedule: UserTable, routes: Sequence[Route], settings: Settings, findings: Findings) -> None:
    """It is a warning, unless a note names a zone that was not obeyed, or the misfit has had legs refused."""
    misfits, hints = {route: route.misfit() for route in routes}, _unheeded_notes(schedule, settings)
    fitting, is_basis = [], False
    if any(misfit > SUSPECT for misfit in misfits.values()):
        basis = max(_other_bases(schedule, misfits, settings), key=lambda reading: len(reading.cured))
        zones = _other_zones(misfits, settings)
        is_basis = bool(basis.cured) and len(basis.cured) >= BASIS_SHARE * len(zones.cured)
        is_as_good = len(zones.cured) == len(basis.cured) <= MOST_EXAMPLES
        fitting = [basis] * is_basis + [zones] * bool(zones.cured and (is_as_good or not is_basis))
    if fitting:
        worst = sorted(fitting[0].cured, key=lambda route: -misfits[route])
        examples = "; ".join(map(str, worst[:MOST_EXAMPLES]))
        if further := worst[MOST_EXAMPLES:]:
            examples += f"; and so on, on {counted(len(further), 'more route')}"
        advice = ". They would also ".join(f"fit if {each.condition}: {each.remedy}" for each in fitting)
        titles = hints or [note for note in schedule.notes if note.row is not None]
        advice = f"They would {advice}" + (f". See {listed(titles, MOST_EXAMPLES)}" if titles and is_basis else "")
        if (hints and is_basis) or any(not each.row.sound for route in worst for each in route.directions):
            findings.refuse(schedule.file, f"{MISFIT.lower()}: {examples}", advice, hints[0].row if hints else None)
        else:
            findings.warn(schedule.file, f"{MISFIT}: {examples}. {advice}.")
    for note in hints:
        message = f"The time zone in {note} is not obeyed, and the block times do not show that it should be."
        findings.warn(schedule.file, f"{message} {SET_TIME_ZONE}.", note.row)


def _unheeded_notes(schedule: UserTable, settings: Settings) -> list[Note]:
    if "departure" not in schedule.units or schedule.units["departure"].zone is not None:
        return []
    hints = [note for note in schedule.notes if note.hints_at_zone]
    return [note for note in hints if not (settings.times == "utc" and "utc" in note.words)]


def _cured(shift: Shift, routes: Iterable[Route], misfits: Misfits) -> list[Route]:
    """None count if others are spoilt."""
    after = {route: route.misfit(shift) for route in routes if any(map(shift, route.directions))}
    cured = [route for route in after if misfits[route] > SUSPECT and after[route] <= FITS]
    spoilt = sum(after[route] > max(misfits[route], FITS) for route in after)
    return cured if len(cured) >= CURED_FOR_EACH_SPOILT * spoilt else []


def _read_with(leaves_local: bool, lands_local: bool, week: date, each: Direction) -> float:
    """A time that is not local is in UTC."""
    zones = each.origin.timezone if leaves_local else "UTC", each.destination.timezone if lands_local else "UTC"
    if zones[0] is None or zones[1] is None:
        return 0
    return offset_at(zones[0], week, MIDWEEK) - offset_at(zones[1], week, MIDWEEK) - each.offsets[0] + each.offsets[1]


def _in_other_mode(sign: int, week: date, each: Direction) -> float:
    """An SSIM file's rows have been converted by its time mode, so their offsets do not tell how it was read."""
    return sign * (_read_with(False, False, week, each) - _read_with(True, True, week, each))


def _other_bases(schedule: UserTable, misfits: Misfits, settings: Settings) -> Iterator[OtherReading]:
    """The likeliest first."""
    week = settings.week

    def reading(condition: str, remedy: str, shift: Shift) -> OtherReading:
        return OtherReading(condition, remedy, _cured(shift, misfits, misfits))

    if schedule.is_ssim:
        remedy = "check the time mode in column 2 of the carrier record"
        yield reading("the times were UTC and not local", remedy, partial(_in_other_mode, 1, week))
        yield reading("the times were local and not UTC", remedy, partial(_in_other_mode, -1, week))
        return
    remedy = 'set tables.time_zone to that zone, such as "UTC" or "America/New_York"'
    yield reading(
        "all times were in one zone, such as UTC, and not local", remedy, partial(_read_with, False, False, week)
    )
    remedy = 'set times = "local"' if settings.times == "utc" else 'set tables.time_zone = "local"'
    yield reading("the times were local", remedy, partial(_read_with, True, True, week))
    remedy = "add (UTC) and (local) to the two headers, or to their names under [columns.schedule]"
    yield reading("departures were in UTC and arrivals local", remedy, partial(_read_with, False, True, week))
    yield reading("departures were local and arrivals in UTC", remedy, partial(_read_with, True, False, week))
    for other in (week + OTHER_SEASON, week - OTHER_SEASON) if settings.times == "local" else ():
        condition = f"the clocks were those of another season, as in the week of {other}"
        yield reading(
            condition, "check that `week` is in the timetable's season", partial(_read_with, True, True, other)
        )


def _clock_ahead(station: Station, minutes: int, each: Direction) -> float:
    return minutes * ((each.origin.station == station.station) - (each.destination.station == station.station))


def _other_zones(misfits: Misfits, settings: Settings) -> OtherReading:
    """All the stations whose clocks seem to be off."""
    by_station: dict[Station, list[Route]] = defaultdict(list)
    for route in misfits:
        for station in route.stations:
            by_station[station].append(route)
    offers = []
    for station, own in by_station.items():
        telling = [each for each in own if misfits[each] > SUSPECT and (each.is_stated or each.directions[1:])]
        excesses = [each.excess(each.blocks()) * (1 if each.stations[1] == station else -1) for each in telling]
        for step in (60, 30) if telling else ():
            ahead = step * round(median(excesses) / step)
            if 2 * len(cured := _cured(partial(_clock_ahead, station, ahead), own, misfits)) > len(telling):
                offers.append((station, ahead, cured))
                break
    places: dict[str, list[str]] = defaultdict(list)  # by how far off
    all_cured, by_zone = [], False
    for station, ahead, cured in sorted(offers, key=lambda offer: (-len(offer[2]), len(by_station[offer[0]]))):
        if not set(all_cured).isdisjoint(cured):
            continue
        all_cured += cured
        first, place = cured[0].directions[0], station.station
        if settings.times == "utc" or first.row["departure_utc_offset_minutes"] is not None:
            change = f"about {hours_and_minutes(abs(ahead))} {'earlier' if ahead > 0 else 'later'}"
        else:
            used, by_zone = first.offsets[first.destination == station], True
            change = f"in {Unit(zone=used + ahead)}"
            place += f" (now read in {station.timezone}, which is {Unit(zone=used)})"
        rivals = [other.station for other, _, same in offers if same == cured and other != station]
        places[change].append(place + (f" or as far the other way at {rivals[0]}" if rivals else ""))
    condition = ", and ".join(f"{change} at {listed(each, MOST_STATIONS)}" for change, each in places.items())
    remedy = "give the right timezone in stations.csv" if by_zone else "check the offsets from UTC that they were given"
    return OtherReading(f"the times were {condition}", remedy, all_cured)
