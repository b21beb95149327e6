"""The scenario flow: a task for each scenario, on local processes or on a Dask cluster. Each has a subflow."""

import time
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import State, flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterParentTaskRunId
from prefect.exceptions import CancelledRun
from prefect.futures import PrefectFuture
from prefect.runtime import task_run
from prefect.states import Cancelled, Crashed

from ..tasks.runs.run_folder import settled
from ..tasks.scenarios.batch import outcome_line, raise_if_all_failed, scenario_jobs, usual_workers, write_comparison
from ..tasks.scenarios.job import Row, ScenarioJob
from ..tasks.scenarios.scenario_file import read_scenario_file
from .artifacts import Outbox
from .command import STOPPED, Command, carry_out, current_command
from .connection import child_environment, impatient_client
from .parameters import require_absolute
from .workers import Workers, is_abandoned, open_workers

POLL_SECONDS = 0.2


class ScenarioError(Exception):
    """Fails the task of a scenario that has no plan, and carries its row to the flow."""

    def __init__(self, row: Row) -> None:
        super().__init__(row)
        self.row = row

    def __str__(self) -> str:
        return outcome_line(self.row)


@task(name="scenario", task_run_name="{job.scenario.name}", cache_policy=NO_CACHE, persist_result=False)
def run_scenario(job: ScenarioJob) -> Row | State:
    return _run_scenario(job)  # Dask pickles a task or flow with all that its body names


def _run_scenario(job: ScenarioJob) -> Row | State:
    row = job.run_in_own_process(is_abandoned, f"{__package__}.scenario_process", task_run.id, env=child_environment())
    if row["status"] == "stopped":
        _end_subflow(Cancelled(message=STOPPED))
        if (command := current_command.get()) and row.get("cost") is not None:
            command.tell(outcome_line(row))
        return Cancelled(message=STOPPED)
    if row["status"] == "failed":
        _end_subflow(Crashed(message=row["message"]))
    if row.get("cost") is None:
        raise ScenarioError(row)
    get_run_logger().info(outcome_line(row))
    return row


def _end_subflow(state: State) -> None:
    """A process that was killed leaves its flow run as Running."""
    children = FlowRunFilter(parent_task_run_id=FlowRunFilterParentTaskRunId(any_=[UUID(task_run.id)]))
    with suppress(Exception), impatient_client() as client:  # the comparison is worth more than the record
        for run in client.read_flow_runs(flow_run_filter=children):
            if run.state and not run.state.is_final():
                client.set_flow_run_state(run.id, state, force=True)


@flow(name="longhaul-scenarios", persist_result=False)
def compare_scenarios(
    file: Path, out: Path, case: Path | None = None, workers: int | None = None, dask_address: str | None = None
) -> Path | State:
    """Solve variations of a case, and compare them in one table.

    Args:
        file: The scenario file.
        out: The folder for the comparison, and for each scenario's run.
        case: The case, in place of the one that the file names.
        workers: Local processes at once. By default the cores divided by solver.threads.
        dask_address: A Dask scheduler to use in place of local processes, such as tcp://127.0.0.1:8786.
    """
    return carry_out(partial(_compare, file, out, case, workers, dask_address))


def _compare(
    file: Path,
    out: Path,
    case: Path | None,
    workers: int | None,
    dask_address: str | None,
    command: Command,
    outbox: Outbox,
) -> Path:
    require_absolute(file=file, out=out, case=case)
    study, out = read_scenario_file(file, case), settled(out)
    # Dask's workers store their plans without the flow, which need not wait for them.
    waiting = nullcontext() if dask_address else command.stop.waiting_for_processes(command.warn)
    with scenario_jobs(study, out) as jobs:
        with waiting, open_workers(workers or usual_workers(study), dask_address, command.warn) as pool:
            rows = _rows(jobs, pool, command)
        comparison = write_comparison(study, out, rows)
    outbox.publish("longhaul-scenarios", "Scenarios", [*map(outcome_line, rows), f"Folder: {out.absolute()}"])
    raise_if_all_failed(comparison)
    return out


def _rows(jobs: list[ScenarioJob], pool: Workers, command: Command) -> list[Row]:
    """Waits in short steps, so that a request to stop is seen."""
    under_way = {place: pool.submit(run_scenario, job) for place, job in enumerate(jobs)}
    rows: dict[int, Row] = {}
    while under_way:
        time.sleep(POLL_SECONDS)
        if command.stop.asked.is_set():
            raise KeyboardInterrupt
        pool.watch()
        for place in [place for place, future in under_way.items() if pool.is_done(future)]:
            if (row := _row(jobs[place], under_way.pop(place))) is None:
                under_way[place] = pool.submit(run_scenario, jobs[place])
            else:
                rows[place], command.tasks = row, command.tasks + 1
                command.tell(outcome_line(row))
    return [rows[place] for place in range(len(jobs))]


def _row(job: ScenarioJob, future: PrefectFuture[Row]) -> Row | None:
    """None if its worker gave it up."""
    try:
        return future.result()
    except ScenarioError as error:
        return error.row
    except CancelledRun:
        return None
    except Exception as error:
        return job.without_result("failed", f"{type(error).__name__}: {error}")
