"""What a fleeting costs, leg by leg. The plan and today's fleeting are valued by the same code."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from ..schemas.ingest import Fleets, LegCosts, Legs, OptionalLegs, Recaptures, Trips
from ..schemas.settings import Settings
from ..schemas.table import Table
from .passenger_mix import Mix, MixModel
from .routing import Tables

LEG_PENALTIES = ("station_penalty", "change_penalty", "cancel_penalty")
LEG_COSTS = ("operating", "spill", "supplied", "real_cost", *LEG_PENALTIES, "cost")


@dataclass(frozen=True)
class Valuation:
    """`legs` has a row for each leg of the schedule and each ferry flown; its `fleet` is null if it is cancelled."""

    legs: pl.DataFrame
    penalties: Mapping[str, float]  # those on the fleeting as a whole, which belong to no leg
    mix: Mix | None  # None without itineraries
    mix_model: MixModel | None

    @property
    def real_cost(self) -> float:
        """Without the aircraft, which a fleeting alone does not settle."""
        return math.fsum(self.legs["real_cost"])

    @property
    def cost(self) -> float:
        return math.fsum(self.legs["cost"]) + sum(self.penalties.values())


def rows_of(tables: Tables, table: type[Table]) -> pl.DataFrame:
    """A table that most cases leave empty, and that a caller may therefore leave out."""
    return tables[table] if table in tables else table.frame()


def value_fleeting(fleeting: pl.DataFrame, tables: Tables, settings: Settings) -> Valuation:
    """`fleeting` gives the `fleet` of each `leg` that is flown."""
    flown = priced_legs(fleeting, tables)
    legs = pl.concat([flown, _cancelled_legs(fleeting, tables)], how="diagonal_relaxed")
    legs = legs.with_columns(pl.col(*LEG_COSTS, "seats").fill_null(0)).sort("leg")
    penalties = fleeting_penalties(flown, settings)
    if (trips := rows_of(tables, Trips)).is_empty():
        carried = (pl.col("demand") - pl.col("spilled_passengers")).clip(0, pl.col("seats"))
        return Valuation(legs.with_columns(passengers=carried), penalties, None, None)
    seats = np.zeros(tables[Legs].height)
    seats[legs["leg"].to_numpy()] = legs["seats"].to_numpy()
    model = MixModel(trips, rows_of(tables, Recaptures), seats, settings.spill.recapture_rate)
    mix = model.solve()
    return Valuation(_with_mix(legs, mix), penalties, mix, model)


def fleeting_penalties(flown: pl.DataFrame, settings: Settings) -> dict[str, float]:
    """The penalties on the fleeting as a whole, by their settings' names."""
    rules = settings.rules
    return {
        "mixed_fleet_penalty": rules.mixed_fleet_penalty and rules.mixed_fleet_penalty * mixed_legs(flown),
        "fleet_station_penalty": rules.fleet_station_penalty and rules.fleet_station_penalty * len(pairs_of(flown)),
    }


def priced_legs(fleeting: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Each (leg, fleet) with its row of `Legs`, its seats, and the costs that depend on no other leg."""
    return (
        fleeting.select("leg", "fleet")
        .join(tables[LegCosts], on=["leg", "fleet"], maintain_order="left")
        .join(tables[Legs], on="leg", maintain_order="left")
        .join(tables[Fleets].select("fleet", "seats"), on="fleet", maintain_order="left")
        .with_columns(
            operating="operating_cost",
            spill=pl.col("spill_cost") - pl.col("recapture"),
            supplied=pl.col("supplied_cost").fill_null(0),
            cancel_penalty=0.0,
        )
    )


def _cancelled_legs(fleeting: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    return (
        rows_of(tables, OptionalLegs)
        .join(fleeting, on="leg", how="anti")
        .join(tables[Legs].filter(~pl.col("ferry")), on="leg")
        .join(tables[LegCosts].select("leg", "demand").unique("leg"), on="leg", how="left")
        .with_columns(
            spill=pl.col("spill_cost") - pl.col("recapture"), spilled_passengers=pl.col("demand").fill_null(0)
        )
    )


def _with_mix(legs: pl.DataFrame, mix: Mix) -> pl.DataFrame:
    """A trip's spill is laid on the legs that caused it: the cancelled ones, or else in the ratio of the bid prices."""
    legs = legs.with_columns(bid_price=mix.bid_prices[legs["leg"].to_numpy()])
    cancelled, price = pl.col("fleet").is_null(), pl.col("bid_price")
    blame = pl.when(cancelled.any().over("trip")).then(cancelled.cast(pl.Float64)).otherwise(price + 1e-9)
    on_board, share = pl.col("carried") + pl.col("received"), pl.col("blame") / pl.col("blame").sum().over("trip")
    by_leg = (
        mix.trips.with_columns(leg="legs", connecting=pl.col("legs").list.len() > 1)
        .explode("leg")
        .join(legs.select("leg", "fleet", "bid_price"), on="leg", maintain_order="left")
        .with_columns(blame=blame)
        .with_columns(share=share)
        .group_by("leg")
        .agg(
            demand=pl.col("demand").sum(),
            passengers=on_board.sum(),
            connecting_passengers=on_board.filter("connecting").sum(),
            spilled_passengers=((pl.col("demand") - pl.col("carried")).clip(0) * pl.col("share")).sum(),
            mix_spill=(pl.col("spill_cost") * pl.col("share")).sum(),
        )
    )
    return (
        legs.drop("demand", "spilled_passengers")
        .join(by_leg, on="leg", how="left", maintain_order="left")
        .with_columns(
            pl.col("spill", "real_cost", "cost") + pl.col("mix_spill").fill_null(0),
            pl.col("passengers", "connecting_passengers", "spilled_passengers").fill_null(0),
        )
    )


def mixing(flown: pl.DataFrame) -> pl.Series:
    """For each flight number at an origin: its legs flown, less those flown by its most used fleet."""
    by_fleet = flown.filter(~pl.col("ferry")).group_by("flight", "origin", "fleet").len()
    return by_fleet.group_by("flight", "origin").agg(pl.col("len").sum() - pl.col("len").max())["len"]


def mixed_legs(flown: pl.DataFrame) -> int:
    return int(mixing(flown).sum())


def pairs_of(flown: pl.DataFrame) -> set[tuple[str, str]]:
    """The fleet-stations: each fleet with each station at which it departs or lands."""
    return {pair for end in ("origin", "destination") for pair in zip(flown["fleet"], flown[end], strict=True)}
