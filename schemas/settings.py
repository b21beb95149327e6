"""The settings of a case, as written in case.toml."""

import codecs
import re
from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from .machine import usable_cores
from .time_zones import zone_names


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class MaintenanceSettings(Section):
    enabled: bool = Field(default=True, description="False solves the leg-based model, with no checks.")
    duration_minutes: int = Field(default=510, ge=0, le=10_080, description="Length of a check, on top of the turn.")
    max_elapsed_hours: float = Field(
        default=72, gt=0, le=168, description="Longest string, first departure to last arrival."
    )
    max_flying_hours: float | None = Field(default=None, gt=0, description="Most block time between checks.")
    max_cycles: int | None = Field(default=None, ge=1, description="Most legs between checks.")


class SpillSettings(Section):
    recapture_rate: float = Field(
        default=0, ge=0, le=1, description="Share of spilled passengers who take another of the airline's flights."
    )


class RuleSettings(Section):
    change_penalty: float = Field(default=0, ge=0, description="Penalty for each leg moved from its current fleet.")
    max_changes: int | None = Field(default=None, ge=0, description="Most legs moved from their current fleet.")
    through_flights: bool = Field(
        default=False, description="Keep consecutive legs of one flight number on one aircraft."
    )
    max_through_stop_minutes: int = Field(
        default=360, ge=0, le=1440, description="Longest stop that still joins two legs into a through flight."
    )
    cancel_penalty: float | None = Field(
        default=None, ge=0, description="Any leg may go unflown, at this penalty beside its lost fares."
    )
    ferries: bool = Field(default=False, description="Empty legs may be added to balance the schedule.")
    mixed_fleet_penalty: float = Field(
        default=0, ge=0, description="Penalty for each leg that is not flown by its flight's most used fleet."
    )
    fleet_station_penalty: float = Field(
        default=0, ge=0, description="Penalty for each fleet and station that the plan pairs."
    )
    buffer_minutes: int = Field(default=30, ge=0, le=1440, description="A turn with less slack than this is tight.")
    min_connect_minutes: int = Field(
        default=45, ge=0, le=1440, description="Least time between two flight numbers of an itinerary."
    )


class SolverSettings(Section):
    gap: float = Field(
        default=0.001,
        ge=0,
        description="Stop at this gap between plan and proven bound, as a share of the bound or, if that is less, of "
        "twice the cheapest real cost.",
    )
    time_limit: float = Field(default=600, gt=0, description="Seconds for the lp and ip stages together.")
    node_limit: int | None = Field(default=None, ge=1, description="Most branch-and-bound nodes.")
    seed: int = Field(default=0, ge=0, description="Seed of the search.")
    threads: int = Field(
        default_factory=lambda: min(2, usable_cores()),
        ge=1,
        le=64,
        description="Searches that run side by side. The default is 1 where only one core may be used.",
    )
    patience: float = Field(
        default=1,
        gt=0,
        description="Multiplies how long the search goes on with little gain before it stops by itself.",
    )
    tidy: bool = Field(default=True, description="After the search, improve what the cost does not see.")
    method: Literal["default", "thesis"] = Field(
        default="default", description="`thesis`: dual simplex, root columns only, 0.5% or 1,000 nodes."
    )


class ExperimentSettings(Section):
    """The comparisons of the thesis. A planner needs none of them."""

    aggregation: bool = Field(default=True, description="Merge time-line nodes that no plan can tell apart.")
    islands: bool = Field(default=False, description="Forbid spare aircraft on the ground. A restriction.")
    master: Literal["default", "primal", "dual", "primal-steepest-edge", "dual-steepest-edge", "interior-point"] = (
        Field(default="default", description="Algorithm for the root's master LP.")
    )
    presolve: bool = Field(default=True, description="Presolve a simplex master that starts without a basis.")
    reuse_basis: bool = Field(default=True, description="Start a simplex master from the last round's basis.")
    columns: Literal["default", "all", "best", "few"] = Field(
        default="default", description="Which of the strings that pricing finds join the root's master each round."
    )


def _listed(codes: object) -> object:
    return str(codes).replace(",", " ").split() if isinstance(codes, str | int) else codes


class TableSettings(Section):
    """What a table's own spelling leaves open, and which rows of a schedule to plan. A message names the one to set."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    encoding: str | None = Field(default=None, description="Code page of text files that are not Unicode: `cp1250`.")
    decimal_mark: Literal[".", ","] | None = Field(default=None, description="Settles numbers such as 1.234.")
    date_order: Literal["day-first", "month-first"] | None = Field(
        default=None, description="Settles dates such as 01/02/2027."
    )
    time_zone: str | None = Field(
        default=None,
        description="The zone of all the schedule's times, whatever it says: `local`, `UTC`, `UTC+2` or an IANA name.",
    )
    leave_out: dict[str, tuple[str, ...]] = Field(
        default={}, description="For a header of the schedule, the values that mark rows which are not to be planned."
    )
    carriers: tuple[str, ...] = Field(default=(), description="Operating airlines to plan; empty for the table's own.")
    service_types: tuple[str, ...] = Field(default=(), description="Service types to plan, such as J; empty for all.")
    aircraft_types: tuple[str, ...] = Field(default=(), description="Values of `current_fleet` to plan; empty for all.")

    _as_lists = field_validator("carriers", "service_types", "aircraft_types", mode="before")(_listed)

    @field_validator("leave_out", mode="before")
    @classmethod
    def _each_as_list(cls, marks: dict[str, object]) -> dict[str, object]:
        lists = {header: each if isinstance(each, list | tuple) else [each] for header, each in marks.items()}
        return {header: list(map(str, values)) for header, values in lists.items()}

    @field_validator("time_zone")
    @classmethod
    def _is_a_zone(cls, zone: str | None) -> str | None:
        if zone is None or re.fullmatch(r"UTC([+-](0?\d|1[0-4])(:[0-5]\d)?)?", zone.upper()):
            return zone and zone.upper()
        # The bare abbreviations, such as EST, are zones without summer time, which is seldom what is meant.
        names = {name.casefold(): name for name in (*zone_names(), "local") if "/" in name or name == "local"}
        if zone.casefold() not in names:
            raise ValueError("must be local, UTC, an offset such as UTC+2, or an IANA name such as Europe/Helsinki")
        return names[zone.casefold()]

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str | None) -> str | None:
        try:
            b"x".decode(codecs.lookup(encoding or "ascii").name, "ignore")
        except LookupError:
            raise ValueError("must name a text encoding, such as cp1250") from None
        return encoding


class SsimSettings(Section):
    """Which records of schedule.ssim to plan. An empty list takes all."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    carriers: tuple[str, ...] = Field(default=(), description="Airline designators to plan; empty for all.")
    service_types: tuple[str, ...] = Field(default=(), description="Service types to plan, such as J; empty for all.")
    aircraft_types: tuple[str, ...] = Field(default=(), description="Aircraft types to plan; empty for all.")
    fleets: dict[str, str] = Field(
        default={}, description="The fleet of each aircraft type that is not named as one. It holds for tables too."
    )

    _as_lists = field_validator("carriers", "service_types", "aircraft_types", mode="before")(_listed)


class Settings(Section):
    week: date = Field(description="The Monday of the week to plan. It fixes the UTC offsets.")
    times: Literal["local", "utc"] = Field(default="local", description="The basis of days, departure and arrival.")
    currency: str = Field(default="", max_length=12, description="Label shown beside money in reports.")
    name: str = Field(
        default="", max_length=120, description="What the report calls the case; the case folder's name if left out."
    )
    generated: bool = Field(
        default=False, description="The data is generated or modelled, not an airline's own. The report says so."
    )
    columns: dict[str, dict[str, str | int | tuple[str | int, ...]]] = Field(
        default={},
        description="Under `[columns.TABLE]`, your header for each column: see [Inputs](inputs.md#mapping-headers).",
    )
    maintenance: MaintenanceSettings = MaintenanceSettings()
    spill: SpillSettings = SpillSettings()
    rules: RuleSettings = RuleSettings()
    solver: SolverSettings = SolverSettings()
    tables: TableSettings = TableSettings()
    ssim: SsimSettings = SsimSettings()
    experiments: ExperimentSettings = ExperimentSettings()

    @field_validator("times", mode="before")
    @classmethod
    def _in_any_case(cls, times: object) -> object:
        return times.strip().lower() if isinstance(times, str) else times

    @field_validator("week")
    @classmethod
    def _is_monday(cls, week: date) -> date:
        if not 1950 <= week.year <= 2200:
            raise ValueError("must lie between 1950 and 2200")
        if week.weekday():
            raise ValueError(f"must be a Monday, such as {date.fromordinal(week.toordinal() - week.weekday())}")
        return week
