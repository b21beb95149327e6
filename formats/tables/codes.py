"""Flight, fleet and station codes: text, matched whatever the letter case, spaces and leading zeros."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache

from ...schemas.settings import SsimSettings, TableSettings
from .findings import CellError

_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_DIGIT_IN_CARRIER = re.compile(r"^([A-Z]\d)(?=0\d{3}[A-Z]?$)")
_DESIGNATOR = re.compile(r"([A-Z]{2,3}|[A-Z]\d|\d[A-Z])\*?[ -]?(\d{1,5}[A-Z]?)")
_BARE_NUMBER = re.compile(r"\d{1,5}[A-Za-z]?")
_CARRIER = re.compile(r"(?!\d+$)[A-Za-z0-9]{2,3}")
_EXCEL_WHOLE = re.compile(r"(\d+)[.,]0+")
_EXCEL_POWER = re.compile(r"\d([.,]\d+)?E\+\d{2}")
_LOOKS_LIKE_POWER = re.compile(r"\d{1,4}E\d{1,2}")
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")

SURFACE_SERVICES = {"U", "V"}
SURFACE_TYPES = {"BUS", "RFS", "TRN", "TRS", "ICE", "TGV", "THS", "LCH", "LMO", "HOV"}  # IATA's codes for no aircraft
CODE_SHARE_DISCLOSURES = {"L", "Z"}  # S and X are wet leases, which are the airline's own to plan
BY_SURFACE = "of buses, trains and trucks"


def read_code(cell: object) -> str:
    """The code as spelt, less what a spreadsheet did to it by taking it for a number."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float | Decimal):
        raise CellError("is not a code", "Format the column as text, and type the code again")
    text = str(cell)
    if "\n" in text:
        raise CellError("holds a line break", "Keep the code on one line")
    if _EXCEL_ERROR.fullmatch(text):
        raise CellError("is a spreadsheet error", "Mend the formula")
    if whole := _EXCEL_WHOLE.fullmatch(text):
        return whole[1]
    if _EXCEL_POWER.fullmatch(text):
        return str(int(Decimal(text.replace(",", "."))))
    return unicodedata.normalize("NFC", text)


@lru_cache(maxsize=1 << 16)
def code_key(code: str) -> str:
    """What two spellings of one code have in common."""
    return "".join(_LEADING_ZEROS.sub("", unicodedata.normalize("NFKC", code).upper()).split())


@lru_cache(maxsize=1 << 16)
def flight_key(code: str) -> str:
    """As `code_key`, but knowing that U20123 is flight 123 of carrier U2."""
    return code_key(_DIGIT_IN_CARRIER.sub(r"\1 ", code.upper()))


def split_flight(code: str) -> tuple[str | None, str]:
    """The airline, if the code has one, and the number."""
    match = _DESIGNATOR.fullmatch(code.upper())
    return (match[1], match[2]) if match else (None, code)


def joined_flight(airline: str | None, number: str) -> str:
    """With the airline in front, unless the number has one already or the airline is a name."""
    airline = airline and unicodedata.normalize("NFKC", airline).rstrip(".*")
    if airline and _BARE_NUMBER.fullmatch(number) and _CARRIER.fullmatch(airline):
        return airline + (number.lstrip("0") or number)
    return number


def carrier_key(code: str) -> str:
    """Of an airline's code or name, or of one of its flights."""
    plain = unicodedata.normalize("NFKC", code).upper()
    return re.sub(r"\W", "", split_flight(plain)[0] or plain)


def plans_surface(chosen: SsimSettings | TableSettings) -> bool:
    """Such legs need no aircraft, so they are planned only where the settings ask for them by name."""
    return bool(
        SURFACE_SERVICES & {*map(code_key, chosen.service_types)}
        or SURFACE_TYPES & {*map(code_key, chosen.aircraft_types)}
    )


class CodeBook:
    """Finds the one spelling of a code that the output keeps."""

    def __init__(self, codes: Iterable[str], key: Callable[[str], str] = code_key) -> None:
        self._key = key
        self._spellings = {key(code): code for code in codes}
        self.codes = tuple(self._spellings.values())
        for code in self.codes:
            if _LOOKS_LIKE_POWER.fullmatch(code.upper()):  # a spreadsheet turns 7E7 into 70000000
                self.add_alias(str(int(Decimal(code))), code)

    def add_alias(self, alias: str, code: str) -> None:
        self._spellings.setdefault(self._key(alias), code)

    def find(self, code: str) -> str | None:
        return self._spellings.get(self._key(code))
