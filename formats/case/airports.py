"""The airports of airportsdata, by the codes that timetables use for them."""

import csv
import re
from collections.abc import Collection, Mapping
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..tables.codes import code_key
from ..tables.findings import listed

# Retired codes, each with the airport that has the same site, or that took its traffic nearby in the same time zone.
SUCCESSORS = {
    "ALY": "HBE",
    "FBU": "OSL",
    "FRU": "BSZ",
    "KIV": "RMO",
    "PFN": "ECP",
    "PNH": "KTI",
    "REP": "SAI",
    "SXF": "BER",
    "THF": "BER",
    "TSE": "NQZ",
    "TXL": "BER",
}
_CITIES_NOT_LISTED = {"BAK": ("GYD",), "BUH": ("OTP", "BBU"), "DTT": ("DTW",), "EAP": ("BSL", "MLH")}
_CITIES_NOT_LISTED |= {"IZM": ("ADB",), "YEA": ("YEG",), "YMQ": ("YUL", "YMX")}
ZONE_CORRECTIONS = Path(__file__).with_name("zone_corrections.csv")
_CODE_IN_NAME = re.compile(r".{3,}\(([A-Z]{3})\)")


@cache
def _lines() -> tuple[list[str], dict[str, str]]:
    """The table's columns, and its lines by code. To parse them all would take longer than to read a small case."""
    header, *lines = (files("airportsdata") / "airports.csv").read_text(encoding="utf-8").splitlines()
    by_code = {}
    for line in lines:
        icao, iata, _ = line.split(",", 2)
        by_code[icao[1:-1]] = by_code[iata[1:-1]] = line
    return next(csv.reader([header])), by_code


@cache
def _corrected_zones() -> dict[tuple[str, str], str]:
    """By ICAO code and the wrong zone, so that a correction lapses when airportsdata changes its own."""
    _, *rows = csv.reader(ZONE_CORRECTIONS.read_text(encoding="utf-8").splitlines())
    return {(icao, listed): zone for icao, _, listed, zone in rows}


@lru_cache(maxsize=1 << 14)
def find_airport(code: str) -> Mapping[str, Any] | None:
    """By its IATA or ICAO code, alone or in brackets after a name."""
    named = _CODE_IN_NAME.fullmatch(code)
    plain = named[1] if named else "".join(code.upper().split())
    if len(plain) not in (3, 4) or (line := _lines()[1].get(plain)) is None:
        return None
    airport = dict(zip(_lines()[0], next(csv.reader([line], quoting=csv.QUOTE_NONNUMERIC)), strict=True))
    airport["tz"] = _corrected_zones().get((airport["icao"], airport["tz"]), airport["tz"])
    return airport if airport["iata" if len(plain) == 3 else "icao"] == plain else None


def successor(code: str) -> str | None:
    return None if find_airport(code) else SUCCESSORS.get(code_key(code))


@lru_cache(maxsize=1 << 16)
def station_key(code: str) -> str:
    """As `code_key`, but an airport's ICAO code is the same as its IATA code."""
    key = code_key(code)
    airport = find_airport(key) if len(key) == 4 else find_airport(code) if code.endswith(")") else None
    return airport["iata"] if airport and airport["iata"] else key


@cache
def _by_city() -> dict[str, list[str]]:
    """IATA codes by the code and the name of their city."""
    import airportsdata

    cities = {code: list(airports) for code, airports in _CITIES_NOT_LISTED.items()}
    for code, airport in airportsdata.load("IATA").items():
        cities.setdefault(code_key(airport["city"]), []).append(code)
    for code, city in airportsdata.load_iata_macs().items():
        cities[code] = cities[code_key(city["name"])] = list(city["airports"])
    return cities


def city_airports(code: str) -> list[str]:
    return _by_city().get(code_key(code), [])


def likely_airports(code: str, served: Collection[str] = ()) -> str | None:
    """Advice for a code that names a city, with the airports that the schedule has first."""
    airports = sorted(city_airports(code), key=lambda airport: airport not in served)
    return f"{code} is a city, with the airport{'s' * (len(airports) > 1)} {listed(airports)}" if airports else None
