"""Where stations are and what their clocks show: from airportsdata, corrected by the user's stations table."""

import math
from dataclasses import dataclass

from ...schemas.time_zones import zone_names
from ..tables.findings import Findings, nearest
from ..tables.user_table import Row, UserTable
from .airports import find_airport, station_key, successor

EARTH_RADIUS_KM = 6371


@dataclass(frozen=True)
class Station:
    station: str
    timezone: str | None
    latitude: float | None
    longitude: float | None
    maintenance_slots: int | None = None


def distance_km(a: Station, b: Station) -> float | None:
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    lat_a, lat_b = math.radians(a.latitude), math.radians(b.latitude)
    across = math.sin(math.radians(a.longitude - b.longitude) / 2) ** 2
    haversine = math.sin((lat_a - lat_b) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * across
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


class Atlas:
    def __init__(self, table: UserTable, findings: Findings) -> None:
        self._table = table
        self._rows: dict[str, Row] = {}
        for row in table.rows:
            if row["station"] is None:
                continue
            first = self._rows.setdefault(station_key(row["station"]), row)
            if first is not row:
                remedy = f"Keep this row or row {first.number}"
                table.refuse(findings, row, "the station is listed twice", remedy, row["station"])
            if row["timezone"]:
                self._check_timezone(row, findings)
            if row.sound and (row["latitude"] is None) != (row["longitude"] is None):
                table.refuse(findings, row, "only one of latitude and longitude is given", "Give both", row["station"])

    def _check_timezone(self, row: Row, findings: Findings) -> None:
        name = row["timezone"]
        if name not in zone_names():
            close = nearest(name.replace(" ", "_"), sorted(zone_names()))
            if close and close.casefold() == name.replace(" ", "_").casefold():
                row["timezone"] = close
            else:
                remedy = f"Give an IANA name, such as {close or 'Europe/Helsinki'}"
                row["timezone"] = None
                self._table.refuse(findings, row, "timezone is not a known time zone", remedy, name)

    def knows(self, code: str) -> bool:
        return not self._table.readable or self.lists(code) or find_airport(successor(code) or code) is not None

    def lists(self, code: str) -> bool:
        return station_key(code) in self._rows

    def was_refused(self, code: str) -> bool:
        row = self._rows.get(station_key(code))
        return not self._table.readable or (row is not None and not row.sound)

    def find(self, code: str) -> Station:
        """With as much as is known of it."""
        airport, row = find_airport(successor(code) or code), self._rows.get(station_key(code), {})
        values = {"timezone": airport["tz"], "latitude": airport["lat"], "longitude": airport["lon"]} if airport else {}
        values |= {name: value for name, value in row.items() if value is not None}
        place = values.get("latitude"), values.get("longitude")
        return Station(code, values.get("timezone") or None, *place, values.get("maintenance_slots"))
