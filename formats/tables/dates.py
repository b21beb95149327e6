"""Dates, and days of the week."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

from .findings import CellError
from .languages import DAILY, INITIALS, WEEKDAY_NAMES, folded, with_english_months

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
EVERY_DAY = (1, 2, 3, 4, 5, 6, 7)

DayStyle = str  # "flags", "mixed", "from Sunday", "crosses", the days' initials, or a language

_NAMED_SETS = {
    **dict.fromkeys(("daily", "dly", "all", "every day", "everyday", *DAILY), EVERY_DAY),
    "weekdays": (1, 2, 3, 4, 5),
    "weekends": (6, 7),
}
_EXCEPT = re.compile(r"(?:daily )?(?:except|exc?\.?|x) ?(?=\d|[mtwfs][a-z])(.+)")
_RUN_TOGETHER = re.compile(r"(m|mon?)?(tue?|t(?=w|th))?(w|wed?)?(thu?|r)?(f|fri?)?(sat?)?(sun?)?")  # MWF, TuThSa
_FROM_MONDAY, _FROM_SUNDAY, _BLANKS = "mtwtfss", "smtwtfs", "x._-*· "
_DAY_BOUNDARY = re.compile(r"[ t](0?0:00(:00(\.0+)?)?( ?am)?|12:00(:00)? ?am|23:59(:59(\.\d+)?)?)(z| ?utc|\+00:00)?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{3})[a-z]*[-/., ]*(?P<year>\d{4}|\d\d)")
_NAME_THEN_DAY = re.compile(r"(?P<month>[a-z]{3})[a-z]*\.? (?P<day>\d\d?),? (?P<year>\d{4})")
_EXCEL_DAY_ZERO = date(1899, 12, 30)


def day_pattern(days: Iterable[int], blank: str = ".") -> str:
    chosen = set(days)
    return "".join(str(day) if day in chosen else blank for day in EVERY_DAY)


def day_names(days: Iterable[int]) -> str:
    chosen = sorted(set(days))
    return "daily" if len(chosen) == 7 else "/".join(WEEKDAYS[day - 1][:3].title() for day in chosen)


def _plain_days(cell: object) -> str:
    text = folded(cell).replace("\u2013", "-")
    if re.fullmatch(r"[01yn]([ ,;|/][01yn]){6}", text):
        return text[::2]
    return re.sub(r"^(\d)(\.0+)?e\+00$", r"\1", text).removesuffix(".0")


def day_style(cells: Iterable[object]) -> DayStyle | None:
    """What a whole column shows about those of its patterns that could be read in two ways."""
    texts = set(map(_plain_days, cells))
    if any(re.fullmatch(r"1[01]{1,6}|0[01]{6}", text) for text in texts):
        if not any(re.search("[2-7]|^0[01]{6}$", text) for text in texts):
            return "flags"  # and a spreadsheet may have dropped their leading zeros
        if any(re.fullmatch(r"[01]{7}", text) and text != "1000000" for text in texts):
            return "mixed"
    worded = [text for text in texts if re.search("[a-z]", text) and text not in _NAMED_SETS]
    for initials in INITIALS if any(re.search("[ljvdgz]", text) for text in worded) else ():
        if all(_in_places(text, initials) for text in worded):
            return initials
    lettered = [text for text in texts if _in_places(text, _FROM_MONDAY) != _in_places(text, _FROM_SUNDAY)]
    if lettered and all(_in_places(text, _FROM_SUNDAY) for text in lettered):
        return "from Sunday"
    crossed = [text for text in texts if re.fullmatch(r"[x._-]{7}", text) and text != "x" * 7]
    return "crosses" if crossed else _language(texts)


def _language(texts: set[str]) -> str | None:
    """The one in which all the names are days, if English is not. Do is Thursday in German and Sunday in Spanish."""
    named = sorted(text for text in texts if re.match("[a-z]{2}", text))

    def days_in(language: str | None) -> tuple[tuple[int, ...], ...] | None:
        try:
            return tuple(read_days(text, language) for text in named)
        except CellError:
            return None

    if days_in(None) is not None:
        return None
    meanings = {days: language for language in WEEKDAY_NAMES if (days := days_in(language))}
    return meanings.popitem()[1] if len(meanings) == 1 else None


def _in_places(text: str, marks: str) -> bool:
    """Seven characters, each its own day's mark or a blank."""
    return len(text) == 7 and all(mark in (own, *_BLANKS) for mark, own in zip(text, marks, strict=True))


def read_days(cell: object, style: DayStyle | None = None) -> tuple[int, ...]:
    """Days of the week in order; 1 is Monday."""
    text = _plain_days(cell)
    if text in _NAMED_SETS:
        return _NAMED_SETS[text]
    if style == "mixed" and text == "1":
        raise CellError("is ambiguous: Monday, or flags that lost their zeros", "Write Mon or Sun, or all seven flags")
    if style == "flags" and re.fullmatch(r"[01]{1,7}", text):
        text = text.zfill(7)
    if style in INITIALS and _in_places(text, style):
        days = [day for day in EVERY_DAY if text[day - 1] == style[day - 1]]
    elif style in WEEKDAY_NAMES and re.match("[a-z]{2}", text):
        spans = re.sub(r" (?:bis|au?|al|t/m) ", "-", text.replace("-feira", ""))
        days = _named_days(re.sub(r" (?:und|et|y|e|en) ", " ", spans), WEEKDAY_NAMES[style])
    elif re.fullmatch(r"[yn._-]{7}", text) or (style == "crosses" and re.fullmatch(r"[x._-]{7}", text)):
        days = [day for day in EVERY_DAY if text[day - 1] in "yx"]
    elif style == "from Sunday" and _in_places(text, _FROM_SUNDAY):
        days = [day for day in EVERY_DAY if text[day % 7] not in _BLANKS]
    elif _in_places(text, "1234567") or _in_places(text, _FROM_MONDAY):
        days = [day for day in EVERY_DAY if text[day - 1] not in _BLANKS]
    elif left_out := _EXCEPT.fullmatch(text):
        days = sorted(set(EVERY_DAY) - set(read_days(left_out[1])))
    elif re.fullmatch(r"[01]{7}", text):
        days = [day for day in EVERY_DAY if text[day - 1] == "1"]
    elif run_together := _RUN_TOGETHER.fullmatch(text):
        days = [day for day in EVERY_DAY if run_together[day]]
    elif re.fullmatch(r"[0-7 .,;/_*·-]+", text):
        days = _numbered_days(text)
    else:
        days = _named_days(text)
    if not days or len(set(days)) < len(days):
        raise _not_days()
    return tuple(sorted(days))


def _not_days() -> CellError:
    return CellError("is not a list of days", "Write it as 1234567, 1.3.5.., Daily or Mon/Wed; 1 is Monday")


def _numbered_days(text: str) -> list[int]:
    in_place = all(mark not in "1234567" or int(mark) == day for day, mark in enumerate(text.rjust(7), start=1))
    if "0" in text and not in_place and not re.fullmatch(r"0[1-7]", text):
        raise _not_days()
    spans = re.findall(r"(?<![\d-])(\d) ?- ?(\d)(?![\d-])", text)
    if any(int(last) - int(first) != 1 for first, last in spans) and not (in_place and len(text) == 7):
        raise CellError("is ambiguous: the dash could mean 'to' or 'and'", "Write every day, as in 12345 or 1...5..")
    return [int(mark) for mark in text if mark in "1234567"]


def _named_days(text: str, weekdays: Sequence[str] = WEEKDAYS) -> list[int]:
    days: list[int] = []
    for part in re.split(r"[ ,;/&+]+", re.sub(r" ?- ?| to ", "-", text).replace(" and ", " ").replace(".", "")):
        named = [_weekday(name, weekdays) for name in part.split("-")]
        if len(named) == 2:
            named = [(named[0] - 1 + step) % 7 + 1 for step in range((named[1] - named[0]) % 7 + 1)]
        days += named
    return days


def _weekday(name: str, weekdays: Sequence[str]) -> int:
    fitting = [day for day, full in enumerate(weekdays, start=1) if full.startswith(name)]
    if len(fitting) != 1:
        raise _not_days()
    return fitting[0]


def date_order_shown(text: str) -> str | None:
    """Whether the day or the month comes first, if this date can be read in one order only."""
    match = _YEAR_LAST.match(text)
    if not match:
        return None
    if match[2] == "." or int(match[1]) > 12:
        return "day-first"
    return "month-first" if int(match[3]) > 12 else None


def read_date(cell: object, order: str | None = None) -> date:
    """`order` settles dates such as 01/02/2027. Without it they are refused."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _DAY_BOUNDARY.sub("", with_english_months(str(cell))).removesuffix(".0")
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text)
    if re.fullmatch(r"[2-7]\d{4}", text):
        return _EXCEL_DAY_ZERO + timedelta(int(text))
    if (match := _YEAR_FIRST.fullmatch(text)) and len(text) >= 8:
        return _date(match[1], int(match[3]), int(match[4]))
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        order = order or date_order_shown(text)
        if order is None and first != second:
            raise CellError(
                "is ambiguous: the day or the month could come first",
                'Write it as year-month-day, or set tables.date_order to "day-first" or "month-first"',
            )
        return _date(match[4], first, second) if order == "month-first" else _date(match[4], second, first)
    if (match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text)) and match["month"] in MONTHS:
        return _date(match["year"], MONTHS.index(match["month"]) + 1, int(match["day"]))
    raise _not_a_date()


def _not_a_date() -> CellError:
    return CellError("is not a date", "Write it as year-month-day, such as 2027-03-29")


def _date(year: str, month: int, day: int) -> date:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), month, day)
    except ValueError:
        raise _not_a_date() from None
