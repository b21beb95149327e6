"""The solver's time-lines, strings and dual prices, to and from a run's tables."""

import numpy as np
import polars as pl

from ...schemas.ingest import Fleets, Legs, Stations
from ...schemas.lp import Columns, Duals, FirstPlan, LpResult
from ...schemas.network import LegNodes, Nodes
from ...solver import NONE, DualPrices, LpOutcome, LpSolution, Problem, Strings, TimeLines
from .case_arrays import PROBLEM_TABLES, Read, index_of

MODEL_TABLES = (*PROBLEM_TABLES, Nodes, LegNodes)
MODEL_SETTINGS = (
    "maintenance",
    "spill",
    "rules.max_changes",
    "rules.mixed_fleet_penalty",
    "rules.fleet_station_penalty",
    "experiments",
    "solver.method",
)


def read_time_lines(read: Read) -> TimeLines:
    fleets, stations = read(Fleets)["fleet"], read(Stations)["station"]
    nodes, leg_nodes = read(Nodes).sort("node"), read(LegNodes)
    line = index_of(nodes["fleet"], fleets) * len(stations) + index_of(nodes["station"], stations)
    ends = np.full((2, len(fleets), len(read(Legs))), NONE)
    for end, name in zip(ends, ("start_node", "end_node"), strict=True):
        end[index_of(leg_nodes["fleet"], fleets), leg_nodes["leg"].to_numpy()] = leg_nodes[name].fill_null(NONE)
    return TimeLines(line, np.array(nodes["first_minute"]), np.array(nodes["last_minute"]), *ends)


def strings_columns(read: Read, strings: Strings) -> dict[str, object]:
    flat = pl.DataFrame({"string": np.arange(len(strings)).repeat(strings.lengths), "legs": strings.legs})
    legs = flat.group_by("string", maintain_order=True).agg("legs")["legs"]
    return {"fleet": read(Fleets)["fleet"].gather(strings.fleet), "legs": legs}


def columns_table(read: Read, problem: Problem, solution: LpSolution) -> pl.DataFrame:
    strings = solution.strings
    cost = strings.total(problem.cost[strings.leg_fleet, strings.legs])
    return Columns.frame(strings_columns(read, strings) | {"cost": cost, "value": solution.values})


def read_strings(read: Read, table: pl.DataFrame) -> Strings:
    """The strings of a table with `fleet` and `legs`."""
    lengths, legs = np.array(table["legs"].list.len(), np.int64), np.array(table["legs"].explode(), np.int64)
    return Strings.from_lengths(index_of(table["fleet"], read(Fleets)["fleet"]), lengths, legs)


def duals_table(read: Read, prices: DualPrices) -> pl.DataFrame:
    parts = (
        ("cover", prices.cover, None),
        ("balance", prices.node, None),
        ("aircraft", prices.aircraft, read(Fleets)["fleet"].to_list()),
        ("rule", list(prices.rules.values()), list(prices.rules)),
    )
    return pl.concat(
        Duals.frame(
            {"kind": [kind] * len(part), "index": range(len(part)), "name": names or [None] * len(part), "dual": part}
        )
        for kind, part, names in parts
    )


def read_prices(duals: pl.DataFrame) -> DualPrices:
    table = duals.sort("index")
    by_index = (np.array(table.filter(kind=kind)["dual"]) for kind in ("cover", "balance", "aircraft"))
    return DualPrices(*by_index, rules=dict(table.filter(kind="rule").select("name", "dual").rows()))


def read_lp(read: Read) -> LpOutcome:
    result, columns = read(LpResult).row(0, named=True), read(Columns)
    solution = LpSolution(read_strings(read, columns), np.array(columns["value"]), read_prices(read(Duals)))
    first_plan = read_strings(read, read(FirstPlan))
    return LpOutcome(result["status"], result["objective"], result["lower_bound"], solution, first_plan=first_plan)
