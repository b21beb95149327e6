"""Units: that of a figure, which by the project's convention can be read from its column's name, and conversions."""

import math
import re

MONEY = "currency of the case"

# The first that matches the whole name. Numbers that only name a row, and plain counts, have no unit.
UNITS = {
    r"(.*_)?minute": "minutes after Monday 00:00 UTC",
    r".*_minutes": "minutes",
    r"(.*_)?hours_per_day": "hours a day",
    r"(.*_)?hours": "hours",
    r"(.*_)?seconds": "seconds",
    r".*_km": "km",
    r"latitude|longitude": "degrees",
    r"(.*_)?(demand|passengers)": "passengers",
    r"(.*_)?(gap|share|rate|load_factor)": "ratio",
    r"cost_per_block_hour": f"{MONEY}, per block hour",
    r"cost_per_departure": f"{MONEY}, per departure",
    r"cost_per_aircraft": f"{MONEY}, per aircraft and week",
    r".*_per_year": f"{MONEY}, per year",
    r"(.*_)?(cost|saving|penalty|penalties|bound|fares?|worth|revenue)": MONEY,
    r"recapture|objective|incumbent|dual|lp_value|c_min": MONEY,
}
_PATTERNS = [(re.compile(pattern), unit) for pattern, unit in UNITS.items()]


def whole_minutes(hours: float) -> int:
    """The most minutes that keep a limit in hours. As floats, 64.1 x 60 falls just short of 3,846."""
    return math.floor(round(min(hours, 1e9) * 60, 6))


def unit_of(column: str) -> str | None:
    return next((unit for pattern, unit in _PATTERNS if pattern.fullmatch(column)), None)
