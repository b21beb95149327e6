"""longhaul scenarios"""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InputError, InputProblem
from .interrupt import GRACE_SECONDS, exit_soon_after_interrupt
from .options import DirectOption
from .terminal import console, plain, warn

RECORDED_GRACE_SECONDS = 4.5  # for Prefect to learn that the tasks were stopped


def scenarios(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A TOML file of scenarios.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the runs and their comparison.")],
    case: Annotated[Path | None, typer.Option(help="The case, in place of the one that the file names.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes at once. By default the cores divided by solver.threads.")
    ] = None,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    direct: DirectOption = False,
) -> None:
    """Solve variations of a case, or the weeks of a season, and compare them. One that fails does not stop the rest.

    \b
    Examples:
      longhaul scenarios what-if.toml --out what-if
      longhaul scenarios few-changes.toml --case my-case --out changes
      longhaul scenarios what-if.toml --out /shared/what-if --dask tcp://127.0.0.1:8786
    """
    if dask and (direct or workers):
        other = "--direct" if direct else "--workers"
        raise InputError([InputProblem("--dask", f"cannot go with {other}, which is for local runs", "Leave one out")])
    stop = exit_soon_after_interrupt(GRACE_SECONDS if direct else RECORDED_GRACE_SECONDS)
    from ..tasks.scenarios.batch import COMPARISON, compare_directly, raise_if_all_failed
    from ..tasks.scenarios.scenario_file import read_scenario_file

    def tell(line: str) -> None:
        console.print(plain(line))

    if direct:
        raise_if_all_failed(compare_directly(read_scenario_file(file, case), out, workers, stop, tell, warn))
    else:
        from ..flows.launch import launcher

        with launcher(warn) as flows:
            flows.compare_scenarios(file, out, case, workers, dask, stop, tell)
    tell(f"Comparison: {out / COMPARISON}.html, .csv and .parquet")
