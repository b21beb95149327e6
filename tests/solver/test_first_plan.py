"""A run has a plan early, and keeps it however it ends."""

import math

import polars as pl
import pytest
from layered_cases import PATHS, take_path
from longhaul.report.verify import verify_plan
from longhaul.schemas.ingest import Barred, Fleets, Legs
from longhaul.schemas.ip import IpResult, Rotations, Trace
from longhaul.schemas.lp import FirstPlan, LpResult
from longhaul.solver import bounding
from longhaul.tasks.inspection.audit import audit_run
from longhaul.tasks.runs.observer import Observer
from longhaul.tasks.runs.run_folder import RunFolder
from longhaul.tasks.runs.runner import RunRequest
from longhaul.tasks.runs.runner import run_stages as run_in_folder
from longhaul.tasks.runs.stopping import Stop
from run_case import BEST_COST, CURRENT_COST, computed
from small_cases import small_case
from stage_run import changed, run_stages


def without_current_fleeting(tables):
    return tables | {Legs: tables[Legs].with_columns(current_fleet=pl.lit(None, pl.String))}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("has_current", [True, False])
@pytest.mark.parametrize(("seed", "threads", "seconds"), [(1, 1, 0.001), (2, 2, 0.001), (5, 2, 0.03)])
def test_where_legs_may_be_cancelled_there_is_a_plan_at_any_time_limit(
    monkeypatch, path, has_current, seed, threads, seconds
):
    take_path(monkeypatch, path)
    tables, settings = small_case(seed, cancel_penalty=True, unbalanced=True, mixed_rules=True, through_flights=True)
    tables, settings = (
        tables if has_current else without_current_fleeting(tables),
        changed(settings, solver={"threads": threads}),
    )
    run = run_stages(tables, settings, seconds_allowed=seconds)
    verdict = verify_plan(run, settings)
    assert (verdict.faults, verdict.cost) == ((), pytest.approx(run[IpResult]["cost"].item()))


@pytest.mark.parametrize("path", ["strings", "layers"])
@pytest.mark.parametrize("has_current", [True, False])
def test_with_no_time_nothing_is_cancelled_that_can_be_routed(monkeypatch, two_routes, tmp_path, path, has_current):
    take_path(monkeypatch, path)
    if not has_current:
        schedule = two_routes / "schedule.csv"
        schedule.write_text("".join(f"{line.rpartition(',')[0]}\n" for line in schedule.read_text().splitlines()))
    computed(tmp_path / "run", two_routes, {"rules.cancel_penalty": 1e6, "solver.time_limit": 0.001}, to_stage="ip")
    assert len(RunFolder(tmp_path / "run").read(Rotations)) == 28


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("path", PATHS)
def test_where_no_fleet_may_fly_anything_all_is_cancelled(monkeypatch, path):
    take_path(monkeypatch, path)
    tables, settings = small_case(60, cancel_penalty=True, through_flights=True)
    pairs = tables[Legs].select("leg").join(tables[Fleets].select("fleet"), how="cross")
    barred = Barred.frame([pair | {"reason": "range", "detail": "too far"} for pair in pairs.to_dicts()])
    run = run_stages(tables | {Barred: barred}, changed(settings, solver={"gap": 0}))
    assert (run[IpResult]["status"].item(), len(run[Rotations])) == ("optimal", 0)
    assert verify_plan(run, settings).faults == ()


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_stopped_in_the_lp_stage_stores_and_reports_its_first_plan(
    monkeypatch, two_routes, tmp_path, path, threads
):
    class StopsAtTheFirstPlan(Observer):
        def progressed(self, progress):
            if progress.incumbent is not None and not stop.asked.is_set():
                stopped_in.append(progress.stage)
                stop.ask()

    take_path(monkeypatch, path)
    stop, stopped_in, run = Stop(), [], RunFolder(tmp_path / "run")
    with pytest.raises(KeyboardInterrupt):
        run_in_folder(RunRequest(run.path, two_routes, {"solver.threads": threads}), StopsAtTheFirstPlan(), stop)
    summary = run.summary()
    assert (stopped_in[0], len(run.read(FirstPlan)) > 0) == ("lp", True)
    assert audit_run(run).verified_cost == pytest.approx(summary["cost"])
    assert BEST_COST <= round(summary["cost"]) <= CURRENT_COST
    if threads == 1:  # otherwise the LP may be done first, and then the plan may be proven good enough
        assert summary["stop_reason"] == "stopped"


@pytest.mark.parametrize("is_slow", [True, False])
def test_only_a_slow_string_lp_shares_the_cores_with_the_layers(monkeypatch, is_slow):
    take_path(monkeypatch, "both")
    monkeypatch.setattr(bounding, "SLOW_LP_WORK", 0 if is_slow else math.inf)
    attempts = []
    monkeypatch.setattr(bounding.FirstPlan, "from_layers", lambda first: attempts.append(first))
    tables, settings = small_case(2)
    run_stages(tables, changed(settings, solver={"threads": 2}))
    assert len(attempts) == is_slow


@pytest.mark.parametrize("path", ["both", "layers"])
@pytest.mark.parametrize("seed", [2, 4])
def test_the_same_seed_gives_the_same_plan(monkeypatch, path, seed):
    take_path(monkeypatch, path)
    tables, settings = small_case(seed, optional_legs=True, fleet_station_penalty=True)
    one, other = (run_stages(tables, changed(settings, solver={"threads": 2, "seed": 5})) for _ in range(2))
    assert len(one[Rotations])
    assert all(one[table].equals(other[table]) for table in (FirstPlan, LpResult, Rotations))


def test_by_layers_a_run_is_audited_rerun_and_used_as_a_warm_start(monkeypatch, two_routes, tmp_path, cli):
    take_path(monkeypatch, "layers")
    cold, warm = RunFolder(tmp_path / "cold"), RunFolder(tmp_path / "warm")
    computed(cold.path, two_routes, to_stage="ip")
    plan = cold.read(Rotations)
    assert computed(cold.path, from_stage="ip", to_stage="ip") == ["ip"]
    assert RunFolder(cold.path).read(Rotations).equals(plan)
    computed(warm.path, two_routes, {"rules.change_penalty": 10}, warm_start=cold.path, to_stage="ip")
    assert warm.read(Trace)["source"][0] == "warm start"
    for run, cost in ((RunFolder(cold.path), BEST_COST), (warm, BEST_COST + 28 * 10)):
        audit = audit_run(run)
        assert audit.verified_cost == pytest.approx(cost)
        assert audit.audited_bound == pytest.approx(run.read(LpResult)["lower_bound"].item())
        assert cli("audit", run.path).code == 0
