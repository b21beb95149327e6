"""What a header, or a row of units, says about a column's values: their unit, their currency or their time zone."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from .columns import Column
from .findings import CellError
from .languages import HOURS, MINUTES, THOUSANDS
from .numbers import CURRENCY_CODES, CURRENCY_SIGNS

LOCAL = "local"
SET_TIME_ZONE = (
    'Set tables.time_zone to the zone of all the times, such as "America/New_York" or "UTC", or to "local" if each is '
    "its station's own"
)

_SCALES: dict[str, float] = {
    **dict.fromkeys(("k", "000", "000s", "1000", "1000s", "x1000", "thousand", "thousands", "thou", "tsd", "ths"), 1e3),
    **dict.fromkeys(THOUSANDS, 1e3),
    **dict.fromkeys(("mn", "mm", "mio", "mln", "mil", "million", "millions", "000000", "1000000"), 1e6),
    **dict.fromkeys(("bn", "billion", "billions"), 1e9),
    **dict.fromkeys(("hundred", "hundreds", "00s", "100s", "x100"), 100),
    **dict.fromkeys(("lakh", "lakhs"), 1e5),
    **dict.fromkeys(("crore", "crores"), 1e7),
}
_MINUTES = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("min", "mins", "minute", "minutes", *MINUTES), 1),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "hourly", "bh", "fh", *HOURS), 60),
    **dict.fromkeys(("d", "day", "days", "daily"), 1440),
    **dict.fromkeys(("wk", "week", "weeks", "weekly"), 10_080),
}
_KILOMETRES = {
    **dict.fromkeys(("km", "kms", "kilometres", "kilometers"), 1),
    **dict.fromkeys(("nm", "nmi", "nautical"), 1.852),
    **dict.fromkeys(("mi", "sm", "mile", "miles"), 1.609344),
}
_CENTS = dict.fromkeys(("cent", "cents", "ct", "pence", "¢"), 0.01)
_PERCENT: dict[str, float] = dict.fromkeys(("%", "percent", "pct"), 0.01)
# Units that no column has, and that no factor would turn into one.
_FOREIGN = {
    *("month", "months", "monthly", "year", "years", "yearly", "annual", "annually", "annum", "season", "quarter"),
    *("ask", "asm", "rpk", "rpm", "rad", "radians", "metres", "meters", "ft", "feet", "kg", "tonnes", "tons", "return"),
}
_SPANS = {"day", "week", "month", "year", "season", "quarter"}
_POWER = re.compile(r"x10+|1e\d|10[369]|10+s?")
_PER = re.compile(r"(?:\bper |/ ?)(seat|pax|passenger)")
_PLAIN = {"pax", "passengers", "seats", "count", "number", "aircraft", "units", "deg", "degrees", "hh", "hhmm", "24h"}
_SIGN = rf"{CURRENCY_CODES}|EUROS?|DOLLARS?|RMB|KR|ZŁ|KČ|(?:US|AU?|CA?|NZ|S|HK|R|NT)?\$|[{CURRENCY_SIGNS}]"
_MONEY = re.compile(rf"(?P<before>[kmt])??(?P<sign>{_SIGN})(?P<after>k|m|mn|bn|000s?)?", re.IGNORECASE)
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt|zulu|z)(?![a-z])(?: ?([+-]) ?(\d\d?):?(\d\d)?)?")
_LOCAL = re.compile(r"(?<![a-z])(?:local|lt|lcl|loc|l)(?![a-z])")
_OTHER_ZONE = re.compile(
    r"\b(?:[a-z]{1,2}[sd]t|[cew]et|[ecmp]t|msk|hkt|sgt|eastern|central|mountain|pacific|base|home|hub)\b"
    r"|\b(?:africa|america|asia|australia|europe)/|\b(?!local|block|the|of)[a-z]{3,} time\b"
)
_NOT_A_ZONE = re.compile(r"\b(?:std|sta|dst|est\.|last|list|(?:scheduled|planned|departure|arrival|gate|clock) time)")
_HOURS_AND_MINUTES = re.compile(r"(?<![a-z])h{1,3}([:., ]?)mm(?![a-z])")
_FROM_SUNDAY = re.compile(r"1 ?[=:] ?su|su\w* ?[=:] ?1|0 ?[=:] ?mo|mo\w* ?[=:] ?0|^sun\w* ?(?:-|to|first)|^smtwtfs")


@dataclass(frozen=True)
class Unit:
    factor: float = 1  # from the header's unit to the column's own
    currency: str | None = None
    zone: int | str | None = None  # minutes ahead of UTC, LOCAL, or an IANA name
    digits: Literal["hhmm", "hh.mm", "plain"] | None = None  # of a duration: what the header says that 0130 or 1.30 is

    def __str__(self) -> str:
        if isinstance(self.zone, int):
            return f"UTC{'+' if self.zone > 0 else '-'}{abs(self.zone) / 60:g}" if self.zone else "UTC"
        if self.digits in ("hhmm", "hh.mm"):
            return self.digits
        return self.zone or ("" if self.factor == 1 else f"multiplied by {self.factor:,.10g}")


def words_of(text: str) -> list[str]:
    """`kEUR` and `'000` are one word each."""
    text = re.sub(r"(?<=\d)[,.' ](?=000)", "", unicodedata.normalize("NFKC", text).casefold())
    return re.findall(rf"(?:[^\W_]|[{CURRENCY_SIGNS}¢])+|%", text)


def is_unit(word: str) -> bool:
    known = (_SCALES, _MINUTES, _KILOMETRES, _CENTS, _PERCENT, _FOREIGN, ("m", "per", "in", "hhmm", "hmm"))
    return any(word in words for words in known) or bool(_MONEY.fullmatch(word) or _POWER.fullmatch(word))


def names_a_unit(text: str, column: Column) -> bool:
    if column.kind == "clock":
        return bool(_UTC.search(text.casefold()) or _LOCAL.search(text.casefold()) or _PLAIN & {*words_of(text)})
    return column.is_numeric and any(is_unit(word) or word in _PLAIN for word in words_of(text))


def read_unit(note: str, column: Column) -> Unit:
    """Words that are no unit are the user's own remark. A unit that cannot be converted is refused."""
    if not note:
        return Unit()
    is_duration = column.unit in ("minutes", "hours") or column.name == "block_time"
    if is_duration and (packed := _HOURS_AND_MINUTES.search(note.casefold())):
        return Unit(digits="hh.mm" if packed[1] in (".", ",") else "hhmm")
    if column.name == "block_time":
        factors = {_MINUTES[word] for word in words_of(note) if word in _MINUTES}
        return Unit(factors.pop(), digits="plain") if len(factors) == 1 else Unit()
    if column.is_numeric:
        return _quantity(note, column)
    text = note.casefold().replace("\u2212", "-")
    if column.kind == "days" and (_FROM_SUNDAY.search(text) or re.search(r"per week|/ ?w(ee)?k|weekly", text)):
        raise CellError("does not number the days from 1 for Monday", "Write days as 1234567 or Mon/Wed; 1 is Monday")
    return Unit(zone=zone_named(text, column.kind == "clock")) if column.kind in ("clock", "days", "date") else Unit()


def zone_named(text: str, strictly: bool = False) -> int | str | None:
    utc, local = _UTC.search(text), _LOCAL.search(text)
    if utc and not local:
        return int(f"{utc[1] or '+'}1") * (int(utc[2] or 0) * 60 + int(utc[3] or 0))
    if strictly and (utc or (not local and names_other_zone(text))):
        raise CellError("names a time zone that is not read", SET_TIME_ZONE)
    return LOCAL if local and not utc else None


def names_other_zone(text: str) -> bool:
    return bool(_OTHER_ZONE.search(_NOT_A_ZONE.sub("", text)))


def _quantity(note: str, column: Column) -> Unit:
    words, currency = [], None
    if column.unit in ("minutes", "hours"):
        note = note.replace("Std.", "h")  # German hours; without the point it may be "standard"
    note = re.sub(r"\bk(?=[A-Z]{3}\b)", "k ", note)  # thousands of any currency
    for word in words_of(
        re.sub(r"(?i)h?h:mm(:ss)?|(?<=[a-z])'s\b|\b100 ?%|\bmin\.? (?=[a-z]{4})", "", note).replace("/", " per ")
    ):
        if money := _MONEY.fullmatch(word):
            currency = money["sign"].upper()
            words += [scale.replace("t", "k") for scale in (money["before"], money["after"]) if scale]
        else:
            words.append(word)
    if "nautical" in words:
        words = [word for word in words if not word.startswith("mi")]
    if column.unit not in ("minutes", "hours"):  # "last year" and "this week" are remarks
        words = [word for before, word in pairwise(["", *words]) if word not in (*_SPANS, *HOURS) or before == "per"]
    if column.kind == "whole" and column.unit != "minutes":  # letters there are cabins: "C/M"
        words = [word for word in words if len(word) > 1 or word in "k%"]
    factors = _factors(column, "per" in words)
    if any(is_unit(word) and word not in (*factors, "per", "in") for word in words) or (
        column.unit == "money" and column.name != "fare" and _PER.search(note.casefold())
    ):
        raise CellError("is in a unit that cannot be converted", f"Convert the values and head them {column.name}")
    scales = {factors[word] for word in words if word in factors and word in (*_SCALES, "m")}
    units = {factors[word] for word in words if word in factors and word not in (*_SCALES, "m")}
    if len(scales) > 1 or len(units) > 1:
        raise CellError("names two units", f"Convert the values and head them {column.name}")
    factor = min(scales, default=1) * min(units, default=1)
    return Unit(factor, currency if column.unit == "money" else None, digits="plain" if units else None)


def _factors(column: Column, is_rate: bool) -> dict[str, float]:
    """What each word that the column can be given in multiplies its values by."""
    match column.unit:
        case "minutes" | "hours":
            return {word: minutes / (60 if column.unit == "hours" else 1) for word, minutes in _MINUTES.items()}
        case "km":
            return _SCALES | _KILOMETRES
        case "share":
            return _PERCENT
        case "money":
            period = {"cost_per_block_hour": 60, "cost_per_aircraft": 10_080}.get(column.name, 0)
            # An hourly cost has no daily one, and a weekly cost no hourly one: both depend on the flying.
            rates = {
                word: period / minutes
                for word, minutes in _MINUTES.items()
                if period and (minutes <= 60) == (period == 60) and (is_rate or minutes == period or word == "daily")
            }
            return _SCALES | _CENTS | {"m": 1e6} | rates
    return _SCALES | ({"d": 1.0, "day": 1.0, "daily": 1.0} if column.name.startswith("demand") else {})
