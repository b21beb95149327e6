"""Today's fleeting is routed beside the lp stage."""

import threading
from dataclasses import replace

import pytest
from longhaul.schemas.ip import CurrentFleeting, CurrentStrings, Rotations
from longhaul.solver import Deadline, SearchOptions
from longhaul.solver.questions import under_way
from longhaul.tasks import ip, lp
from longhaul.tasks.runs.run_folder import RunFolder
from run_case import computed

TWO_THREADS = {"solver.threads": 2}


@pytest.fixture
def routed(monkeypatch):
    """Is set once the background routing has begun."""
    began, route = threading.Event(), under_way.route_fleeting
    monkeypatch.setattr(under_way, "route_fleeting", lambda *given: began.set() or route(*given))
    return began


def until_stopped(problem, fleeting, options, deadline):
    for _ in range(3000):
        if deadline.passed:
            return "stopped"
        threading.Event().wait(0.01)
    return "never stopped"


def test_it_changes_no_result(two_routes, tmp_path, routed):
    computed(tmp_path / "apart", two_routes, overrides=TWO_THREADS, to_stage="lp")
    computed(tmp_path / "apart")
    assert not routed.is_set()
    computed(tmp_path / "together", two_routes, overrides=TWO_THREADS)
    assert routed.is_set()
    for table in (CurrentFleeting, CurrentStrings, Rotations):
        apart, together = (RunFolder(tmp_path / name).read(table) for name in ("apart", "together"))
        assert apart.height and apart.equals(together)


def test_one_thread_means_one_thread(two_routes, tmp_path, routed):
    assert ip.STAGE.name in computed(tmp_path / "run", two_routes)
    assert not routed.is_set()


def test_it_ends_with_a_run_that_fails(two_routes, tmp_path, monkeypatch):
    endings = []
    monkeypatch.setattr(under_way, "route_fleeting", lambda *given: endings.append(until_stopped(*given)))
    monkeypatch.setattr(lp, "STAGE", replace(lp.STAGE, compute=lambda _: 1 / 0))
    with pytest.raises(ZeroDivisionError):
        computed(tmp_path / "run", two_routes, overrides=TWO_THREADS)
    assert endings == ["stopped"]


def test_it_is_cut_short_at_its_deadline(monkeypatch):
    monkeypatch.setattr(under_way, "route_fleeting", until_stopped)
    assert under_way.RoutingUnderWay(None, None, SearchOptions()).verdict(Deadline(0)) == "stopped"
