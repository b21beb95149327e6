"""The kinds and sizes of case that can be generated."""

from enum import StrEnum
from typing import NamedTuple

MAX_LEGS = 12_000
MAX_FLEETS = 16
MIN_LEGS_PER_FLEET = 20
MIN_SHORT_HAUL_LEGS_PER_FLEET = 50  # about two aircraft's week


class Network(StrEnum):
    LONG_HAUL = "long-haul"
    SHORT_HAUL = "short-haul"
    MIXED = "mixed"
    AIRLINE = "airline"

    @property
    def fewest_fleets(self) -> int:
        return 2 if self in (Network.MIXED, Network.AIRLINE) else 1

    @property
    def fewest_legs_per_fleet(self) -> int:
        return MIN_LEGS_PER_FLEET if self is Network.LONG_HAUL else MIN_SHORT_HAUL_LEGS_PER_FLEET


class Size(NamedTuple):
    legs: int
    fleets: int


# Table 4.1 of the thesis.
PRESETS = {
    "P1": Size(126, 2),
    "P2": Size(408, 2),
    "P3": Size(360, 4),
    "P4": Size(536, 4),
    "P5": Size(546, 7),
    "P6": Size(1162, 11),
}
ALL_PRESETS = {name: (size, Network.LONG_HAUL) for name, size in PRESETS.items()} | {
    "DOMESTIC": (Size(5700, 9), Network.SHORT_HAUL),
    "MIXED": (Size(1500, 6), Network.MIXED),
    "AIRLINE": (Size(4500, 10), Network.AIRLINE),
}


def usual_fleets(legs: int) -> int:
    """About one fleet for every hundred legs, from two up to the eleven of the largest preset."""
    return max(1, min(11, max(2, legs // 100), legs // MIN_LEGS_PER_FLEET))
