"""The search on cases too large to list."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from longhaul.data.generator import generate_case
from longhaul.formats.case.contents import read_settings
from longhaul.report.verify import verify_plan
from longhaul.schemas.ingest import Fleets, LegCosts, Legs
from longhaul.schemas.ip import CurrentFleeting, CurrentStrings, IpResult, Rotations, Trace
from longhaul.schemas.lp import LpResult, Rounds, RoutedFleeting
from longhaul.solver import first_plan, planning
from longhaul.solver.lp.column_generation import ColumnGeneration
from longhaul.solver.lp.convergence import SIMPLEX_ROWS
from longhaul.solver.lp.root import solve_root
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.runtime.deadline import Deadline
from longhaul.solver.runtime.options import SearchOptions
from longhaul.solver.search import headway, turns
from longhaul.solver.search.cuts import Cutting
from longhaul.tasks import ip, lp
from longhaul.tasks.arrays.case_arrays import build_problem
from longhaul.tasks.ingest import ingest_case
from small_cases import small_case
from stage_run import MemoryContext, changed, run_stages


@pytest.fixture(scope="module")
def rooted(tmp_path_factory):
    """A generated case up to its lp stage, large enough for the paths that small cases skip."""
    folder = tmp_path_factory.mktemp("generated") / "case"
    generate_case(300, 5, seed=1).write(folder)
    settings = read_settings(folder)
    tables = run_stages(ingest_case(folder, settings), settings, to="lp")
    assert Subproblem(PreparedProblem.of(build_problem(tables.__getitem__, settings))).row_count > SIMPLEX_ROWS
    return tables, settings


def searched(rooted, seconds_allowed=120, **solver):
    tables, settings = rooted
    settings = changed(settings, solver=solver)
    run = tables | ip.STAGE.compute(MemoryContext(tables, settings, seconds_allowed=seconds_allowed)).tables
    assert verify_plan(run, settings).faults == ()
    return run, run[IpResult].row(0, named=True)


def test_the_first_order_root_agrees_with_highs_alone(rooted):
    tables, settings = rooted
    highs = run_stages(tables, changed(settings, experiments={"master": "interior-point"}), to="lp")
    assert tables[LpResult]["objective"].item() == pytest.approx(highs[LpResult]["objective"].item(), rel=1e-6)
    assert tables[Rounds]["algorithm"].gather([0, -1]).to_list() == ["leg-based", "first-order"]


def test_a_round_counts_the_strings_that_its_master_had_before_any_were_dropped(rooted):
    tables, settings = rooted
    leg_based = run_stages(tables, changed(settings, maintenance={"enabled": False}), to="lp")
    first = leg_based[Rounds].row(0, named=True)
    assert first["columns"] == first["columns_added"] > 2 * len(tables[Legs])


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_gives_the_same_plan(rooted, threads, monkeypatch):
    monkeypatch.setattr(headway, "WINDOW_TURNS", 10)
    first, second = (searched(rooted, gap=1e-6, threads=threads) for _ in range(2))
    assert "neighbourhood" in first[0][Trace]["source"]
    assert first[1] == second[1]
    assert first[0][Rotations].equals(second[0][Rotations])


def test_the_search_starts_from_the_current_fleeting_and_only_gains(rooted):
    run, result = searched(rooted, gap=0.01)
    today = run[LegCosts].join(run[Legs], on="leg").filter(pl.col("fleet") == pl.col("current_fleet"))["cost"].sum()
    assert set(run[CurrentFleeting]["flyable"]) == {"yes"}
    assert run[Trace].select("source", "incumbent").row(0) == ("current fleeting", pytest.approx(today))
    assert run[Trace]["incumbent"].is_sorted(descending=True)
    assert run[Trace]["bound"].is_sorted()
    assert (result["stop_reason"], result["cost"] <= 1.01 * result["lower_bound"] < today) == ("gap", True)


def test_a_search_stalls_only_if_a_gap_is_allowed(rooted, monkeypatch):
    monkeypatch.setattr(headway, "WINDOW_TURNS", 0.5)
    assert searched(rooted, gap=1e-6)[1]["stop_reason"] == "stalled"
    assert searched(rooted, gap=0, node_limit=3)[1]["stop_reason"] == "node_limit"


def test_a_root_that_is_cut_short_still_has_a_true_bound(rooted):
    tables, settings = rooted
    optimum = tables[LpResult]["objective"].item()
    subproblem = Subproblem(PreparedProblem.of(build_problem(tables.__getitem__, settings)))
    for rounds in (1, 10, 20):
        deadline, remaining = Deadline(), iter(range(rounds - 1, -1, -1))
        root = solve_root(
            ColumnGeneration(subproblem), deadline, None, lambda *_, d=deadline, r=remaining: next(r) or d.cancel()
        )
        assert (root.status, root.objective, len(root.rounds)) == ("stopped", None, rounds)
        assert subproblem.prepared.least_cost <= root.bound <= optimum
    assert root.bound > subproblem.prepared.least_cost


def test_a_warm_start_brings_the_plan_and_saves_rounds(rooted):
    tables, settings = rooted
    before, _ = searched(rooted, gap=0.01)
    dearer = tables[LegCosts].with_columns(pl.col("cost") * (1 + (pl.col("leg") % 3) / 500))
    after = run_stages(tables | {LegCosts: dearer}, changed(settings, solver={"gap": 0.02}), warm_start=before)
    assert after[Trace]["source"][0] == "warm start"
    assert after[Rounds]["bound"][0] > tables[Rounds]["bound"][8]


def test_a_warm_start_keeps_the_verdicts_on_the_current_fleeting_only_while_they_apply():
    tables, settings = small_case(1)
    before = run_stages(tables, settings)
    before[CurrentFleeting] = before[CurrentFleeting].with_columns(detail=pl.lit("from the other run"))
    dearer = tables | {LegCosts: tables[LegCosts].with_columns(pl.col("cost") + pl.col("leg"))}
    more_aircraft = tables | {Fleets: tables[Fleets].with_columns(pl.col("aircraft") + 1)}
    kept, judged_again = (run_stages(case, settings, warm_start=before) for case in (dearer, more_aircraft))
    assert set(kept[CurrentFleeting]["detail"]) == {"from the other run"}
    assert kept[CurrentStrings].equals(before[CurrentStrings])
    assert "from the other run" not in judged_again[CurrentFleeting]["detail"]


def test_verdicts_that_the_clock_cut_off_are_never_kept(rooted, monkeypatch):
    tables, settings = rooted
    monkeypatch.setattr(first_plan, "FLEETING_SHARE", 0)
    tables = tables | lp.STAGE.compute(MemoryContext(tables, settings)).tables
    assert tables[RoutedFleeting]["routing_digest"].is_null().all()
    routed_again = ip.STAGE.compute(MemoryContext(tables, changed(settings, solver={"gap": 0.05})))
    assert routed_again.tables[CurrentFleeting]["routing_digest"].is_not_null().all()
    monkeypatch.setattr(planning, "FLEETING_SHARE", 0)
    output = ip.STAGE.compute(MemoryContext(tables, changed(settings, solver={"gap": 0.05})))
    assert output.tables[IpResult]["stop_reason"].item() == "gap"
    assert output.cut_short
    assert output.tables[CurrentFleeting]["routing_digest"].is_null().all()


def test_a_warm_start_drops_the_strings_that_are_no_longer_legal():
    tables, settings = small_case(1)
    before = run_stages(tables, settings)
    longest = before[Rotations].group_by("string").len()["len"].max()
    stricter = changed(settings, maintenance={"max_cycles": longest - 1}, solver={"gap": 0})
    tables |= {Fleets: tables[Fleets].with_columns(pl.col("aircraft") + 2)}
    warm, cold = run_stages(tables, stricter, warm_start=before), run_stages(tables, stricter)
    assert verify_plan(warm, stricter).faults == ()
    assert warm[IpResult]["cost"].item() == pytest.approx(cold[IpResult]["cost"].item())


def two_airlines(seed):
    """A small case twice over at separate stations, the second time with one fleet, which gets aircraft for it."""
    tables, settings = small_case(seed)
    one = build_problem(tables.__getitem__, settings)
    twice = ("departure", "block", "current_fleet", "through_leg", "turn", "slots")
    is_first = np.arange(one.fleet_count) == 0
    return replace(
        one,
        origin=np.concatenate((one.origin, one.origin + one.station_count)),
        destination=np.concatenate((one.destination, one.destination + one.station_count)),
        cost=np.hstack((one.cost, np.where(is_first[:, None], np.ones_like(one.cost), np.inf))),
        maintains=np.hstack((one.maintains, is_first[:, None] & one.maintains.any(axis=0))),
        aircraft=one.aircraft + is_first * (one.aircraft.sum() - 1),
        **{name: np.tile(getattr(one, name), 2) for name in twice},
    )


def test_whole_aircraft_in_separate_networks_raise_the_bound_and_lose_no_plan(monkeypatch):
    root = ColumnGeneration(Subproblem(PreparedProblem.of(two_airlines(seed=249))))
    lp_value = solve_root(root, Deadline()).objective
    list((cut := Cutting(root, Deadline())).steps())
    with_cuts = turns.search(root, SearchOptions(gap=0), Deadline())
    monkeypatch.setattr(Cutting, "steps", lambda _: iter(()))
    without = turns.search(root, SearchOptions(gap=0), Deadline())
    assert lp_value * 1.0001 < cut.bound <= without.plan.cost * (1 + 1e-9)
    assert with_cuts.plan.cost == pytest.approx(without.plan.cost)
