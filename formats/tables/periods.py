"""Periods of validity, as exports and printed timetables write them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from .dates import MONTHS, read_date
from .findings import CellError
from .languages import with_english_months
from .limits import MAX_CELL_CHARACTERS

_OPEN = re.compile(
    r"[-\u2013\u2014.*\u2026]*|00xxx00|0+|0000-00-00|2958465|n/?a|null|none|ufn|tfn|open([- ]ended)?|indef\w*|ongoing|"
    r"(until )?further notice|now|current|always|all year|year[- ]round|permanent"
)
_NO_YEAR = re.compile(r"(\d\d?)[-/. ]*([a-z]{3})[a-z]*\.?|([a-z]{3})[a-z]*[-. ]*(\d\d?)|\d\d?([/.])\d\d?\.?")
_BEGINS = re.compile(r"(?:valid |operates )?(?:effective(?: from)?|eff|from|starts?|begins?|as of)\b[.:]? ?")
_ENDS = re.compile(r"(?:valid |operates )?(?:until|till|through|thru|to|ends?|discontinued?|disc?)\b[.:]? ?")
_BETWEEN = re.compile(r" ?(?:[-\u2013\u2014/~]|\.\.|\b(?:to|until|till|through|thru)\b) ?| ")
_LEAP_YEAR = 2000


@dataclass(frozen=True)
class Period:
    first: date = date.min
    last: date = date.max

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last


def read_period(first: object, last: object, order: str | None, week: date) -> Period:
    """A blank is an open end. A date without a year is taken to be of the season around the week."""
    (start, start_has_year), (end, end_has_year) = _end(first, order), _end(last, order)
    if end == date(1999, 12, 31) and week.year > 1999:  # how 31DEC99 reads
        end = None
    if start and not start_has_year:
        latest = end if end and end_has_year else week + timedelta(6 if end else 183)
        start = max(day for day in _in_years(start, latest.year) if day <= latest)
    if end and not end_has_year:
        earliest = start or week - timedelta(183)
        end = min(day for day in _in_years(end, earliest.year) if day >= earliest)
    if start and end and end < start:
        raise CellError("ends before it begins", "Check its two dates, and tables.date_order")
    return Period(start or date.min, end or date.max)


def _in_years(day: date, year: int) -> list[date]:
    years = range(max(year - 1, date.min.year), min(year + 1, date.max.year) + 1)
    return [date(each, day.month, 1) + timedelta(day.day - 1) for each in years]


def _end(cell: object, order: str | None) -> tuple[date | None, bool]:
    """The date, and whether it has a year."""
    text = "" if cell is None else re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", with_english_months(str(cell)).strip())
    if _OPEN.fullmatch(text):
        return None, True
    if not (match := _NO_YEAR.fullmatch(text)):
        return read_date(cell if isinstance(cell, date) else text, order), True
    if match[5]:
        return read_date(f"{text.rstrip('.')}{match[5]}{_LEAP_YEAR}", order), False
    return read_date(f"{match[1] or match[4]} {match[2] or match[3]} {_LEAP_YEAR}"), False


def read_periods(cell: object, order: str | None, week: date) -> list[Period]:
    """One cell: `25OCT26-27MAR27`, `from 5 Jan`, `until 3 Feb`, a single day, or several of those."""
    text = " ".join(str(cell).lower().split())
    return [_one(part.strip(), order, week) for part in re.split(r";|&| and |,(?! ?\d{4}\b(?![-/.]))", text)]


def _one(text: str, order: str | None, week: date) -> Period:
    text = re.sub(rf"^(\d\d?) ?[-\u2013] ?(\d\d? ((?:{'|'.join(MONTHS)}).*))", r"\1 \3 - \2", text)  # 5-19 Jan
    if ends := _ENDS.match(text):
        return read_period(None, text[ends.end() :], order, week)
    begins = _BEGINS.match(text)
    text = text[begins.end() :] if begins else text
    splits = [(text[: match.start()], text[match.end() :]) for match in _BETWEEN.finditer(text[:MAX_CELL_CHARACTERS])]
    faults = []
    for first, last in [(text, None if begins else text), *splits]:
        try:
            return read_period(first, last, order, week)
        except CellError as error:
            faults.append(error)
    telling = [fault for fault in faults if fault.message != "is not a date"]
    raise telling[0] if telling else CellError("is not a period", "Write it as 2026-10-25 to 2027-03-27")


def read_season(cell: object) -> Period | None:
    """IATA's summer, as S27, begins on the last Sunday of March, and its winter on the last Sunday of October."""
    match = re.fullmatch(r"n?(s|w|summer|winter) ?(?:20)?(\d\d)(?:[-/]\d+)?", str(cell).lower())
    if not match:
        return None
    year = 2000 + int(match[2])
    ends = (date(year, 3, 31), date(year, 10, 31), date(year + 1, 3, 31))
    first, after = (day - timedelta(day.isoweekday() % 7) for day in (ends[:2] if match[1][0] == "s" else ends[1:]))
    return Period(first, after - timedelta(1))


def looks_like_dates(cell: object) -> bool:
    """Loosely, and never a bare number."""
    months = "|".join(MONTHS)
    pattern = rf"\d[-/. ]?({months})|\b({months})[a-z]*\.? ?\d|\d[-/.]\d\d?[-/.]\d\d|^(19|20)\d\d[01]\d[0-3]\d$"
    return (
        cell.year > 1900 if isinstance(cell, date) else bool(re.search(pattern, with_english_months(str(cell)[:200])))
    )


def is_period_remark(cell: object) -> bool:
    text = str(cell).lower()
    return looks_like_dates(cell) and bool(_BEGINS.match(text) or _ENDS.match(text))
