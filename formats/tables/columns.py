"""The tables that a user writes: their columns, and the other headers that each goes by."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from ...schemas.table import WEEK_MINUTES
from .languages import folded

Kind = Literal["code", "number", "whole", "degrees", "clock", "days", "date", "period", "remark"]
LARGEST_NUMBER = 1e12
IGNORE = "ignore"  # under [columns.TABLE], the headers to pass over


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: Kind
    synonyms: str = ""  # separated by commas; two of them in one header are refused
    required: bool = True
    least: float = 0
    most: float = LARGEST_NUMBER
    exported_as: str = ""  # the headers of exports, which often have several of them: the best first

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole", "degrees")

    @property
    def unit(self) -> str:
        if "cost" in self.name or self.name in ("fare", "penalty"):
            return "money"
        return "share" if self.name == "rate" else self.name.rpartition("_")[2]


def _optional(
    name: str, kind: Kind, synonyms: str = "", least: float = 0, most: float = LARGEST_NUMBER, exported_as: str = ""
) -> Column:
    return Column(name, kind, synonyms, False, least, most, exported_as)


def header_key(header: object) -> str:
    """A header without its letter case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", folded(header))


def _each(firsts: str, lasts: str) -> str:
    """Every first word before every last one."""
    return ", ".join(f"{first} {last}" for last in lasts.split(",") for first in firsts.split(","))


_LEAVING, _LANDING = "departure, dep, dept, dpt, depart, departing", "arrival, arr, arvl, arv, arrv, arrive, arriving"
_PLACE = (
    "airport code, airport iata, iata, airport, apt, arp, ap, station, stn, sta, port, port code, code, icao, city code"
)
_DAY_CHANGE = "day offset, day change, date change, date variation, day variation, date offset, day shift, day diff"
_ZONE = "utc offset, utc variation, utc var, utc diff, gmt offset, time variation, time zone, tz"
_AIRCRAFT_TYPE = "equipment, equip, eqp, eqpt, eqt, aircraft type, ac type, fleet type, subfleet"
_EXPORTED_TYPE = (
    "specific aircraft code, specific acft, inpacft, equipment code, equipment type, equip code, equip type, "
    "aircraft code, aircraft type code, acft type, acft, general aircraft code, general acft, genacft"
)
_FLIGHT = Column(
    "flight",
    "code",
    "flight number, flight no, flight nr, flight num, flt, flt no, flight designator",
    exported_as="flt num, flt nbr, flt number, flt desg, flight no 1, flight code, flight iata, fl num, mkt flight, "
    "marketing flight, marketing flight number, mkt carrier fl num, flight number marketing airline, service number, "
    "flight number reporting airline, op carrier fl num, flight number operating airline, number",
)
_ORIGIN = Column(
    "origin",
    "code",
    "from, orig, org, departure station, departure airport, dep station, dep airport, dep stn",
    exported_as=f"{_each(f'origin, orig, from, {_LEAVING}', _PLACE)}, adep, board point, ori",
)
_DESTINATION = Column(
    "destination",
    "code",
    "to, dest, dst, arrival station, arrival airport, arr station, arr airport, arr stn",
    exported_as=f"{_each(f'destination, dest, to, {_LANDING}', _PLACE)}, ades, off point, des",
)
_FLEET = Column("fleet", "code", f"{_AIRCRAFT_TYPE}, type, fleet name", exported_as=_EXPORTED_TYPE)
_STATION = Column("station", "code", "airport, station code, airport code, stn, base, maintenance station")
_TURN = Column(
    "turn_minutes",
    "whole",
    "turn, turn time, turnaround, turnaround minutes, min turn",
    most=WEEK_MINUTES,
    exported_as="turnaround time, min turn time, minimum turn, minimum turn time, min ground time, mgt",
)
_DATE = _optional(
    "date",
    "date",
    "flight date, departure date, dep date",
    exported_as="fl date, flt date, operating date, travel date",
)
_DAY_NAMES = "dow, weekday, day of week, days of week, days of operation, operating days, op days"
_EXPORTED_DAYS = (
    "days of op, days of ops, day of operation, doop, doo, ops days, operation days, operational days, operates, "
    "weekdays, day pattern, pattern, dep days, departure days, dep day, departure day, days operated, traffic days"
)
_DAY = _optional("day", "days", f"days, {_DAY_NAMES}", exported_as=_EXPORTED_DAYS)
_LEG = (_FLIGHT, _ORIGIN, _DAY, _DATE)
_DEMAND = Column("demand", "number", "pax, passengers, mean demand", exported_as="unconstrained demand, forecast")
_FARE = Column("fare", "number", "average fare, avg fare", exported_as="mean fare, price")

USER_TABLES: dict[str, tuple[Column, ...]] = {
    "schedule": (
        _FLIGHT,
        _ORIGIN,
        _DESTINATION,
        _optional(
            "days",
            "days",
            f"day, {_DAY_NAMES}",
            exported_as=f"{_EXPORTED_DAYS}, flight days, frequency, freq, flight frequency",
        ),
        _DATE,
        Column(
            "departure",
            "clock",
            "std, dep, departs, depart, departure time, dep time",
            exported_as=f"{_each(_LEAVING, 'time, tim, tm, datetime')}, dept, sobt, leave, leaves, time of departure",
        ),
        Column(
            "arrival",
            "clock",
            "sta, arr, arrives, arrive, arrival time, arr time",
            exported_as=f"{_each(_LANDING, 'time, tim, tm, datetime')}, arvl, sibt, time of arrival",
        ),
        _optional(
            "arrival_day_offset",
            "whole",
            "day offset, arr day offset, arrival offset, day change",
            -2,
            6,
            exported_as=f"adc, {_each(_LANDING, _DAY_CHANGE)}",
        ),
        _optional("current_fleet", "code", f"fleet, aircraft, ac, {_AIRCRAFT_TYPE}", exported_as=_EXPORTED_TYPE),
        _optional("departure_utc_offset_minutes", "whole", least=-15 * 60, most=15 * 60),
        _optional("arrival_utc_offset_minutes", "whole", least=-15 * 60, most=15 * 60),
    ),
    "fleets": (
        _FLEET,
        Column("seats", "whole", "capacity, seat count", most=10_000, exported_as="total seats"),
        Column("aircraft", "whole", "count, aircraft count, number of aircraft, fleet size, tails", most=100_000),
        Column("cost_per_block_hour", "number", "block hour cost, cost per hour, hourly cost, cost per bh"),
        _TURN,
        _optional("cost_per_departure", "number", "departure cost, cost per cycle, cost per leg"),
        _optional("range_km", "number", "range, max range, max range km", least=1),
        _optional("iata_type", "code", "iata, iata code"),
        _optional("cabin", "code", exported_as="cabin configuration, aircraft configuration, configuration, config"),
        _optional("cost_per_aircraft", "number"),
        _optional("duration_minutes", "whole", most=WEEK_MINUTES, exported_as="check duration, duration"),
        _optional("max_elapsed_hours", "number", least=0.01, most=168, exported_as="max elapsed"),
        _optional("max_flying_hours", "number", least=0.01, exported_as="max flying"),
        _optional("max_cycles", "whole", least=1, most=100_000),
    ),
    "maintenance": (_FLEET, _STATION),
    "demand": (
        *_LEG,
        _DEMAND,
        _FARE,
        _optional("demand_stdev", "number", "stdev, std dev, demand sd, demand std, standard deviation"),
    ),
    "costs": (*_LEG, _FLEET, Column("cost", "number", "leg cost, total cost", least=-LARGEST_NUMBER)),
    "restrictions": (_FLEET, _STATION, _optional("penalty", "number", least=-LARGEST_NUMBER)),
    "stations": (
        replace(_STATION, synonyms=f"{_STATION.synonyms}, code, iata"),
        _optional("timezone", "code", "tz"),
        _optional("latitude", "degrees", "lat", -90, 90),
        _optional("longitude", "degrees", "lon, long, lng", -180, 180),
        _optional("maintenance_slots", "whole", "slots, hangar slots", most=100_000),
    ),
    "locks": (*_LEG, _FLEET),
    "turns": (_STATION, replace(_FLEET, required=False), _TURN),
    "optional": (*_LEG, _optional("cancel_cost", "number", "cancellation cost, cost", least=-LARGEST_NUMBER)),
    "itineraries": (
        _optional(
            "itinerary",
            "code",
            exported_as=f"{_each('itinerary, itin, path', 'id, no, nr, number, name')}, itin, id, name, product",
        ),
        replace(_ORIGIN, required=False),
        Column("flights", "code", exported_as="flight numbers, flight sequence, flight, flight number, path, legs"),
        _DAY,
        _DATE,
        _DEMAND,
        _FARE,
        replace(_DESTINATION, required=False),
        _optional("fare_class", "code", exported_as="booking class, class, rbd, cabin"),
    ),
    "recapture": (
        Column("from_itinerary", "code", "from, from itin, from id"),
        Column("to_itinerary", "code", "to, to itin, to id"),
        Column("rate", "number", "recapture rate, recapture", most=1),
    ),
}

# The columns below shape the rows as they are read, and are not part of the case that results.
_VALIDITY = "effective, eff, valid, validity, period, operating, operates, season, available"
PERIOD_COLUMNS = (
    _optional(
        "effective_from",
        "period",
        exported_as=f"{_each(_VALIDITY, 'from, from date, start, start date, begin')}, effective date, eff date, "
        "eff dt, from date, date from, start date, begin date, first date, effective, eff",
    ),
    _optional(
        "effective_to",
        "period",
        exported_as=f"{_each(_VALIDITY, 'to, to date, until, till, thru, through, end, end date')}, "
        f"{_each('discontinue, discontinued, disc, dis, expiry, expiration', 'date, dt')}, to date, date to, end date, "
        "last date, discontinue, discontinued, until, expires",
    ),
    _optional("valid_dates", "period", exported_as="period of operation, period of validity, validity period"),
    _optional("except_dates", "period", exported_as="excluded dates, exception dates, not operating, does not operate"),
    _optional("season", "remark", exported_as="iata season, season code"),
    _optional("week_of", "period", exported_as="week commencing, week starting, week beginning, week start"),
)
_AIRLINE = _optional(
    "airline",
    "code",
    exported_as="airline code, carrier code, airline iata, carrier iata, airline designator, mkt al, "
    "mkt unique carrier, mkt carrier, marketing carrier, marketing carrier code, marketing airline, "
    "iata code marketing airline, "
    "published carrier, published carrier code, carrier 1, carrier, unique carrier, reporting airline, "
    "iata code reporting airline, aln, al, cxr",
)
_CARRIER_WORDS = "carrier code, airline code, unique carrier, carrier, airline, al"
_OPERATOR = _optional(
    "operating_carrier",
    "code",
    exported_as=f"{_each('operating, op, oper, opr', _CARRIER_WORDS)}, "
    "iata code operating airline, operator, operated by, operating flight, operating flight number, "
    "code share of, duplicate of, prime flight",
)
_SUFFIX = _optional("flight_suffix", "code", exported_as="operational suffix, op suffix, fltsuffx, suffix")
_CURRENCY = _optional("currency", "code", exported_as="currency code, ccy, curr, cur")
_SCHEDULE_MARKS = (
    _optional("stops", "remark", exported_as="no of stops, number of stops, num stops, stop count, stop, via"),
    _optional(
        "code_share",
        "remark",
        exported_as="dup marker, duplicate, is code share, code share flag, code share indicator, code share status, "
        "code shared, is code shared, marketing only",
    ),
    _optional("operating", "remark", exported_as="operating marker, operating flag, is operating, op non op, active"),
    _optional("service_type", "remark", exported_as="svc type, service type code, service, stc"),
    _optional(
        "vehicle",
        "remark",
        exported_as="aircraft classification, mode of transport, transport mode, vehicle type, equipment category",
    ),
    _optional(
        "disclosure",
        "remark",
        exported_as=_each(
            "operating airline, operating carrier, op airline, operator, airline", "disclosure, disclosure code"
        ),
    ),
    _optional("flight_type", "remark", exported_as="record type, marketing operating, operating marketing, op mkt"),
    _optional("status", "remark", exported_as="flight status"),
    _optional("cancelled", "remark", exported_as="canceled, is cancelled, is canceled"),
    _optional("frequency_rate", "remark", exported_as="freq rate, week frequency"),
    _optional("time_mode", "remark", exported_as="time basis, time zone, tz, times"),
    _optional(
        "arrival_day",
        "remark",
        exported_as="arr flag, arr day, arrival day indicator, day indicator, day adj, date variation, "
        "next day, plus days",
    ),
    _optional("departure_day_offset", "whole", least=-1, most=6, exported_as=f"ddc, {_each(_LEAVING, _DAY_CHANGE)}"),
    _optional("arrival_date", "date", exported_as="arr date, date of arrival"),
    _optional("departure_zone", "remark", exported_as=_each(f"{_LEAVING}, origin, orig", _ZONE)),
    _optional("arrival_zone", "remark", exported_as=_each(f"{_LANDING}, destination, dest", _ZONE)),
    _optional(
        "block_time",
        "remark",
        exported_as="block, blk, blk time, block duration, sbt, crs elapsed time, elapsed time, elapsed, elaptim, "
        "flight duration, duration, flying time, flight time, travel time, journey time",
    ),
    _optional("remarks", "remark", exported_as="remark, notes, note, comments, comment"),
)


def readable_columns(table: str) -> tuple[Column, ...]:
    own = USER_TABLES[table]
    return (
        *own,
        *PERIOD_COLUMNS,
        *((_AIRLINE, _OPERATOR, _SUFFIX) if _FLIGHT in own else ()),
        *((_CURRENCY,) if any(column.unit == "money" for column in own) else ()),
        *(_SCHEDULE_MARKS if table == "schedule" else ()),
    )
