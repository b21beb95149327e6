import io
import json
import os
import pty
import shlex
import subprocess
from dataclasses import replace
from importlib.metadata import version
from typing import get_args

import polars as pl
import pytest
from longhaul.cli.main import COMMANDS
from longhaul.cli.options import StageChoice
from longhaul.cli.terminal import plain
from longhaul.schemas.ip import IpResult, Trace
from longhaul.schemas.manifest import STAGE_NAMES
from longhaul.tasks import ip
from longhaul.tasks.runs.run_folder import RunFolder
from run_case import PROGRAM, STAGES, computed, edit, program


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, command):
    result = cli(command, "--help")
    assert result.code == 0
    assert f"longhaul {command} " in result.out.partition("Example")[2]


def test_version(cli):
    assert cli("--version").out == f"longhaul {version('longhaul')}\n"


def test_the_stage_choices_are_the_stages():
    assert get_args(StageChoice) == STAGE_NAMES


def test_a_direct_run_prints_plain_lines_and_never_loads_prefect(two_routes, tmp_path):
    listing_imports = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    result = program("run", two_routes, "--out", tmp_path / "out", "--direct", env=listing_imports)
    assert result.returncode == 0
    assert " polars\n" in result.stderr and " prefect" not in result.stderr
    assert all(f"{stage}: done in" in result.stderr for stage in STAGES)
    assert "Saving against the current fleeting" in result.stdout and "report.html" in result.stdout
    assert "\x1b" not in result.stdout + result.stderr


def test_a_terminal_gets_a_live_line_and_its_cursor_back(solved):
    ours, theirs = pty.openpty()
    command = [*PROGRAM, "run", "--out", solved, "--direct", "--from", "report"]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal:  # noqa: PTH123 - a descriptor
            try:
                while chunk := terminal.read(4096):
                    shown += chunk
            except OSError:  # how Linux reports that the other end has closed
                pass
    assert process.returncode == 0
    assert b"lp: skipped" in shown and b"report: done" in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--set", "solver.gap"], 2, "NAME=VALUE"),
        (["--set", "solver.gapp=1"], 2, "solver.gap"),
        (["--gap", "-1"], 2, "solver.gap"),
        (["--from", "ip", "--to", "lp"], 2, "comes after"),
        (["--to", "solve"], 2, "solve"),
        (["--warm-start", "nowhere"], 2, "not a run folder"),
        (["nowhere"], 2, "no such case"),
        (["--set", "maintenance.max_elapsed_hours=12"], 3, "No plan exists"),
        (["--set", "solver.method=thesis", "--time-limit", "1e-9"], 4, "No plan was found"),
    ],
)
def test_exit_codes(cli, solved, flags, code, message):
    result = cli("run", "--out", solved, "--direct", *flags)
    assert result.code == code
    assert message in result.err


def test_a_mistaken_folder_is_refused_and_not_made(cli, two_routes, tmp_path):
    for command in (["run", "--direct", "--out"], ["status"], ["show"], ["audit"]):
        result = cli(*command, tmp_path / "typo")
        assert result.code == 2 and "not a run folder" in result.err
    assert not (tmp_path / "typo").exists()
    assert cli("run", two_routes, "--direct", "--out", two_routes / "fleets.csv").code == 2


def test_status_says_why(cli, solved):
    computed(solved, overrides={"solver.gap": 0.01}, to_stage="lp")
    result = cli("status", solved)
    assert result.code == 0
    assert [line.split()[1] for line in result.out.splitlines()] == ["fresh"] * 3 + ["stale"] * 2
    assert "solver.gap changed from 0.001 to 0.01" in result.out
    (solved / "lp" / "duals.parquet").unlink()
    result = cli("status", solved, "--json")
    assert result.code == 2
    assert json.loads(result.out)[2] == {"stage": "lp", "state": "damaged", "reasons": ["lp/duals.parquet is missing"]}


def test_show_lists_and_prints(cli, solved):
    assert ["ip", "rotations", "28"] in [line.split()[:3] for line in cli("show", solved).out.splitlines()]
    assert "rotations" not in cli("show", solved, "lp").out
    assert "5 of 28 rows" in cli("show", solved, "ingest", "legs", "--rows", 5).out
    assert len(cli("show", solved, "ingest", "legs", "--rows", 0).out.splitlines()) == 29
    columns = pl.read_csv(io.StringIO(cli("show", solved, "lp", "columns", "--csv").out))
    assert columns.height == pl.read_parquet(solved / "lp" / "columns.parquet").height
    result = cli("show", solved, "lp", "dual")
    assert result.code == 2 and "duals" in result.err


def test_show_prints_users_text_as_typed_and_warns_when_stale(cli, solved, two_routes):
    for file in ("schedule.csv", "fleets.csv", "maintenance.csv"):
        edit(two_routes / file, "Large", "[red]:cat:[/x]")
    computed(solved, two_routes, to_stage="ingest")
    assert "[red]:cat:[/x]" in cli("show", solved, "ingest", "fleets").out
    assert "ip is stale" in cli("show", solved, "ip", "rotations").err


def test_control_codes_are_spelled_out():
    assert plain("a\x1b[2Jb\r\x9b\nc").plain == "a\\x1b[2Jb\\r\\x9b\nc"


@pytest.mark.parametrize(
    ("reason", "raised"),
    [("stalled", "--set solver.patience=3"), ("time_limit", "--time-limit 1800"), ("node_limit", "node_limit=15000")],
)
def test_a_run_that_stops_short_says_how_to_carry_on(cli, solved, monkeypatch, reason, raised):
    def stops_short(context):
        output = compute(context)
        result = output.tables[IpResult].with_columns(status=pl.lit("feasible"), stop_reason=pl.lit(reason))
        return replace(output, tables={**output.tables, IpResult: result})

    compute, run = ip.STAGE.compute, RunFolder(solved.rename(solved.with_name("week 37")))
    monkeypatch.setattr(ip, "STAGE", replace(ip.STAGE, compute=stops_short))
    first = cli("run", "--out", run.path, "--direct", "--to", "ip", "--set", "solver.node_limit=5000")
    command, plan = (
        first.out.partition("To carry on from here: ")[2],
        run.manifest("ip").outputs["ip/rotations.parquet"],
    )
    assert raised in command
    monkeypatch.undo()

    second = cli(*shlex.split(command)[1:])

    assert second.code == 0 and "lp: skipped" in second.err and "To carry on" not in second.out
    assert run.manifest("ip").warm_start["ip/rotations.parquet"] == plan
    assert "warm start" in run.read(Trace)["source"]
