import math
import sys
from types import SimpleNamespace

import polars as pl
import pytest
from input_cases import ingest, write_files
from longhaul.benchmarks import compare, earlier, itinerary_gain, progress, sweep, thesis
from longhaul.benchmarks.measure import Bench, Moment, Outcome, lp_moments
from longhaul.benchmarks.process import Process, run_process
from longhaul.benchmarks.thesis_tables import COMPARISONS, FIGURES, RUNS, Comparison, Figures
from longhaul.formats.case.contents import read_settings
from longhaul.tasks.runs.run_folder import RunFolder


def outcome(folder, *moments, capped=False):
    return Outcome(folder, Process(0, 60, 100, 0, folder), "feasible", tuple(Moment(*m) for m in moments), capped)


def table_in(out):
    return [[cell.strip() for cell in line.split("|")] for line in out.splitlines() if line[:1] == "|"]


def test_a_process_that_overruns_is_stopped(tmp_path):
    assert run_process([sys.executable, "-c", "import time; time.sleep(600)"], tmp_path / "log", 0.1).exit_code is None


def test_a_process_leaves_its_exit_code_and_output(tmp_path):
    process = run_process([sys.executable, "-c", "print('said'); raise SystemExit(3)"], tmp_path / "log", 600)
    assert (process.exit_code, process.log.read_text()) == (3, "said\n")
    assert 1 < process.peak_megabytes < 100_000


def test_a_gap_counts_from_when_both_plan_and_bound_prove_it(tmp_path):
    run = outcome(tmp_path, (1, None, 990), (2, 1005, 990), (3, 1005, 1000), (4, 1002, 1000))
    assert (run.seconds_to_plan, run.seconds_to_gap(0.005), run.seconds_to_gap(0.001)) == (2, 3, None)
    assert compare.race_cells(run, pace=2) == ("3.0 s", "1.5x")


def test_a_rival_that_never_gets_there_is_shown_as_such(tmp_path):
    assert compare.race_cells(outcome(tmp_path, (21.9, 1100, 1000), capped=True), 2) == (
        "stopped at 21.9 s",
        "over 10x",
    )
    assert compare.race_cells(outcome(tmp_path, (5, None, 1000)), 2) == ("ended without", "-")


def test_the_three_methods_race_to_the_same_cost(two_routes, tmp_path, capsys):
    # A failed run would end the script with SystemExit.
    compare.main([str(two_routes), "--no-warm-up", "--out", str(tmp_path / "runs"), "--set", "solver.threads=1"])
    out = capsys.readouterr().out
    header, _, *rows = table_in(out)
    assert "Hardware: " in out
    assert [row[header.index("Method")] for row in rows] == ["default", "thesis", "compact MIP"]
    assert len({row[header.index("Cost")] for row in rows} | {"-"}) == 2


def test_progress_has_a_row_for_each_seed_of_the_solver(two_routes, tmp_path, capsys):
    progress.main([str(two_routes), "--no-warm-up", "--out", str(tmp_path), "--seeds", "3", "4", "--at", "0", "9999"])
    header, _, *rows = table_in(capsys.readouterr().out)
    for seed, row in zip((3, 4), (dict(zip(header, row, strict=True)) for row in rows), strict=True):
        run = RunFolder(tmp_path / f"case-seed-{seed}")
        assert (row["Seed"], run.settings.solver.seed) == (str(seed), seed)
        assert (row["Legs x fleets"], row["Cancelled"]) == ("28 x 2", "0")
        assert (row["At 0 s"], row["At 9999 s"]) == ("-", row["Gap"])
        assert 0 < float(row["First plan"].removesuffix(" s")) <= float(row["Wall"].removesuffix(" s"))


def test_progress_shows_what_was_known_at_each_moment(tmp_path):
    run = outcome(tmp_path, (1, None, 990), (2, 1100, 1000), (4, None, 1000), (6, 1040, 1000), (8, 1004, 1000))
    cells = progress.cells(run, [1, 5, 6, 100])
    assert (cells["First plan"], cells["Its gap"]) == ("2.0 s", "10.000%")
    assert [cells[f"To {gap}%"] for gap in (5, 1, 0.5, 0.1)] == ["6.0 s", "8.0 s", "8.0 s", "-"]
    assert [cells[f"At {moment} s"] for moment in (1, 5, 6, 100)] == ["-", "10.000%", "4.000%", "0.400%"]
    assert (cells["Legs x fleets"], cells["Cancelled"]) == ("-", "-")  # the run left nothing


def test_plans_of_the_lp_stage_count_if_it_stored_them(solved, monkeypatch):
    run = RunFolder(solved)
    process_started = run.manifest("lp").started.timestamp() - 10
    rounds = pl.DataFrame({"bound": [980.0, 990.0], "seconds": [1.0, 2.0], "incumbent": [None, 1100.0]})
    monkeypatch.setattr(RunFolder, "read", lambda *_: rounds)
    assert lp_moments(run, process_started) == [pytest.approx((12, 1100, 990))]
    monkeypatch.setattr(RunFolder, "read", lambda *_: rounds.select("bound"))
    assert lp_moments(run, process_started) == []


def test_every_table_of_the_thesis_is_there_and_its_settings_exist(two_routes):
    assert set(COMPARISONS) >= {"2.1", *(f"4.{number}" for number in range(2, 17))}
    assert {name for table in COMPARISONS.values() for name in table.runs} == set(RUNS)
    assert {name for table in COMPARISONS.values() for name in table.figures} == set(FIGURES)
    assert len({read_settings(two_routes, overrides).model_dump_json() for overrides in RUNS.values()}) == len(RUNS)


def test_every_figure_can_be_read_from_a_run(solved):
    figures = Figures(outcome(solved, (1, 1000, 1000), capped=True), lambda name: figures)
    cells = {name: figure(figures) for name, figure in FIGURES.items()}
    assert [name for name, cell in cells.items() if cell == "-"] in (
        ["Maintainable"],
        ["Optimality gap", "Maintainable"],
    )
    assert cells["IP time"].endswith("(capped)")
    assert not cells["LP time"].endswith("(capped)")


@pytest.mark.parametrize(("tables", "stage"), [(["4.2", "4.6"], "lp"), (["4.2", "4.10"], "report")])
def test_tables_share_a_run_that_goes_only_as_far_as_they_need(tmp_path, monkeypatch, tables, stage):
    stages = []
    monkeypatch.setattr(Bench, "solve", lambda *arguments: stages.append(arguments[-1]) or outcome(tmp_path))
    runs = thesis.SharedRuns(Bench(tmp_path), "P1", tmp_path, {}, [COMPARISONS[number] for number in tables])
    assert runs.get("default") is runs.get("default")
    assert stages == [stage]


def test_a_run_that_the_cap_stopped_is_named_and_not_tried_again(tmp_path, capsys):
    asked = []

    def runs_on(preset):
        def get(name):
            asked.append((preset, name))
            status = "stopped" if name == "dual" and preset != "P1" else "optimal"
            return SimpleNamespace(outcome=outcome(tmp_path), lp={"status": status}, time=lambda stage: "1.0 s")

        return SimpleNamespace(get=get)

    table = Comparison("Masters", ("primal", "dual"), ("LP time",))
    thesis.print_table(table, {preset: runs_on(preset) for preset in ("P1", "P2", "P3")}, try_all=False)
    out = capsys.readouterr().out
    assert (out.count("| primal |"), out.count("| dual |")) == (3, 1)
    assert out.endswith("not tried on later cases: dual on P2.\n")
    assert ("P3", "dual") not in asked


def test_the_sweep_flags_only_a_rule_that_is_looser_in_every_way(tmp_path):
    costs = {
        (72, math.inf, False): 1000,
        (96, math.inf, False): 1002,
        (168, 60, False): 1100,
        (72, math.inf, True): 990,
    }
    costs[168, math.inf, True] = None
    trials = [sweep.Trial("a", sweep.Rule(*rule), outcome(tmp_path, (1, cost, 980))) for rule, cost in costs.items()]
    other_case = sweep.Trial("b", sweep.Rule(72, math.inf, False), outcome(tmp_path, (1, 5, 5)))
    flagged = {(str(a.rule), str(b.rule)): excess for a, b, excess in sweep.inversions([*trials, other_case])}
    no_plan = {("168 h, loose", str(trial.rule)): math.inf for trial in trials[:-1]}
    assert flagged == no_plan | {("96 h, tight", "72 h, tight"): pytest.approx(0.002)}
    assert [trial.outcome.final.cost for trial in sorted(trials, key=sweep.badness)] == [990, 1000, 1002, 1100, None]


def test_a_version_that_missed_its_gap_gives_only_a_bound_on_the_ratio(tmp_path):
    assert [earlier.pace_of(outcome(tmp_path, (1, cost, 1000)), 0.005).reached for cost in (1005, 1006)] == [
        True,
        False,
    ]
    quick = earlier.mean_pace([earlier.Pace(2, True), earlier.Pace(8, True)])
    missed = earlier.mean_pace([earlier.Pace(4, True), earlier.Pace(16, False)])
    pairs = [(quick, quick), (missed, quick), (quick, missed), (missed, missed)]
    assert [earlier.speed_up(*pair) for pair in pairs] == ["1.00", "over 2.00", "under 0.50", "-"]


def test_another_copy_of_the_project_is_the_one_that_runs(two_routes, tmp_path):
    (tmp_path / "longhaul").mkdir()
    (tmp_path / "longhaul" / "__init__.py").write_text("raise SystemExit(77)")
    assert Bench(tmp_path / "runs", tmp_path / "longhaul").solve("run", two_routes, {}).status == "failed: exit 77"


def test_a_leg_based_forecast_has_every_passenger_at_an_average_fare(tmp_path):
    forecast = "itinerary,origin,flights,demand,fare\neast,JFK,ZZ2 ZZ7,60,1085\n"  # legs of 490 and 595 minutes
    tables = ingest(write_files(tmp_path, itineraries_csv=forecast))
    for fares, connecting in (("shared", 490), ("whole", 1085)):
        monday = itinerary_gain.leg_demand(tables, fares).filter(flight="ZZ2", day=1).select("demand", "fare").row(0)
        assert monday == pytest.approx((300, (240 * 480 + 60 * connecting) / 300))
