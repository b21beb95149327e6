"""A plan, in the terms that the exports need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta

from ...schemas.table import DAY_MINUTES, WEEK_MINUTES
from ...schemas.time_zones import time_zone
from ..case.schedule import Leg
from ..case.stations import Station
from ..tables.clock import Clock
from ..tables.user_table import Row

Key = tuple[str, str, int]  # flight, origin and day
PASSENGER, POSITIONING = "J", "P"  # SSIM's service types


@dataclass(frozen=True)
class Ferry:
    key: Key
    destination: str
    departure: int  # minutes after the week's Monday 00:00 UTC
    block_minutes: int

    def as_leg(self, stations: Mapping[str, Station], week: date, *, local: bool) -> Leg:
        """With the row that a schedule would have for it. Its offsets are stated, as an hour may come twice."""
        flight, origin, _ = self.key
        leaving = utc_offset_at(stations[origin], self.departure, week) * local
        landing = utc_offset_at(stations[self.destination], self.departure + self.block_minutes, week) * local
        day, departure = divmod((self.departure + leaving) % WEEK_MINUTES, DAY_MINUTES)
        days_later, arrival = divmod(departure - leaving + self.block_minutes + landing, DAY_MINUTES)
        values = {
            "flight": flight,
            "origin": origin,
            "destination": self.destination,
            "departure": Clock(departure),
            "arrival": Clock(arrival),
            "arrival_day_offset": days_later,
            "departure_utc_offset_minutes": leaving if local else None,
            "arrival_utc_offset_minutes": landing if local else None,
        }
        start = day * DAY_MINUTES + departure - leaving
        return Leg(flight, origin, self.destination, day + 1, start, self.block_minutes, 0, None, Row(0, values))


@dataclass(frozen=True)
class Onward:
    """What an aircraft flies next."""

    key: Key
    ground_minutes: int


@dataclass(frozen=True)
class PlannedWeek:
    fleeting: Mapping[Key, str]  # every leg that is flown, ferries included. The schedule's others are cancelled.
    ferries: Sequence[Ferry] = ()
    onward: Mapping[Key, Onward] = field(default_factory=dict)


def key_of(leg: Leg) -> Key:
    return leg.flight, leg.origin, leg.day


def utc_offset_at(station: Station, minute: int, week: date) -> int:
    moment = datetime.combine(week, time(), UTC) + timedelta(minutes=minute)
    offset = moment.astimezone(time_zone(station.timezone) if station.timezone else UTC).utcoffset() or timedelta()
    return offset // timedelta(minutes=1)
