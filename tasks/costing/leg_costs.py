"""What each leg costs on each fleet, and which fleets may not fly it."""

import math

import numpy as np
import polars as pl

from ...formats.case.contents import Case
from ...formats.tables.cells import BARRED
from ...schemas.ingest import Barred, LegCosts, OptionalLegs
from ...schemas.settings import Settings


def expected_spill(demand: np.ndarray, stdev: np.ndarray, seats: np.ndarray) -> np.ndarray:
    """E[max(0, D - seats)] for a normal D: stdev x (pdf(z) - z x (1 - cdf(z))), with z = (seats - demand) / stdev."""
    demand, stdev, seats = np.broadcast_arrays(demand, stdev, seats)
    spill = np.maximum(demand - seats, 0.0)
    uncertain = np.abs(seats - demand) < 40 * stdev  # further out, the tail is below a float's precision
    z = (seats - demand)[uncertain] / stdev[uncertain]
    tail = np.array([math.erfc(value) for value in z / math.sqrt(2)]) / 2
    spill[uncertain] = np.maximum(stdev[uncertain] * (np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * tail), 0)
    return spill


def leg_costs(case: Case, fleets: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Arrays here have a row per leg and a column per fleet."""
    names = fleets["fleet"].to_list()
    column_of = {name: column for column, name in enumerate(names)}
    shape = len(case.legs), len(names)

    demand, fare, stdev = np.full((3, shape[0], 1), np.nan)
    for leg, row in case.leg_rows.get("demand", []):
        demand[leg], fare[leg], stdev[leg] = row["demand"], row["fare"], row["demand_stdev"]
    supplied = np.full(shape, np.nan)
    for leg, row in case.leg_rows.get("costs", []):
        if row["cost"] != BARRED:
            supplied[leg, column_of[row["fleet"]]] = row["cost"]
    modelled = np.isnan(supplied)

    hours = np.array([[leg.block_minutes / 60] for leg in case.legs])
    operating = (hours * fleets["cost_per_block_hour"].to_numpy() + fleets["cost_per_departure"].to_numpy()) * modelled
    spilled = expected_spill(np.nan_to_num(demand), np.nan_to_num(stdev), fleets["seats"].to_numpy())
    if case.by_itinerary:  # spill then belongs to the passenger mix, not to a leg
        spilled, demand = np.zeros(shape), _with_connections(demand, case)
    spill_cost = spilled * np.nan_to_num(fare) * modelled
    recapture = spill_cost * settings.spill.recapture_rate
    real_cost = np.where(modelled, operating + spill_cost - recapture, supplied)

    penalties = {station: np.zeros(len(names)) for station in case.stations}
    for row in case.rows("restrictions"):
        if row["station"] in penalties:
            penalties[row["station"]][column_of[row["fleet"]]] = row["penalty"] or 0
    station_penalty = np.array([penalties[leg.origin] + penalties[leg.destination] for leg in case.legs])
    current = np.array([[column_of.get(leg.current_fleet, -1)] for leg in case.legs])
    change_penalty = ((current >= 0) & (current != np.arange(len(names)))) * settings.rules.change_penalty

    columns = {
        "leg": np.arange(shape[0])[:, None],
        "demand": demand,
        "demand_stdev": stdev,
        "fare": fare,
        "spilled_passengers": spilled,
        "operating_cost": operating,
        "spill_cost": spill_cost,
        "recapture": recapture,
        "supplied_cost": supplied,
        "real_cost": real_cost,
        "station_penalty": station_penalty,
        "change_penalty": change_penalty,
        "cost": real_cost + station_penalty + change_penalty,
    }
    frame = pl.DataFrame({name: np.broadcast_to(values, shape).flatten() for name, values in columns.items()})
    return LegCosts.frame(frame.fill_nan(None).with_columns(fleet=pl.Series(names * shape[0])))


def _with_connections(local: np.ndarray, case: Case) -> np.ndarray:
    legs = [leg for trip in case.trips for leg in trip.legs]
    wanted = np.bincount(legs, [trip.row["demand"] for trip in case.trips for _ in trip.legs], len(local))
    demand = local.copy()
    demand[legs, 0] = (np.nan_to_num(local[:, 0]) + wanted)[legs]
    return demand


def optional_legs(case: Case, ferries: int, settings: Settings) -> pl.DataFrame:
    """The candidate ferries are numbered after the legs of `case`."""
    penalty = settings.rules.cancel_penalty
    cancel_costs = {leg: row["cancel_cost"] or 0 for leg, row in case.leg_rows.get("optional", [])}
    cancel_costs |= dict.fromkeys(range(len(case.legs), len(case.legs) + ferries), 0)
    demand = [] if case.by_itinerary else case.leg_rows.get("demand", [])
    fares = {leg: row["demand"] * row["fare"] for leg, row in demand}
    legs = sorted(cancel_costs) if penalty is None else range(len(case.legs) + ferries)
    spill_cost = np.array([fares.get(leg, 0) for leg in legs], float)
    recapture = spill_cost * settings.spill.recapture_rate
    cancel_cost = np.array([cancel_costs.get(leg, 0) for leg in legs], float)
    cancel_penalty = np.array([0 if leg in cancel_costs else penalty for leg in legs], float)
    real_cost = spill_cost - recapture + cancel_cost
    return OptionalLegs.frame(
        {
            "leg": legs,
            "spill_cost": spill_cost,
            "recapture": recapture,
            "cancel_cost": cancel_cost,
            "real_cost": real_cost,
            "cancel_penalty": cancel_penalty,
            "cost": real_cost + cancel_penalty,
        }
    )


def barred(case: Case) -> pl.DataFrame:
    forbidden = {(row["fleet"], row["station"]) for row in case.rows("restrictions") if row["penalty"] is None}
    locks = {leg: row["fleet"] for leg, row in case.leg_rows.get("locks", [])}
    uncosted = {(leg, row["fleet"]) for leg, row in case.leg_rows.get("costs", []) if row["cost"] == BARRED}
    fleets = [(row["fleet"], row["range_km"] or math.inf) for row in case.rows("fleets")]
    rows = []
    for index, leg in enumerate(case.legs):
        for fleet, range_km in fleets:
            if (leg.distance_km or 0) > range_km:
                rows.append((index, fleet, "range", _beyond_range(leg.distance_km or 0, range_km)))
            for station in dict.fromkeys((leg.origin, leg.destination)) if forbidden else ():
                if (fleet, station) in forbidden:
                    rows.append((index, fleet, "restriction", f"forbidden at {station}"))
            if locks.get(index, fleet) != fleet:
                rows.append((index, fleet, "lock", f"locked to {locks[index]}"))
            if (index, fleet) in uncosted:
                rows.append((index, fleet, "costs", "marked NA in the costs table"))
    return pl.DataFrame(rows, schema=Barred.polars_schema(), orient="row")


def _beyond_range(distance_km: float, range_km: float) -> str:
    """With enough decimals that the two differ."""
    digits = next((digits for digits in range(6) if round(distance_km, digits) > round(range_km, digits)), 6)
    return f"{distance_km:,.{digits}f} km is beyond the range of {range_km:,.{digits}f} km"
