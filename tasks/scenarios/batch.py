"""Running the scenarios of a file, and comparing them."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from ...formats.export.spreadsheets import csv_bytes
from ...report.gap import Gap
from ...report.scenarios import scenario_page
from ...schemas.errors import InputError, InputProblem, LonghaulError
from ...schemas.machine import usable_cores
from ...schemas.scenarios import Comparison
from ..runs.parquet import parquet_bytes
from ..runs.run_writer import locked, replace_own_files
from ..runs.stopping import Stop
from .job import Row, ScenarioJob
from .scenario_file import Study

COMPARISON = "comparison"
SCHEDULE_CHANGES = {"cancelled_legs": "cancelled", "ferry_legs": "ferries"}


@contextmanager
def scenario_jobs(study: Study, out: Path) -> Iterator[list[ScenarioJob]]:
    """The jobs, while `out` is held for them."""
    with locked(out):
        yield [
            ScenarioJob(case=study.case, scenario=scenario, out=out.absolute() / folder)
            for folder, scenario in study.scenarios.items()
        ]


def usual_workers(study: Study) -> int:
    """As many as can each have their threads: scenarios that fight for cores get less from their time limits."""
    return max(1, usable_cores() // study.settings.solver.threads)


def compare_directly(
    study: Study, out: Path, workers: int | None, stop: Stop, tell: Callable[[str], None], warn: Callable[[str], None]
) -> pl.DataFrame:
    """Once stopped, it raises KeyboardInterrupt and leaves any earlier comparison as it is."""
    with scenario_jobs(study, out) as jobs, ThreadPoolExecutor(workers or usual_workers(study)) as pool:
        futures = [pool.submit(job.run_in_own_process, stop.asked.is_set) for job in jobs]
        try:
            with stop.waiting_for_processes(warn):
                for row in (future.result() for future in as_completed(futures)):
                    if row["status"] != "stopped" or row.get("cost") is not None:
                        tell(outcome_line(row))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return write_comparison(study, out, (future.result() for future in futures))


def write_comparison(study: Study, out: Path, rows: Iterable[Row]) -> pl.DataFrame:
    comparison = Comparison.checked(Comparison.frame(_week_by_week(study, rows) if study.season else list(rows)))
    files = {
        f"{COMPARISON}.parquet": parquet_bytes(comparison, Comparison),
        f"{COMPARISON}.csv": csv_bytes(comparison),
        f"{COMPARISON}.html": scenario_page(comparison, study.settings.currency).encode(),
    }
    replace_own_files(out, files)
    return comparison


def _week_by_week(study: Study, rows: Iterable[Row]) -> list[Row]:
    solved = {row["folder"]: row for row in rows}
    return [
        solved[week.folder] | week._asdict() | ({} if week.week == week.solved_week else {"seconds": None})
        for week in study.season
    ]


def outcome_line(row: Row) -> str:
    if row.get("cost") is None:
        return f"{row['scenario']}: {row['status']}. {row['message']}"
    gap = Gap.of(row)
    figures = [row["status"], f"cost {row['real_cost']:,.0f}"]
    if gap.penalties:
        figures.append(f"penalties {gap.penalties:,.0f}")
    if gap.is_far:
        figures.append("far from its bound")
    elif row["saving"] is not None:
        figures.append(f"saving {row['saving']:,.0f}, legs changed {row['changed_legs']:,}")
    figures += [f"{words} {row[name]:,}" for name, words in SCHEDULE_CHANGES.items() if row.get(name)]
    return f"{row['scenario']}: {', '.join(figures)}"


def raise_if_all_failed(comparison: pl.DataFrame) -> None:
    """A comparison with some answers in it is a result. One with none is not."""
    statuses = set(comparison["status"])
    if statuses == {"bad_input"}:
        raise InputError([InputProblem(f"{COMPARISON}.csv", "every scenario has bad input", "Its messages say what")])
    if statuses <= {"bad_input", "failed"}:
        raise LonghaulError(f"Every scenario failed. The messages in {COMPARISON}.csv say why.")
