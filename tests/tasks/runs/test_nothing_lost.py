"""Real processes, killed, interrupted, starved of disk and raced."""

import resource
import signal
import subprocess
import sys
import time

import pytest
from longhaul.schemas.ip import Trace
from longhaul.tasks.runs.freshness import run_states
from longhaul.tasks.runs.run_folder import RunFolder
from longhaul.tasks.runs.run_writer import writing
from longhaul.tasks.runs.stopping import ECHO_SECONDS
from run_case import (
    BEST_COST,
    CURRENT_COST,
    WAITS_TO_BE_STOPPED,
    computed,
    contents,
    edit,
    program,
    started,
    wait_until,
)

# Kills itself just before its n-th change to a folder, so that every moment between two changes is tried.
# The new tables are copied from another run, which keeps each try short.
DIES_AT_EACH_STEP = """
import os, shutil, signal, sys
from pathlib import Path
from longhaul.tasks.runs.runner import RunRequest, run_stages

original, case, ingested, folder = map(Path, sys.argv[1:])
for step in range(200):
    run = shutil.copytree(original, folder / str(step))
    if os.fork() == 0:
        changes = iter(range(1000))

        def die_at_step(event, arguments):
            if event in ("os.rename", "os.remove", "os.rmdir", "shutil.copyfile") and next(changes) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(die_at_step)
        run_stages(RunRequest(run, case, to_stage="ingest", reuse=ingested))
        os._exit(0)
    if (code := os.waitstatus_to_exitcode(os.wait()[1])) != -signal.SIGKILL:
        sys.exit(code)
"""

# One line of Python that stays in compiled code, and so never sees KeyboardInterrupt.
DEAF_STAGE = """
import hashlib, sys
from dataclasses import replace
from longhaul.cli.main import main
from longhaul.tasks import network

def compute(context):
    print("deaf", flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)

network.STAGE = replace(network.STAGE, compute=compute)
main()
"""

# Stands in for a long solve: the real one, held still once it has saved strings that beat the current fleeting.
STALLS_AFTER_A_CHECKPOINT = f"""
import time
from longhaul.cli.main import main
from longhaul.tasks.arrays import checkpoints
from longhaul.tasks.runs.context import RunContext

save = RunContext.save_checkpoint

def save_and_stall(context, strings):
    save(context, strings)
    if strings.height and (strings["cost"] * strings["value"]).sum() < {CURRENT_COST - 1}:
        print("saved", flush=True)
        time.sleep(3600)

checkpoints.CHECKPOINT_SECONDS = 0
RunContext.save_checkpoint = save_and_stall
main()
"""


def test_a_kill_at_any_moment_leaves_the_old_stage_or_the_new(solved, two_routes, tmp_path):
    (solved / "ingest" / "notes.txt").write_text("mine")
    edit(two_routes / "demand.csv", "320", "400")
    computed(tmp_path / "ingested", two_routes, to_stage="ingest")
    command = [sys.executable, "-c", DIES_AT_EACH_STEP, solved, two_routes, tmp_path / "ingested", tmp_path / "cut"]
    with started(command, tmp_path / "log") as process:
        assert process.wait() == 0, (tmp_path / "log").read_text()
    *killed, finished = sorted((tmp_path / "cut").iterdir(), key=lambda run: int(run.name))

    outcomes = set()
    for run in killed:
        assert contents(run, "lp", "ip", "report") == contents(solved, "lp", "ip", "report")
        assert "damaged" not in [state.state for state in run_states(RunFolder(run))]
        with writing(RunFolder(run)):
            assert contents(run) in (contents(solved), contents(finished))
        outcomes.add(contents(run) == contents(finished))
        assert run_states(RunFolder(run))[0].state == "fresh"
    assert outcomes == {False, True}


def test_a_full_disk_keeps_earlier_results(solved):
    def room_for_tables_but_not_the_page():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    before = contents(solved)
    command = ["run", "--out", solved, "--direct", "--from", "report"]
    result = program(*command, preexec_fn=room_for_tables_but_not_the_page)
    assert result.returncode == 1
    assert "Make room" in result.stderr and "Traceback" not in result.stderr
    assert contents(solved) == before
    assert computed(solved, from_stage="report") == ["report"]


def test_ctrl_c_stops_even_compiled_code(solved, tmp_path):
    before, log = contents(solved), tmp_path / "log"
    command = [sys.executable, "-c", DEAF_STAGE, "run", "--out", solved, "--direct", "--from", "network"]
    with started(command, log) as process:
        wait_until(lambda: "deaf" in log.read_text(), process)
        for mode in (["--direct"], []):
            second = program("run", "--out", solved, *mode)
            assert second.returncode == 1 and "in use by another run" in second.stderr
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130  # the stage alone would take most of an hour
    assert contents(solved) == before


def test_a_second_ctrl_c_does_not_wait_for_the_plan(two_routes, tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    command = [sys.executable, "-c", WAITS_TO_BE_STOPPED.replace("not context.stop.wait(0.1)", "not time.sleep(0.1)")]
    with started([*command, "run", two_routes, "--out", out, "--direct"], log) as process:
        wait_until(lambda: "waiting" in log.read_text(), process)
        process.send_signal(signal.SIGINT)
        wait_until(lambda: "Press Ctrl-C again" in log.read_text(), process)
        time.sleep(2 * ECHO_SECONDS)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert RunFolder(out).has("lp") and not RunFolder(out).has("ip")


def test_a_command_that_is_stopped_reports_its_best_plan(two_routes, tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    command = [sys.executable, "-c", WAITS_TO_BE_STOPPED, "run", two_routes, "--out", out, "--direct"]
    with log.open("wb") as output, subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE) as process:
        try:
            wait_until(lambda: "waiting" in log.read_text(), process)
            process.stderr.close()  # as when the same Ctrl-C ends a `tee`
            process.terminate()
            assert process.wait(120) == 130
        finally:
            process.kill()
    assert f"{BEST_COST:,.0f}" in log.read_text() and "Report:" in log.read_text()
    assert RunFolder(out).summary()["cost"] == pytest.approx(BEST_COST)


@pytest.mark.parametrize(("stage", "stop", "code"), [("lp", signal.SIGKILL, -9), ("ip", signal.SIGINT, 130)])
def test_a_stopped_solve_resumes_from_its_checkpoint(solved, tmp_path, stage, stop, code):
    before, log, run = contents(solved), tmp_path / "log", RunFolder(solved)
    command = [sys.executable, "-c", STALLS_AFTER_A_CHECKPOINT, "run", "--out", solved, "--direct", "--from", stage]
    with started(command, log) as process:
        wait_until(lambda: "saved" in log.read_text(), process)
        process.send_signal(stop)
        assert process.wait(60) == code
    assert contents(solved) == before

    computed(solved, from_stage=stage)

    assert run.manifest(stage).resumed
    assert stage == "lp" or "checkpoint" in run.read(Trace)["source"]
    assert run.summary()["cost"] == pytest.approx(BEST_COST)
    assert not list((solved / ".longhaul" / "checkpoints").iterdir())
