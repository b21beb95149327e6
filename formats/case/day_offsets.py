"""Columns that count days from a flight's first departure, as each leg's own days and day of arrival."""

import re
from dataclasses import replace

from ..tables.user_table import UserTable

_WORDS = {"P": "-1", "Y": "1", "N": "0", "TRUE": "1", "YES": "1", "NO": "0", "-": "0"}


def apply_day_offsets(schedule: UserTable) -> None:
    if "arrival_day" in schedule.units:
        _read_arrival_days(schedule)
    for row in schedule.sound_rows if "arrival_date" in schedule.units and "date" in schedule.units else ():
        row["arrival"] = replace(row["arrival"], day=row["arrival"].day or row["arrival_date"])
    _move_later_departures(schedule)


def _read_arrival_days(schedule: UserTable) -> None:
    """Under such titles some exports give a weekday instead. The day is then inferred, as without the column."""
    texts = [str(row["arrival_day"] or "0").upper().removesuffix(".0") for row in schedule.rows]
    if any(re.fullmatch("[12][12]", text) for text in texts) and all(
        re.fullmatch("[0-2]?[0-2]", text) for text in texts
    ):
        for row, text in zip(
            schedule.rows, texts, strict=True
        ):  # as in SSIM: the departure's digit, then the arrival's
            row["departure_day_offset"] = int(text) // 10
        texts = [text[-1] for text in texts]
    distinct = {_WORDS.get(text, text) for text in texts}
    if all(re.fullmatch(r"[+-]?[0-2]", text) for text in distinct) and distinct - {"1", "2"}:
        for row, text in zip(schedule.rows, texts, strict=True):
            if row["arrival_day_offset"] is None and row["arrival"] and row["arrival"].days_later is None:
                row["arrival_day_offset"] = int(_WORDS.get(text, text))


def _move_later_departures(schedule: UserTable) -> None:
    """As in SSIM, such a row has the flight's days, and its arrival counts from them too.

    Where that would have a leg land on a day before it leaves, the arrivals count from the leg's own departure.
    """
    moved = [
        (row, later)
        for row in schedule.sound_rows
        if row["days"]
        and not row["departure"].day
        and (later := row["departure"].days_later or row.get("departure_day_offset"))
    ]
    landings = ((row["arrival_day_offset"], row["arrival"].days_later, later) for row, later in moved)
    from_flight = all(lands is None or lands >= later for *both, later in landings for lands in both)
    for row, later in moved:
        row["days"] = tuple(sorted((day + later - 1) % 7 + 1 for day in row["days"]))
        row["departure"] = replace(row["departure"], days_later=None)
        if from_flight and row["arrival_day_offset"] is not None:
            row["arrival_day_offset"] -= later
        if from_flight and row["arrival"].days_later is not None:
            row["arrival"] = replace(row["arrival"], days_later=row["arrival"].days_later - later)
