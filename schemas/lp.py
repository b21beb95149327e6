"""The tables of the lp stage: the string model's LP, solved by column generation."""

import polars as pl
from pandera.polars import Field

from .ingest import LegList
from .ip import CurrentFleeting, CurrentStrings
from .table import Table


class LpTable(Table):
    __stage__ = "lp"


class LpResult(LpTable):
    """One row: how the LP ended."""

    __table__ = "result"

    status: str = Field(
        isin=["optimal", "stopped", "infeasible"], description="`infeasible` is proven unless `restricted`."
    )
    restricted: bool = Field(description="Islands were on, or only the ferries on offer were shown to fail.")
    objective: float = Field(nullable=True, description="Optimum of the LP that was solved; null unless optimal.")
    lower_bound: float = Field(nullable=True, description="Proven for the whole problem; null if infeasible.")
    near_optimal: bool = Field(
        nullable=True, description="It ended by itself within 0.1% of its bound, so its prices are fair estimates."
    )

    @staticmethod
    def has_fair_prices(result: pl.DataFrame) -> bool:
        return result["status"].item() == "optimal" or bool(result["near_optimal"].item())


class Columns(LpTable):
    """The strings of the last master LP."""

    __table__ = "columns"

    fleet: str = Field(description="Fleet.")
    legs: LegList = Field(description="Legs in flying order; a check follows the last.")
    cost: float = Field(description="Sum of its legs' costs.")
    value: float = Field(ge=0, description="How much of it the LP flies.")


class Duals(LpTable):
    """The dual prices behind the bound: what one more unit on a constraint's right-hand side adds to the cost."""

    __table__ = "duals"

    kind: str = Field(isin=["cover", "balance", "aircraft", "rule"], description="Kind of constraint.")
    index: int = Field(ge=0, description="The leg, the node, the fleet's row or the rule's number.")
    name: str = Field(nullable=True, description="The fleet for `aircraft`; what is limited for `rule`.")
    dual: float = Field(description="The price. Minus an `aircraft` price is the worth of one more aircraft.")


class Rounds(LpTable):
    """One row per round of column generation."""

    __table__ = "rounds"

    round: int = Field(ge=1, unique=True, description="Round.")
    algorithm: str = Field(description="What solved the master; `none` where the row only notes a first plan.")
    objective: float = Field(description="The master's value, artificial columns included.")
    bound: float = Field(description="Best proven bound so far.")
    columns: int = Field(ge=0, description="Strings in the master.")
    columns_added: int = Field(ge=0, description="Strings that pricing added.")
    master_seconds: float = Field(ge=0, description="Time in the master.")
    pricing_seconds: float = Field(ge=0, description="Time in pricing.")
    seconds: float = Field(ge=0, nullable=True, description="Since the solve began.")
    incumbent: float = Field(nullable=True, description="Cost of the best plan so far; null before the first.")


class FirstPlan(LpTable):
    """The strings of the best plan that was found beside the LP, from which the ip stage goes on. It is not verified.

    Where no plan was found, these are the strings of the nearest attempt, or none.
    """

    __table__ = "first_plan"
    __since_format__ = 3

    fleet: str = Field(description="Fleet.")
    legs: LegList = Field(description="Legs in flying order; a check follows the last.")


class RoutedFleeting(CurrentFleeting):
    """The verdicts on today's fleeting, which is routed beside the LP. If complete, the ip stage takes them over."""

    __stage__ = "lp"
    __since_format__ = 3


class RoutedStrings(CurrentStrings):
    """The strings that go with those verdicts."""

    __stage__ = "lp"
    __since_format__ = 3
