import json
import shutil
import threading
from dataclasses import replace
from operator import attrgetter

import polars as pl
import pytest
from longhaul.schemas.errors import InfeasibleError, InputError, LonghaulError
from longhaul.schemas.ingest import Legs
from longhaul.schemas.ip import Rotations
from longhaul.schemas.lp import Columns, LpResult
from longhaul.tasks import ip, lp, network
from longhaul.tasks.runs import freshness
from longhaul.tasks.runs.freshness import run_states
from longhaul.tasks.runs.run_folder import RunFolder
from longhaul.tasks.runs.run_writer import locked
from run_case import BEST_COST, STAGES, computed, contents, edit


def states(run):
    return {state.stage: state.state for state in run_states(RunFolder(run))}


def reasons(run, stage):
    return "; ".join(next(state.reasons for state in run_states(RunFolder(run)) if state.stage == stage))


def wrap(monkeypatch, module, around):
    """Run `around(context, compute)` in place of a stage."""
    stage = module.STAGE
    monkeypatch.setattr(module, "STAGE", replace(stage, compute=lambda context: around(context, stage.compute)))


def test_manifests_record_what_each_stage_read_and_wrote(solved):
    run, files = RunFolder(solved), contents(solved)
    for stage in STAGES:
        manifest = run.manifest(stage)
        assert manifest.inputs and manifest.inputs.items() <= files.items()
        assert manifest.outputs | {f"{stage}/manifest.json": files[f"{stage}/manifest.json"]} == contents(solved, stage)
        assert manifest.seconds > 0 and manifest.versions["highspy"]
    assert run.manifest("ip").settings["solver.gap"] == 0.001
    assert run.summary()["cost"] == pytest.approx(BEST_COST)


def test_an_unchanged_run_is_left_alone(solved, two_routes):
    before = contents(solved)
    assert computed(solved, two_routes) == computed(solved) == []
    assert contents(solved) == before


@pytest.mark.parametrize(
    ("overrides", "stages"),
    [
        ({"solver.gap": 0.01}, ["ip", "report"]),
        ({"solver.time_limit": 900}, []),
        ({"currency": "GBP"}, ["report"]),
        ({"maintenance.duration_minutes": 400}, STAGES[1:]),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it(solved, overrides, stages):
    assert computed(solved, overrides=overrides) == stages


@pytest.mark.parametrize("name", ["name", "rules.buffer_minutes", "solver.time_limit", "solver.model_dump"])
def test_a_stage_cannot_read_a_setting_that_it_does_not_declare(solved, monkeypatch, name):
    wrap(monkeypatch, network, lambda context, _: attrgetter(name)(context.settings.model_copy()))
    with pytest.raises(LookupError, match=f"network reads the setting {name} without"):
        computed(solved, from_stage="network")


def test_the_report_follows_the_name_of_its_case(solved, two_routes, tmp_path):
    def title():
        return (solved / "report" / "report.html").read_text(encoding="utf-8").partition("<title>")[2]

    assert computed(solved, renamed := two_routes.rename(tmp_path / "Summer 27")) == ["report"]
    assert title().startswith("Summer 27")
    assert computed(solved, renamed, {"name": "Winter"}) == ["report"]
    assert title().startswith("Winter")


def test_a_new_gap_in_the_case_file_reuses_ingest_too(solved, two_routes):
    edit(two_routes / "case.toml", "threads = 1", "threads = 1\ngap = 0.02")
    assert computed(solved, two_routes) == ["ip", "report"]


def test_new_demand_reuses_the_network(solved, two_routes):
    edit(two_routes / "demand.csv", "320", "400")
    assert computed(solved, two_routes) == ["ingest", "lp", "ip", "report"]
    assert RunFolder(solved).summary()["cost"] == pytest.approx(BEST_COST + 7 * 70 * 550)


def test_a_file_saved_differently_is_not_solved_again(solved, two_routes):
    (two_routes / "demand.csv").write_bytes((two_routes / "demand.csv").read_bytes().replace(b"\n", b"\r\n"))
    assert computed(solved, two_routes) == ["ingest", "report"]


def test_flags_last_without_a_case_and_lapse_with_one(solved, two_routes):
    computed(solved, overrides={"currency": "GBP"})
    computed(solved, overrides={"solver.time_limit": 50})
    assert (RunFolder(solved).settings.currency, RunFolder(solved).settings.solver.time_limit) == ("GBP", 50)
    computed(solved, two_routes)
    assert (RunFolder(solved).settings.currency, RunFolder(solved).settings.solver.time_limit) == ("EUR", 600)


def test_a_moved_run_reruns_without_its_case(solved, tmp_path):
    moved = shutil.move(solved, tmp_path / "elsewhere")
    assert computed(moved, from_stage="ingest") == STAGES


def test_inputs_edited_in_place_make_the_run_stale(solved):
    (solved / "inputs" / "locks.csv").write_text("flight,origin,fleet\nZZ1,HEL,Small\n")
    edit(solved / "inputs" / "case.toml", "EUR", "SEK")
    assert set(states(solved).values()) == {"stale"}
    assert "inputs/locks.csv is new" in reasons(solved, "ingest")
    computed(solved)
    assert set(states(solved).values()) == {"fresh"}
    assert RunFolder(solved).summary()["currency"] == "SEK"


def test_later_stages_do_not_look_current_after_an_earlier_one_changed(solved, two_routes):
    edit(two_routes / "demand.csv", "320", "400")
    computed(solved, two_routes, to_stage="ingest")
    assert states(solved) == {"ingest": "fresh", "network": "fresh", "lp": "stale", "ip": "stale", "report": "stale"}
    assert "leg_costs" in (solved / "lp" / "STALE.txt").read_text()
    assert (solved / "report" / "STALE.txt").exists()
    with pytest.raises(InputError, match="stale"):
        RunFolder(solved).read(Rotations)

    edit(two_routes / "demand.csv", "400", "320")
    assert computed(solved, two_routes) == ["ingest", "report"]
    assert not list(solved.rglob("STALE.txt"))


def test_a_plan_is_not_handed_out_under_other_rules(solved):
    computed(solved, overrides={"maintenance.max_elapsed_hours": 48}, to_stage="ingest")
    with pytest.raises(InputError, match=r"max_elapsed_hours changed from 72\S* to 48"):
        RunFolder(solved).read(Rotations)


def test_changed_code_reruns_its_stage(solved, monkeypatch):
    real = freshness.code_version
    monkeypatch.setattr(freshness, "code_version", lambda stage: "later" if stage == "ip" else real(stage))
    assert (reasons(solved, "ip"), reasons(solved, "report")) == ("its code changed", "ip is stale")
    assert computed(solved) == ["ip", "report"]


def test_damaged_and_missing_stages_are_made_again(solved):
    (solved / "network" / "nodes.parquet").write_bytes(b"PAR1")
    shutil.rmtree(solved / "report")
    assert list(states(solved).values()) == ["fresh", "damaged", "stale", "stale", "missing"]
    assert computed(solved) == ["network", "report"]


def test_a_stage_cut_short_reruns_only_with_more_time(solved, monkeypatch):
    wrap(monkeypatch, ip, lambda context, compute: replace(compute(context), cut_short=True))
    computed(solved, overrides={"solver.time_limit": 100}, from_stage="lp")
    assert computed(solved) == computed(solved, overrides={"solver.time_limit": 50}) == []
    assert computed(solved, overrides={"solver.time_limit": 101}) == ["ip", "report"]


def test_a_real_time_limit_is_not_mistaken_for_a_result(two_routes, tmp_path):
    run = RunFolder(tmp_path / "out")
    computed(run.path, two_routes, {"solver.time_limit": 1e-9}, to_stage="lp")
    assert run.manifest("lp").cut_short
    assert computed(run.path, two_routes) == ["lp", "ip", "report"]
    assert run.read(LpResult)["status"].item() == "optimal"


def test_ip_gets_what_lp_left_unless_lp_was_reused(solved):
    run = RunFolder(solved)
    assert run.manifest("ip").seconds_allowed == pytest.approx(600 - run.manifest("lp").seconds)
    computed(solved, from_stage="ip")
    assert run.manifest("ip").seconds_allowed == 600


def test_a_checkpoint_serves_only_the_model_that_made_it(solved, monkeypatch):
    strings, found = RunFolder(solved).read(Columns), []

    def interrupted(context, compute):
        found.append(context.load_checkpoint())
        context.save_checkpoint(strings)
        raise KeyboardInterrupt

    wrap(monkeypatch, ip, interrupted)
    for overrides in ({}, {"solver.gap": 0.01}, {"maintenance.max_elapsed_hours": 96}):
        with pytest.raises(KeyboardInterrupt):
            computed(solved, overrides=overrides, from_stage="ip")
    assert found[0] is None and found[1].equals(strings) and found[2] is None

    (checkpoint,) = (solved / ".longhaul" / "checkpoints").iterdir()
    checkpoint.write_bytes(checkpoint.read_bytes()[:-9])
    monkeypatch.undo()
    computed(solved)
    assert not RunFolder(solved).manifest("ip").resumed
    assert not checkpoint.exists()


@pytest.mark.parametrize("into_itself", [False, True])
def test_a_warm_start_reads_the_other_run_as_it_was(solved, two_routes, tmp_path, into_itself):
    before, run = contents(solved), RunFolder(solved if into_itself else tmp_path / "warm")
    edit(two_routes / "demand.csv", "320", "400")
    computed(run.path, two_routes, warm_start=solved)
    taken = run.manifest("lp").warm_start | run.manifest("ip").warm_start
    assert {"lp/columns.parquet", "ip/rotations.parquet"} <= taken.keys()
    assert taken.items() <= before.items()
    assert run.summary()["cost"] == pytest.approx(BEST_COST + 7 * 70 * 550)


def test_a_stale_warm_start_is_passed_over_aloud(solved, two_routes, tmp_path, caplog):
    computed(solved, overrides={"maintenance.max_elapsed_hours": 48}, to_stage="ingest")
    computed(tmp_path / "warm", two_routes, warm_start=solved, to_stage="lp")
    assert "lp/columns.parquet" not in RunFolder(tmp_path / "warm").manifest("lp").warm_start
    assert "lp/columns.parquet is stale" in caplog.text


def test_a_bad_case_displaces_nothing(solved, two_routes):
    before = contents(solved)
    edit(two_routes / "fleets.csv", "330", "many")
    with pytest.raises(InputError, match=r"fleets\.csv, row 2"):
        computed(solved, two_routes, {"currency": "GBP"})
    assert contents(solved) == before


def test_a_table_with_bad_values_is_never_stored(solved, monkeypatch):
    def negative(context, compute):
        output = compute(context)
        return replace(output, tables={**output.tables, Columns: output.tables[Columns].with_columns(value=-1.0)})

    before = contents(solved)
    wrap(monkeypatch, lp, negative)
    with pytest.raises(LonghaulError, match=r"bad columns table.*value"):
        computed(solved, from_stage="lp")
    assert contents(solved) == before


@pytest.mark.parametrize("to_stage", ["lp", "ip", "report"])
def test_infeasibility_is_raised_after_it_is_stored_and_again_when_reused(solved, to_stage):
    for _ in range(2):
        with pytest.raises(InfeasibleError):
            computed(solved, overrides={"maintenance.max_elapsed_hours": 12}, to_stage=to_stage)
        assert states(solved)[to_stage] == "fresh"
    if to_stage == "report":
        assert json.loads((solved / "report" / "summary.json").read_text())["status"] == "infeasible"


def test_a_nullable_column_added_by_a_later_release_reads_as_null(solved):
    from pandera.polars import Field

    class LaterLegs(Legs):
        curfew: int = Field(nullable=True)

    assert RunFolder(solved).read(LaterLegs)["curfew"].equals(pl.Series("curfew", [None] * 28, pl.Int64))


def test_a_link_that_moves_under_a_run_changes_nothing(solved, tmp_path, monkeypatch):
    newer, link = shutil.copytree(solved, tmp_path / "newer"), tmp_path / "latest"
    link.symlink_to(solved)
    before = contents(newer)

    def move_the_link(context, compute):
        link.unlink()
        link.symlink_to(newer)
        return compute(context)

    wrap(monkeypatch, lp, move_the_link)
    assert computed(link, overrides={"maintenance.max_elapsed_hours": 96}, warm_start=link) == STAGES[2:]
    assert set(states(solved).values()) == {"fresh"}
    assert contents(newer) == before


def test_a_request_may_wait_for_its_folder(solved):
    held = threading.Event()

    def hold():
        with locked(solved):
            held.set()
            threading.Event().wait(0.3)

    threading.Thread(target=hold).start()
    held.wait()
    assert computed(solved, wait_seconds=60) == []


def test_the_run_remembers_the_name_of_its_case(solved, two_routes, tmp_path):
    computed(solved, two_routes.rename(tmp_path / "Summer 27"), to_stage="ingest")
    computed(solved, to_stage="ingest")
    computed(tmp_path / "copy", solved / "inputs", to_stage="ingest")
    assert [RunFolder(run).record.case_name for run in (solved, tmp_path / "copy")] == ["Summer 27"] * 2
