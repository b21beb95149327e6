"""longhaul run"""

import shlex
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InfeasibleError, NoPlanError
from .interrupt import exit_soon_after_interrupt
from .options import DirectOption, GapOption, SetOption, StageChoice, TimeLimitOption, overrides_from
from .terminal import console, plain, warn


def run(
    out: Annotated[Path, typer.Option(metavar="RUN", help="The run folder to write.", show_default=False)],
    case: Annotated[
        Path | None,
        typer.Argument(metavar="[CASE]", help="A case folder or workbook. Left out: the run's own inputs."),
    ] = None,
    direct: DirectOption = False,
    from_stage: Annotated[
        StageChoice | None, typer.Option("--from", help="Recompute this stage and the later ones.")
    ] = None,
    to_stage: Annotated[StageChoice, typer.Option("--to", help="Stop after this stage.")] = "report",
    gap: GapOption = None,
    time_limit: TimeLimitOption = None,
    assignments: SetOption = None,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="OTHER_RUN", help="Start from that run's strings and plan, where legal.")
    ] = None,
) -> None:
    """Solve a case, from its timetable to a verified plan and its report.

    Stages whose inputs, settings and code are unchanged are skipped.

    \b
    Examples:
      longhaul run my-case --out runs/week37
      longhaul run my-case --out runs/96h --direct --set maintenance.max_elapsed_hours=96
      longhaul run --out runs/week37 --gap 0.0005
      longhaul run --out runs/week37 --from lp --to lp
    """
    overrides = overrides_from(assignments, gap, time_limit)
    stop = exit_soon_after_interrupt()
    with ExitStack() as stack:
        flows = None
        if not direct:  # first of all, so that Prefect starts while the rest is loaded
            from ..flows.launch import launcher

            flows = stack.enter_context(launcher(warn))
        from ..tasks.runs.request import RunRequest
        from ..tasks.runs.runner import run_stages
        from .progress import TerminalObserver

        request = RunRequest(out, case, overrides, from_stage, to_stage, warm_start).settled()
        try:
            with TerminalObserver() as observer:
                (run_stages if flows is None else flows.run_stages)(request, observer, stop)
        except KeyboardInterrupt:
            if stop.is_complete and to_stage == "report":
                _print_summary(request.out)
            raise
        except (InfeasibleError, NoPlanError):
            if to_stage == "report":
                console.print(plain(f"Report: {request.out / 'report' / 'report.html'}"))
            _print_how_to_carry_on(request.out, to_stage, direct=direct)
            raise
        if to_stage == "report":
            _print_summary(request.out)
        else:
            _print_stale_stages(request.out)
        _print_how_to_carry_on(request.out, to_stage, direct=direct)


def _print_summary(out: Path) -> None:
    from ..report.summary import summary_lines
    from ..tasks.runs.run_folder import RunFolder

    for line in [*summary_lines(RunFolder(out).summary()), f"Report: {out / 'report' / 'report.html'}"]:
        console.print(plain(line))


def _print_how_to_carry_on(out: Path, to_stage: str, *, direct: bool) -> None:
    from ..tasks.runs.outcome import settings_to_carry_on
    from ..tasks.runs.run_folder import RunFolder

    if to_stage in ("ip", "report") and (raised := settings_to_carry_on(RunFolder(out))):
        words = ["longhaul", "run", "--out", str(out), "--from", "ip", "--warm-start", str(out)]
        for name, value in raised.items():
            words += (
                ["--time-limit", f"{value:.12g}"] if name == "solver.time_limit" else ["--set", f"{name}={value:.12g}"]
            )
        console.print(plain(f"To carry on from here: {shlex.join(words + ['--direct'] * direct)}"))


def _print_stale_stages(out: Path) -> None:
    from ..tasks.runs.freshness import run_states
    from ..tasks.runs.run_folder import RunFolder

    for state in run_states(RunFolder(out)):
        if state.state in ("stale", "damaged"):
            warn(f"{state.stage}: {state.state} ({'; '.join(state.reasons)})")
