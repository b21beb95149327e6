import polars as pl
import pytest
from longhaul.report.verify import verify_plan
from longhaul.schemas.ingest import Fleets, Legs
from longhaul.schemas.ip import Rotations
from longhaul.solver import NONE, Strings, route_quickly
from longhaul.tasks.arrays.case_arrays import build_problem
from longhaul.tasks.arrays.plan_table import rotations_table, through_pairs
from small_cases import FEATURES, small_case


@pytest.mark.parametrize("name", ["elapsed", "hangars", "fleet_maintenance", "through_flights", "no_maintenance"])
def test_the_verifier_accepts_the_rotations_and_the_times_of_their_checks(name):
    verified = 0
    for seed in range(6):
        tables, settings = small_case(seed, **FEATURES[name])
        tables[Fleets] = tables[Fleets].with_columns(pl.col("aircraft") + 3)
        problem = build_problem(tables.__getitem__, settings)
        strings, succeeded, _ = route_quickly(problem, problem.current_fleet)
        if succeeded.all():
            plan = rotations_table(tables.__getitem__, problem, strings, settings)
            assert verify_plan(tables | {Rotations: plan}, settings).faults == ()
            assert plan["check_start_minute"].is_not_null().equals(plan["maintenance_after"])
            verified += 1
    assert verified
    assert rotations_table(tables.__getitem__, problem, Strings.of(), settings).is_empty()


def test_through_flights_are_paired_when_they_are_no_rule():
    tables, settings = small_case(0)
    legs = (
        tables[Legs]
        .head(4)
        .with_columns(
            flight=pl.Series(["XY1", "XY1", "XY1", "XY2"]),
            origin=pl.Series(["AAA", "BBB", "CCC", "BBB"]),
            destination=pl.Series(["BBB", "CCC", "AAA", "AAA"]),
            departure_minute=pl.Series(
                [9960, 60, 541, 30]
            ),  # the first stop passes Sunday midnight; the second is too long
            block_minutes=pl.lit(120),
        )
    )
    assert through_pairs({Legs: legs}.__getitem__, settings).tolist() == [1, NONE, NONE, NONE]
