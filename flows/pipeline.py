"""The pipeline's flows. They differ only in how they make the request, which `run_stage_tasks` then carries out.

Prefect's UI makes its forms from their signatures and docstrings.
"""

from functools import partial
from pathlib import Path
from typing import Any

from prefect import State, flow

from ..schemas.manifest import StageName
from ..tasks.runs.dated_runs import dated_run, latest_run
from ..tasks.runs.request import RunRequest
from .artifacts import Outbox
from .command import Command, carry_out
from .parameters import overrides, require_absolute
from .stages import run_stage_tasks


@flow(name="longhaul-run", persist_result=False)
def run_case(
    out: Path,
    case: Path | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    settings: dict[str, Any] | None = None,
    from_stage: StageName | None = None,
    to_stage: StageName = "report",
    warm_start: Path | None = None,
    case_name: str = "",
    wait_seconds: float = 0,
) -> Path | State:
    """Solve a case into a run folder.

    Args:
        out: The run folder to write.
        case: A case folder or workbook. Left out: the run's own inputs and last settings.
        gap: Stop at this relative gap to the proven bound: 0.001 is 0.1%.
        time_limit: Seconds for lp and ip together.
        settings: Other settings by dotted name, such as {"maintenance.max_elapsed_hours": 96}.
        from_stage: Recompute this stage and the later ones.
        to_stage: Stop after this stage.
        warm_start: Another run, whose strings and plan are used where they are still legal.
        case_name: What the report calls the case, in place of the name of its folder.
        wait_seconds: How long to wait for another process to let go of the run folder.
    """
    require_absolute(out=out, case=case, warm_start=warm_start)
    chosen = overrides(settings, gap, time_limit)
    request = RunRequest(out, case, chosen, from_stage, to_stage, warm_start, None, case_name, wait_seconds)
    return carry_out(partial(run_stage_tasks, request))


@flow(name="longhaul-scheduled", persist_result=False)
def run_scheduled(
    case: Path,
    root: Path,
    gap: float | None = None,
    time_limit: float | None = None,
    settings: dict[str, Any] | None = None,
    warm_start: bool = False,
) -> Path | State:
    """Solve a case into a new dated folder, reusing whatever is unchanged since the latest good run.

    Args:
        case: A case folder or workbook, read afresh each time.
        root: The folder that holds the dated runs, and `latest`, a link to the last with a verified plan.
        gap: Stop at this relative gap to the proven bound: 0.001 is 0.1%.
        time_limit: Seconds for lp and ip together.
        settings: Other settings by dotted name, such as {"maintenance.max_elapsed_hours": 96}.
        warm_start: When the inputs have changed, start from the latest good run's strings and plan.
    """
    require_absolute(case=case, root=root)
    latest, chosen = latest_run(root), overrides(settings, gap, time_limit)

    def run_in_new_folder(command: Command, outbox: Outbox) -> Path:
        with dated_run(root) as out:
            request = RunRequest(out, case, chosen, warm_start=latest if warm_start else None, reuse=latest)
            return run_stage_tasks(request, command, outbox)

    return carry_out(run_in_new_folder)


@flow(name="longhaul-rerun", persist_result=False)
def rerun_stage(
    run: Path,
    stage: StageName = "report",
    later_stages: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    settings: dict[str, Any] | None = None,
) -> Path | State:
    """Recompute one stage of an existing run, from the run's own inputs and last settings.

    Args:
        run: The run folder.
        stage: The stage to recompute. Earlier stages run only if they are not fresh.
        later_stages: Recompute the later stages too. Otherwise they may be left stale.
        gap: Stop at this relative gap to the proven bound: 0.001 is 0.1%.
        time_limit: Seconds for lp and ip together.
        settings: Other settings by dotted name, such as {"maintenance.max_elapsed_hours": 96}.
    """
    require_absolute(run=run)
    last = "report" if later_stages else stage
    request = RunRequest(run, None, overrides(settings, gap, time_limit), stage, last).settled()
    return carry_out(partial(run_stage_tasks, request))
