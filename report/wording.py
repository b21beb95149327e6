"""Figures as the page, the terminal and the workbook say them."""

from collections.abc import Mapping
from typing import Any

ABSENT = "\N{EN DASH}"

GENERATED = "The data is generated or modelled, so these figures describe no real airline."
COST_NAMES = {
    "operating": "Operating",
    "spill": "Spill, after recapture",
    "supplied": "Airline's own figures",
    "aircraft": "Aircraft",
    "cancelled": "Legs that the plan cancels",
    "ferries": "Ferries",
    "real_cost": "Total",
    "station_penalty": "Station penalties (not a cost)",
    "change_penalty": "Change penalties (not a cost)",
    "cancel_penalty": "Cancellation penalties (not a cost)",
    "mixed_fleet_penalty": "Mixed-fleet penalties (not a cost)",
    "fleet_station_penalty": "Fleet-station penalties (not a cost)",
}
# For a table's cell, and to end a sentence.
CANCELLATION_CAUSES = {
    "aircraft_short": (
        "Aircraft are short",
        "aircraft are short, since every fleet that suits the trip is fully used.",
    ),
    "no_fleet": ("No fleet may fly it", "no fleet may fly the whole trip."),
    "unbalanced": (
        "The week does not balance",
        "the week does not balance, so the aircraft would have no way there or back.",
    ),
    "rules_or_search": (
        "A rule, or the search",
        "an idle aircraft would be worth using, so either a rule prevents it or the search missed it.",
    ),
    "loses_money": (
        "Loses money",
        "the trip loses money, so the plan chooses to drop it. This is not for lack of aircraft.",
    ),
    "better_use": (
        "Its aircraft earns more elsewhere",
        "the trip could be flown as it is today, but its aircraft earns more elsewhere.",
    ),
}
OPERABILITY = {
    "mixed_flights": "Flights with more than one fleet",
    "mixed_legs": "Legs not on their flight's most used fleet",
    "fleet_stations": "Fleet-stations",
    "tight_turns": "Tight turns",
    "broken_through_flights": "Through flights that change aircraft",
    "long_stays": "Stays of over 24 hours away from base",
}


def number(value: float | None, digits: int = 0) -> str:
    return ABSENT if value is None else f"{value:z,.{digits}f}"


def short(value: float) -> str:
    """To three digits, from a thousand up: 2.20M, 345k."""
    rounded = float(f"{value:.3g}")
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(rounded) >= size:
            return f"{rounded / size:#.3g}".removesuffix(".") + letter
    return number(value)


def money(value: float | None, currency: str) -> str:
    return f"{number(value)} {currency}" if currency and value is not None else number(value)


def percent(share: float | None, digits: int = 1) -> str:
    return ABSENT if share is None else f"{share:z.{digits}%}"


def gap_percent(gap: float | None) -> str:
    """With enough digits that a small gap does not read as none."""
    if gap is not None and 0 < gap < 1e-5:
        return "under 0.001%"
    return percent(gap, 3 if gap is not None and gap < 0.001 else 2)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def ferries(count: int) -> str:
    return f"{count:,} {'ferry' if count == 1 else 'ferries'}"


def title(headline: Mapping[str, Any]) -> str:
    week = f"week of {headline['week'].day} {headline['week']:%B %Y}"
    return f"{headline['name']}: fleet plan, {week}" if headline["name"] else f"Fleet plan, {week}"
