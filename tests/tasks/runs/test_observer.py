import math
from types import SimpleNamespace

from longhaul.tasks.runs import observer
from longhaul.tasks.runs.run_folder import RunFolder
from longhaul.tasks.runs.runner import RunRequest, run_stages
from longhaul.tasks.stage import Progress
from run_case import BEST_COST


def lines_for(reports, monkeypatch, solved):
    """`reports` holds the bound and the incumbent, by the second."""
    lines, told = [], observer.LineObserver(lambda line: lines.append(line))
    for second, figures in reports.items():
        monkeypatch.setattr(observer, "time", SimpleNamespace(monotonic=lambda now=second: now))
        told.progressed(Progress("lp", second, *figures, seconds_left=600 - second))
    told.finished(RunFolder(solved).manifest("lp"), reused=False)
    return lines[:-1]


def test_a_first_plan_is_told_at_once_and_no_change_is_lost(monkeypatch, solved):
    reports = {0: (-math.inf, None), 1: (None, 2100), 2: (1990, None), 3: (2000, None), 4: (None, 2001)}
    assert lines_for(reports, monkeypatch, solved) == [
        "lp: no plan yet, 600 s left",
        "lp: best cost 2,100, 599 s left",
        "lp: best cost 2,100, bound 2,000, gap 5.000%, 597 s left",
        "lp: best cost 2,001, bound 2,000, gap 0.050%, 596 s left",
    ]


def test_figures_that_stand_still_are_not_repeated(monkeypatch, solved):
    lines = lines_for({second: (2000 + second * 1e-9, 2001) for second in range(300)}, monkeypatch, solved)
    assert lines[1:] == [f"lp: no change, {left} s left" for left in (570, 510, 390)]


def test_a_run_tells_its_last_cost_and_its_time_left(solved):
    lines = []
    run_stages(RunRequest(solved, from_stage="ip", to_stage="ip"), observer.LineObserver(lines.append))
    assert lines[-2].startswith(f"ip: best cost {BEST_COST:,.0f}, bound ") and lines[-2].endswith(" s left")
