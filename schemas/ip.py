"""The tables of the ip stage: the plan, or why there is none."""

from pandera.polars import Field

from .ingest import LegList
from .table import WEEK_MINUTES, Table

STATUSES = ["optimal", "within_gap", "feasible", "infeasible", "no_plan"]
STOP_REASONS = ["gap", "time_limit", "node_limit", "stalled", "exhausted", "stopped"]


class IpTable(Table):
    __stage__ = "ip"


class IpResult(IpTable):
    """One row: how the search ended."""

    __table__ = "result"

    status: str = Field(isin=STATUSES, description="What is known about the plan.")
    stop_reason: str = Field(isin=STOP_REASONS, description="Why the search stopped.")
    cost: float = Field(nullable=True, description="The plan's whole objective; null without a plan.")
    lower_bound: float = Field(nullable=True, description="Proven for the whole problem; null if infeasible.")
    nodes: int = Field(ge=0, description="Branch-and-bound nodes solved.")
    maintainable: str = Field(
        isin=["yes", "no", "unknown"],
        nullable=True,
        description="With maintenance off: whether the plan's fleeting could be maintained. Otherwise null.",
    )


class Rotations(IpTable):
    """The plan: one row per leg that is flown, ferries included. Empty if there is no plan."""

    __table__ = "rotations"

    fleet: str = Field(description="Fleet that flies the leg.")
    rotation: int = Field(ge=0, description="Closed cycle of strings, numbered within the fleet.")
    position: int = Field(ge=0, description="Flying order in the rotation, which starts just after a check.")
    string: int = Field(ge=0, description="String, numbered within the whole plan.")
    leg: int = Field(ge=0, unique=True, description="Leg.")
    flight: str = Field(description="Flight number.")
    origin: str = Field(description="Station of departure.")
    destination: str = Field(description="Station of arrival.")
    day: int = Field(ge=1, le=7, description="Day of departure as the schedule gives it.")
    maintenance_after: bool = Field(description="A check follows.")
    check_start_minute: int = Field(
        ge=0,
        lt=WEEK_MINUTES,
        nullable=True,
        description="When that check starts, in minutes after Monday 00:00 UTC, wrapped. Null if none is stored.",
    )
    check_end_minute: int = Field(ge=0, lt=WEEK_MINUTES, nullable=True, description="When it ends, likewise.")


class Trace(IpTable):
    """The incumbent and the bound over time: a row whenever either moves."""

    __table__ = "trace"

    seconds: float = Field(ge=0, description="Since the stage began.")
    incumbent: float = Field(nullable=True, description="Cost of the best plan; null before the first.")
    bound: float = Field(description="Proven bound.")
    source: str = Field(description="The step that moved it.")
    nodes: int = Field(ge=0, description="Branch-and-bound nodes solved by then.")


class CurrentFleeting(IpTable):
    """Whether today's fleeting can itself be flown, fleet by fleet. Empty unless every leg has a current fleet."""

    __table__ = "current_fleeting"

    fleet: str = Field(unique=True, description="Fleet.")
    balanced: bool = Field(description="Its arrivals equal its departures at every station.")
    flyable: str = Field(isin=["yes", "no", "unknown"], description="With its checks and the aircraft available.")
    aircraft_needed: int = Field(ge=0, nullable=True, description="Fewest aircraft found to fly it; null if none did.")
    detail: str = Field(description="The verdict in words.")
    routing_digest: str = Field(
        nullable=True,
        description="Of all that the verdicts depend on, so that a warm start can keep them. Null if time ran out.",
    )


class CurrentStrings(IpTable):
    """Strings that fly today's fleeting within the rules. Empty unless every fleet is flyable."""

    __table__ = "current_strings"

    fleet: str = Field(description="Fleet.")
    legs: LegList = Field(description="Legs in flying order; a check follows the last.")


class Diagnosis(IpTable):
    """Why there is no plan, and what would give one. Empty if there is a plan."""

    __table__ = "diagnosis"

    cause: str = Field(description="Kind of finding.")
    proven: bool = Field(description="This finding alone proves that no plan exists.")
    fleet: str = Field(nullable=True, description="Fleet concerned.")
    station: str = Field(nullable=True, description="Station concerned.")
    leg: int = Field(ge=0, nullable=True, description="Leg concerned.")
    amount: float = Field(nullable=True, description="The figure in the advice: aircraft, hours or the like.")
    message: str = Field(description="The finding and the advice, in a planner's words.")
