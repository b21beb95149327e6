"""Times of day, as people and spreadsheets write them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from ...schemas.table import DAY_MINUTES
from .dates import read_date
from .findings import CellError

_TIME = re.compile(
    r"(?:(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?|(?= ?[ap]))|(?P<packed>\d{1,4}))"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?)? ?(?:\(?(?P<days>[+-] ?\d)d?\)?)?"
)
_ZONED = re.compile(r"(.*\d) ?(?:z|(?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d))( ?[+-]\d)?")
_NAMED_ZONE = re.compile(
    r"(?P<time>.*?\d(?: ?[ap]\.?m\.?(?![a-z])| ?[ap](?= ))?(?: ?\(?[+-]\d\)?)?) ?[(\[]?"
    r"(?:(?:utc|gmt)(?P<shift>(?:[+-]| [+-](?=.*[)\]])) ?\d[\d:]*)?"
    r"|(?P<name>[a-z]+/[a-z_/-]+|(?![ap]m)[a-z]{1,4}t|l|local|msk|wib|wita))"
    r"[)\]]?(?P<days> ?\(?[+-]\d\)?)?"
)
_DURATION = re.compile(r"(?:pt)?(\d{1,3}) ?(?::|h(?:rs?|ours?)?|std\.?) ?(?:([0-5]?\d) ?(?:m|mins?\.?|:00)?)?")
_DATED = re.compile(r"(.{6,}?)[ t](\d{1,2}:\d\d.*)")
_FRACTION = re.compile(r"0[.,]\d+|1[.,]\d{3,}")
_DOTTED = re.compile(r"(?:\d\d|[1-9])\.[0-5]\d")
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)
FARTHEST_ZONE = 15 * 60


@dataclass(frozen=True)
class Clock:
    minutes: int  # after midnight; 24:00 is 1440
    days_later: int | None = None  # the +1 of 06:35+1
    day: date | None = None
    utc_offset: int | None = None  # minutes ahead, where the cell itself says so
    zone: str | None = None  # a name in the cell, such as CST, whose meaning may depend on the station

    def __str__(self) -> str:
        return f"{self.minutes // 60:02}:{self.minutes % 60:02}"


def is_dotted_time(text: str) -> bool:
    return bool(_DOTTED.fullmatch(text))


def read_clock(cell: object, date_order: str | None = None, dotted: bool = False) -> Clock:
    """`dotted` says that the table writes times as 7.05, so that 0.25 is 00:25 and not a quarter of a day."""
    if isinstance(cell, datetime | time) and (ahead := cell.utcoffset()) is not None:
        return replace(read_clock(cell.replace(tzinfo=None)), utc_offset=ahead // timedelta(minutes=1))
    if isinstance(cell, datetime):
        if cell.year <= 1900:  # how a spreadsheet keeps a time alone
            return _from_days(max(cell - _EXCEL_DAY_ZERO, cell - datetime.combine(cell, time())) / timedelta(1))
        return Clock(read_clock(cell.time()).minutes, day=cell.date())
    if isinstance(cell, time):
        return Clock(round(cell.hour * 60 + cell.minute + cell.second / 60))
    if isinstance(cell, timedelta):
        return _from_days(cell / timedelta(1))
    if isinstance(cell, float) and not cell.is_integer():
        return _from_days(cell)
    text = str(int(cell)) if isinstance(cell, float) else str(cell)
    text = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-").replace("\u2013", "-")
    if _FRACTION.fullmatch(text) and not (dotted and len(text) == 4):
        return _from_days(float(text.replace(",", ".")))
    if named := _NAMED_ZONE.fullmatch(text):
        if named["days"] and named["days"][0] == " " and "(" not in text and not (named["name"] or named["shift"]):
            raise CellError("is ambiguous: an offset from UTC, or a day", "Write 06:35 (UTC+1), or 06:35+1 UTC")
        clock = read_clock(named["time"] + (named["days"] or ""), date_order, dotted)
        if named["name"]:
            return replace(clock, zone=named["name"].upper())
        if len(ahead := offsets_meant(named["shift"] or "0")) == 1:
            return replace(clock, utc_offset=ahead.pop())
    if zoned := _ZONED.fullmatch(text):
        clock = read_clock(zoned[1] + (zoned[5] or ""), date_order, dotted)
        ahead = int(f"{zoned['sign']}1") * (int(zoned["hours"]) * 60 + int(zoned["minutes"])) if zoned["sign"] else 0
        if abs(ahead) <= FARTHEST_ZONE and (clock.day or zoned["sign"] != "-"):  # 10:00-13:00 is no offset
            return replace(clock, utc_offset=ahead)
    if dated := _DATED.fullmatch(text):
        day, clock = read_date(dated[1], date_order), _from_text(dated[2])
        if day.year <= 1900:
            return read_clock(datetime.combine(day, time()) + timedelta(minutes=clock.minutes))
        return Clock(clock.minutes, clock.days_later, day)
    return _from_text(re.sub(r"(?<=\d\d) ?(h|hs|hrs|uhr)$|\.0$", "", text))


def offsets_meant(text: str) -> set[int]:
    """The minutes ahead of UTC that `+2`, `UTC-03:30`, `5.5` or `-0500` may be. A bare 300 may be either."""
    match = re.fullmatch(r"(?:utc|gmt)? ?([+-]?) ?(?:(\d\d?):([0-5]\d)|(\d{1,4})([.,]\d+)?)", text.strip().lower())
    if not match:
        return set()
    if match[2]:
        meant = {int(match[2]) * 60 + int(match[3])}
    elif (number := int(match[4])) <= FARTHEST_ZONE // 60 and len(match[4]) <= 2:
        meant = {round(60 * (number + float("0" + (match[5] or "").replace(",", "."))))}
    else:
        meant = {number // 100 * 60 + number % 100} if number % 100 < 60 and len(match[4]) > 2 else set()
        meant |= set() if len(match[4]) == 4 else {number}
    return {-each if match[1] == "-" else each for each in meant if each % 15 == 0 and each <= FARTHEST_ZONE}


def read_duration(cell: object, digits: str | None = None) -> int | None:
    """The minutes of `1:30`, `1h30` or a spreadsheet's time, or None for a plain number.

    `digits` is what the header says of plain numbers. An hour and a half is 0130 in `hhmm`, and 1.30 in `hh.mm`.
    """
    if isinstance(cell, timedelta):
        return round(cell / timedelta(minutes=1))
    if isinstance(cell, time | datetime):
        clock = read_clock(cell)
        return clock.minutes + (clock.days_later or 0) * DAY_MINUTES
    text = str(cell).lower()
    if (match := _DURATION.fullmatch(text)) and not text.endswith(":"):
        return int(match[1]) * 60 + int(match[2] or 0)
    if digits == "hhmm" and re.fullmatch(r"0[.,]\d{3,}", text):
        return _from_days(float(text.replace(",", "."))).minutes
    if digits == "hh.mm" and (match := re.fullmatch(r"(\d+)(?:[.,]([0-5]\d?))?", text)):
        return int(match[1]) * 60 + int((match[2] or "0").ljust(2, "0"))
    if (
        digits == "hhmm"
        and (match := re.fullmatch(r"(\d*?)([0-5]?\d)(?:\.0)?", text))
        and (len(match[2]) == 2 or not match[1])
    ):
        return int(match[1] or 0) * 60 + int(match[2])
    if digits in ("hhmm", "hh.mm"):
        raise CellError(f"is not hours and minutes, as its header says ({digits})", "Write it as 1:30")
    return None


def _not_a_time() -> CellError:
    return CellError("is not a time of day in whole minutes", "Write it as 07:05, or as 06:35+1 for the next day")


def _from_days(days: float) -> Clock:
    minutes = days * DAY_MINUTES
    if not 0 <= days < 3 or abs(minutes - round(minutes)) > 0.1:
        raise _not_a_time()
    if round(minutes) <= DAY_MINUTES:
        return Clock(round(minutes))
    days_later, minute = divmod(round(minutes), DAY_MINUTES)
    return Clock(minute, days_later)


def _from_text(text: str) -> Clock:
    match = _TIME.fullmatch(text)
    if not match or int(match["second"] or 0):
        raise _not_a_time()
    if match["packed"]:
        hour, minute = divmod(int(match["packed"]), 100)
    else:
        hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if match["half"]:
        if not 1 <= hour <= 12:
            raise _not_a_time()
        hour = hour % 12 + 12 * (match["half"] == "p")
    if minute > 59 or hour * 60 + minute > DAY_MINUTES:
        raise _not_a_time()
    return Clock(hour * 60 + minute, int(match["days"].replace(" ", "")) if match["days"] else None)
