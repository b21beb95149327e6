"""Legs' times as a timetable prints them."""

from datetime import UTC

import polars as pl

from ...schemas.time_zones import time_zone


def with_local_times(legs: pl.DataFrame, stations: pl.DataFrame) -> pl.DataFrame:
    """Add `departure_local`, `arrival_local` and `local_day`. At a station with no zone they are UTC, marked `Z`."""
    zones = {station: time_zone(zone) for station, zone in stations.select("station", "timezone").drop_nulls().rows()}
    rows = []
    for origin, destination, departs, lands in legs["origin", "destination", "departure_utc", "arrival_utc"].rows():
        departs, lands = departs.astimezone(zones.get(origin, UTC)), lands.astimezone(zones.get(destination, UTC))
        days = lands.toordinal() - departs.toordinal()
        departure = f"{departs.hour:02}:{departs.minute:02}{'' if origin in zones else 'Z'}"
        arrival = f"{lands.hour:02}:{lands.minute:02}{'' if destination in zones else 'Z'}"
        rows.append((departure, f"{arrival}{days:+}" if days else arrival, departs.isoweekday()))
    schema = {"departure_local": pl.String, "arrival_local": pl.String, "local_day": pl.Int64}
    return legs.hstack(pl.DataFrame(rows, schema=schema, orient="row"))
