"""Checks the time zone that airportsdata gives each airport against the airport's position.

    python tests/make_zone_corrections.py

It writes formats/case/zone_corrections.csv, and prints the table of docs/reference/time-zones.md. Read the changes
before you commit them: the boundaries, which tzfpy takes from timezone-boundary-builder, have faults of their own.
"""

import math
from datetime import UTC, datetime, timedelta
from functools import cache
from importlib.resources import files

import airportsdata
import tzfpy
from longhaul.formats.case.airports import ZONE_CORRECTIONS
from longhaul.schemas.time_zones import time_zone

FIRST_YEAR, LAST_YEAR = 2005, 2030  # two zones whose clocks agree in these years are as good as one
BORDER_KM = 15  # this near to its listed zone, an airport may well keep the time of the town that it serves
KM_PER_DEGREE = 111
# Where the position does not decide.
BY_LOCAL_USE = {
    "CYNA": "America/Toronto",  # Natashquan is in Minganie, which keeps Eastern time
    "MUGM": "America/New_York",  # the naval base at Guantanamo Bay does not keep Cuban time
}


@cache
def offsets(zone):
    start = datetime(FIRST_YEAR, 1, 1, tzinfo=UTC)
    weeks = range((LAST_YEAR - FIRST_YEAR + 1) * 52)
    return [(start + timedelta(weeks=week)).astimezone(time_zone(zone)).utcoffset() for week in weeks]


@cache
def countries():
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    return {line.split("\t")[2]: line[:2] for line in lines if not line.startswith("#")}


def zones_around(airport):
    for km in (BORDER_KM / 3, BORDER_KM):
        for step in range(16):
            north, east = (km / KM_PER_DEGREE * turn(step * math.pi / 8) for turn in (math.cos, math.sin))
            east /= math.cos(math.radians(airport["lat"]))
            yield from tzfpy.get_tzs(airport["lon"] + east, airport["lat"] + north)


def right_zone(airport):
    listed = airport["tz"]
    if airport["icao"] in BY_LOCAL_USE:
        return BY_LOCAL_USE[airport["icao"]]
    here = tzfpy.get_tzs(airport["lon"], airport["lat"])
    if listed in here or any(offsets(zone) == offsets(listed) for zone in here):
        return listed
    if any(offsets(zone) == offsets(listed) for zone in zones_around(airport)):
        return listed
    # A position in another country, or at sea, is more likely to be the fault than the zone is.
    return next((zone for zone in here if countries().get(zone) == airport["country"]), listed)


def manual_table(corrections):
    codes = {}
    for _, iata, _, zone in corrections:
        if iata:
            codes.setdefault(zone, []).append(iata)
    return "".join(f"| `{zone}` | {', '.join(sorted(codes[zone]))} |\n" for zone in sorted(codes))


if __name__ == "__main__":
    rows = [
        (icao, airport["iata"], airport["tz"], zone)
        for icao, airport in sorted(airportsdata.load().items())
        if (zone := right_zone(airport)) != airport["tz"]
    ]
    lines = ["icao,iata,listed_timezone,timezone", *map(",".join, rows), ""]
    ZONE_CORRECTIONS.write_text("\n".join(lines), encoding="utf-8")
    print(manual_table(rows))
