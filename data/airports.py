"""The real airports that generated cases serve. Positions and time zones come from airportsdata."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache

import airportsdata

from ..schemas.time_zones import time_zone

# A past week in which no clock changes, so one offset per airport holds all week and no new law can move it.
WEEK = date(2026, 6, 8)
EARTH_RADIUS_KM = 6371

# Each airline's hubs, in the order in which it opens them. Every fourth is a base overseas.
AIRLINES = (
    "JFK ORD LAX LHR MIA SFO IAD NRT DFW ATL SEA GRU BOS IAH DEN FRA",
    "LHR MAD FRA JFK CDG AMS FCO SIN ZRH MUC LIS JNB CPH VIE DUB GRU",
    "HKG NRT SIN LAX ICN BKK PVG LHR TPE KUL PEK SYD KIX MNL CGK DXB",
)
LARGE_MARKETS = "AKL BOG BOM DEL DOH EZE HNL IST LIM MEL MEX SCL TLV YVR YYZ"
SMALL_MARKETS = (
    "ACC ADD ADL ALA AMM ARN ATH AUH AUS BAH BCN BER BGI BLR BNE BRU BSB BUD CAI CAN CCU CHC CLT CMB CPT CTS CTU CUN "
    "DAC DAR DPS DSS DTW DUS EBB EDI FUK GIG GUA GUM GVA GYE HAN HAV HEL HKT HYD ISB JED KEF KHI KWI LAD LAS LOS MAA "
    "MAN MBJ MCO MCT MLE MRU MSP MVD MXP NAN NBO NCE NGO OPO OSL PDX PER PHL PHX PPT PRG PTY PUJ REC RUH SAN SEZ SGN "
    "SJO SJU TAS UIO VCE WAW YUL YYC"
)


@dataclass(frozen=True)
class Airport:
    code: str
    latitude: float  # radians
    longitude: float  # radians
    utc_offset: int  # minutes
    market: int  # how strongly it draws flights


@cache
def load_airports() -> dict[str, Airport]:
    markets = dict.fromkeys(SMALL_MARKETS.split(), 1) | dict.fromkeys(" ".join((*AIRLINES, LARGE_MARKETS)).split(), 3)
    return {code: find_airport(code, market) for code, market in markets.items()}


def find_airport(code: str, market: int) -> Airport:
    entry = _known_airports()[code]
    offset = time_zone(entry["tz"]).utcoffset(datetime.combine(WEEK, time())) or timedelta()
    position = math.radians(entry["lat"]), math.radians(entry["lon"])
    return Airport(code, *position, offset // timedelta(minutes=1), market)


@cache
def _known_airports() -> dict[str, airportsdata.Airport]:
    return airportsdata.load("IATA")


@cache
def distance_km(origin: Airport, destination: Airport) -> float:
    chord = math.dist(_unit_vector(origin), _unit_vector(destination))
    return 2 * EARTH_RADIUS_KM * math.asin(chord / 2)


def block_minutes(origin: Airport, destination: Airport) -> int:
    """Taxi and climb, then 850 km/h, with up to 45 km/h of westerly wind."""
    km = distance_km(origin, destination)
    eastward = math.remainder(destination.longitude - origin.longitude, math.tau)
    tailwind = 45 * eastward / math.hypot(eastward, destination.latitude - origin.latitude)
    return 5 * round((35 + 60 * km / (850 + tailwind)) / 5)


def _unit_vector(airport: Airport) -> tuple[float, float, float]:
    radius = math.cos(airport.latitude)
    return radius * math.cos(airport.longitude), radius * math.sin(airport.longitude), math.sin(airport.latitude)
