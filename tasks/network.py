"""The network stage: each fleet's time-lines, with their nodes aggregated."""

import numpy as np
import polars as pl

from ..schemas.ingest import Fleets, Stations
from ..schemas.network import GroundArcs, LegNodes, NetworkSizes, Nodes
from ..schemas.settings import MaintenanceSettings, Settings
from ..solver import NONE, time_lines_of
from .arrays.case_arrays import NETWORK_TABLES, build_problem
from .stage import Stage, StageContext, StageOutput


def compute(context: StageContext) -> StageOutput:
    # Time-lines depend on no other rule, so the problem is built with the defaults of those.
    maintenance = context.settings.maintenance
    checks = MaintenanceSettings(enabled=maintenance.enabled, duration_minutes=maintenance.duration_minutes)
    problem = build_problem(context.read, Settings.model_construct(maintenance=checks), with_costs=False)
    fleets, stations = context.read(Fleets)["fleet"], context.read(Stations)["station"]
    both = {merged: time_lines_of(problem, aggregate=merged) for merged in (False, True)}
    time_lines = both[context.settings.experiments.aggregation]

    nodes = {
        "node": np.arange(len(time_lines)),
        "fleet": fleets.gather(time_lines.line // len(stations)),
        "station": stations.gather(time_lines.line % len(stations)),
        "first_minute": time_lines.first_minute,
        "last_minute": time_lines.last_minute,
    }
    fleet, leg = np.nonzero((time_lines.start_node != NONE) | (time_lines.end_node != NONE))
    leg_nodes = {
        "leg": leg,
        "fleet": fleets.gather(fleet),
        "start_node": pl.Series(time_lines.start_node[fleet, leg]).replace(NONE, None),
        "end_node": pl.Series(time_lines.end_node[fleet, leg]).replace(NONE, None),
    }
    other_rows = problem.leg_count + problem.fleet_count
    sizes = [
        {"aggregated": merged, "nodes": len(built), "ground_arcs": len(built), "rows": len(built) + other_rows}
        for merged, built in both.items()
    ]
    return StageOutput(
        {
            Nodes: Nodes.frame(nodes),
            GroundArcs: GroundArcs.frame(
                {"tail": nodes["node"], "head": time_lines.successor, "wraps": time_lines.wraps}
            ),
            LegNodes: LegNodes.frame(leg_nodes),
            NetworkSizes: NetworkSizes.frame(sizes),
        }
    )


STAGE = Stage(
    "network",
    NETWORK_TABLES,
    ("maintenance.enabled", "maintenance.duration_minutes", "experiments.aggregation"),
    compute,
)
