"""A run that is stopped keeps its best plan."""

import signal
import threading
from dataclasses import replace

import longhaul
import pytest
from longhaul.schemas.ip import IpResult
from longhaul.tasks import ip, lp, network
from longhaul.tasks.runs import stopping
from longhaul.tasks.runs.run_folder import RunFolder
from longhaul.tasks.stage import Progress
from run_case import BEST_COST, computed, contents


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    watcher = signal.set_wakeup_fd(-1)  # that of a command which an earlier test ran in this process
    yield
    signal.set_wakeup_fd(watcher, warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, before)


def press_ctrl_c_in(monkeypatch, module, times=1):
    """As the stage ends, with a plan in hand."""

    def compute(context):
        context.report(Progress(stage.name, 0, incumbent=2 * BEST_COST))
        asked, context.stop = context.stop, threading.Event()
        output = stage.compute(context)
        for _ in range(times):
            signal.raise_signal(signal.SIGINT)
        return replace(output, cut_short=asked.is_set())

    stage = module.STAGE
    monkeypatch.setattr(module, "STAGE", replace(stage, compute=compute))


@pytest.mark.parametrize(("module", "resumed"), [(lp, ["lp", "ip", "report"]), (ip, ["ip", "report"])])
def test_the_plan_is_reported_before_the_interrupt_is_raised(two_routes, tmp_path, monkeypatch, module, resumed):
    out = tmp_path / "out"
    if module is lp:  # which has stored its plan, so ip returns it at once
        press_ctrl_c_in(monkeypatch, ip, times=0)
    press_ctrl_c_in(monkeypatch, module)
    with pytest.raises(KeyboardInterrupt):
        longhaul.solve(two_routes, out)
    monkeypatch.undo()

    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    run = longhaul.open_run(out)
    assert run.summary["cost"] == pytest.approx(BEST_COST) and run.table("ip", "rotations").height == 28
    assert [stage for stage, state in run.status().items() if state == "stale"] == resumed
    assert computed(out, two_routes) == resumed
    assert RunFolder(out).manifest("ip").resumed and computed(out, two_routes) == []


@pytest.mark.parametrize(("module", "times"), [(network, 1), (ip, 2)])
def test_another_stage_or_a_second_ctrl_c_does_not_wait(two_routes, tmp_path, monkeypatch, module, times):
    monkeypatch.setattr(stopping, "ECHO_SECONDS", 0)
    press_ctrl_c_in(monkeypatch, module, times)
    with pytest.raises(KeyboardInterrupt):
        longhaul.solve(two_routes, tmp_path / "out")
    assert longhaul.open_run(tmp_path / "out").status()[module.STAGE.name] == "missing"


@pytest.mark.parametrize("module", [lp, ip])
def test_a_stopped_rerun_leaves_a_plan_that_it_has_not_beaten(solved, monkeypatch, module):
    before = contents(solved)
    press_ctrl_c_in(monkeypatch, module)
    with pytest.raises(KeyboardInterrupt):
        longhaul.solve(None, solved, from_stage=module.STAGE.name)
    assert contents(solved) == before


def test_a_stopped_rerun_keeps_a_better_plan(solved, monkeypatch):
    def dearer(context, compute=ip.STAGE.compute):
        output = compute(context)
        return replace(output, tables={**output.tables, IpResult: output.tables[IpResult].with_columns(cost=1e9)})

    with monkeypatch.context() as patch:
        patch.setattr(ip, "STAGE", replace(ip.STAGE, compute=dearer))
        computed(solved, from_stage="ip", to_stage="ip")
    press_ctrl_c_in(monkeypatch, ip)
    with pytest.raises(KeyboardInterrupt):
        longhaul.solve(None, solved, from_stage="ip")
    assert longhaul.open_run(solved).table("ip", IpResult.__table__)["cost"].item() == pytest.approx(BEST_COST)


def test_a_programs_own_handler_is_left_alone(solved, monkeypatch):
    handled = []
    signal.signal(signal.SIGINT, lambda *_: handled.append(True))
    press_ctrl_c_in(monkeypatch, ip)
    assert longhaul.solve(None, solved, from_stage="ip", to_stage="ip").status()["ip"] == "fresh" and handled


def test_one_signal_delivered_twice_counts_once(monkeypatch):
    monkeypatch.setattr(stopping, "ECHO_SECONDS", 1000)
    stop = stopping.Stop()
    assert stop.ask() and stop.ask()
