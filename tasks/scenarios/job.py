"""Running one scenario, here or in a process of its own. Whatever happens, it gives a row of the comparison."""

import gc
import json
import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from pydantic import BaseModel

from ...formats.case.contents import read_user_tables
from ...formats.export.spreadsheets import write_case
from ...schemas.errors import InfeasibleError, InputError, LonghaulError, NoPlanError
from ...schemas.scenarios import Scenario
from ..runs.adoption import name_of_case
from ..runs.child_process import ask_to_stop, child_process, when_parent_ends
from ..runs.observer import Observer
from ..runs.request import RunRequest
from ..runs.run_folder import RunFolder
from ..runs.run_writer import WORK
from ..runs.runner import run_stages
from ..runs.stopping import Stop
from .changed_case import edited_tables
from .scenario_file import scenario_settings

POLL_SECONDS = 0.05
HANDOVER_SECONDS = 60  # a worker that is being stopped may hold the folder when its successor arrives

Row = dict[str, Any]
FIGURES = ("status", "cost", "real_cost", "current_cost", "saving", "lower_bound", "gap", "changed_legs")
FIGURES += ("legs", "cancelled_legs", "ferry_legs", "mixed_legs", "fleet_stations")


class ScenarioJob(BaseModel, frozen=True):
    case: Path
    scenario: Scenario
    out: Path

    def run(self, solve: Callable[[RunRequest], object] = run_stages) -> Row:
        try:
            self._solve(solve)
        except (InfeasibleError, NoPlanError) as error:
            return self.figures() | {"message": str(error)}
        except InputError as error:
            return self.without_result("bad_input", str(error))
        except (LonghaulError, OSError) as error:
            return self.without_result("failed", str(error))
        except Exception as error:
            return self.without_result("failed", "".join(traceback.format_exception(error)))
        return self.figures()

    def run_in_own_process(
        self, is_abandoned: Callable[[], bool], module: str = __name__, *arguments: str, **options: Any
    ) -> Row:
        """A crash in compiled code, or the system killing it for its memory, then costs this scenario alone.

        It can also be stopped at any moment, with the status `stopped`, which no comparison holds. One that has a
        plan stores it first. The module is one that calls `work_for_parent`.
        """
        if is_abandoned():
            return self.without_result("stopped", "")
        with (
            tempfile.TemporaryFile() as log,
            tempfile.TemporaryFile() as answer,
            child_process(module, self.model_dump_json(), *arguments, stdout=answer, stderr=log, **options) as process,
        ):
            while process.poll() is None and not is_abandoned():
                time.sleep(POLL_SECONDS)
            if is_stopped := process.poll() is None:
                if os.fstat(answer.fileno()).st_size:  # it has said that it has a plan
                    ask_to_stop(process)
                else:
                    process.kill()  # a run folder is safe against any exit
            if (code := process.wait()) == 0:
                answer.seek(0)
                row = json.loads(answer.read().splitlines()[-1])
            else:
                log.seek(0)
                ending = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
                row = self.without_result(
                    "failed", f"Its process {ending}. {log.read()[-500:].decode(errors='replace')}"
                )
        return row | {"status": "stopped"} if is_stopped else row

    def without_result(self, status: str, message: str) -> Row:
        return {"scenario": self.scenario.name, "folder": self.out.name, "status": status, "message": message.strip()}

    def _solve(self, solve: Callable[[RunRequest], object]) -> None:
        if not (self.out.parent / WORK).is_dir():
            raise LonghaulError(f"This worker does not see {self.out.parent}. Workers must share it at the same path.")
        settings = scenario_settings(self.case, self.scenario.settings, f"scenario {self.scenario.name}")
        name = f"{name_of_case(self.case)}: {self.scenario.name}"
        request = RunRequest(self.out, self.case, case_name=name, wait_seconds=HANDOVER_SECONDS)
        if not self.scenario.edits_tables:
            solve(replace(request, overrides=self.scenario.settings))
            return
        with tempfile.TemporaryDirectory() as case:
            write_case(Path(case), edited_tables(read_user_tables(self.case, settings), self.scenario), settings)
            solve(replace(request, case=Path(case)))

    def figures(self) -> Row:
        summary = RunFolder(self.out).summary()
        used = summary["aircraft_used"]
        return {name: summary.get(name) for name in FIGURES} | {
            "scenario": self.scenario.name,
            "folder": self.out.name,
            "aircraft_used": None if used is None else sum(used.values()),
            "seconds": sum(summary["seconds"].values()),
        }


def work_for_parent(solve: Callable[[RunRequest, Observer, Stop], object]) -> NoReturn:
    """Run the job of the first argument. Prints a line once it has a plan, and last of all its row."""
    stop = Stop()
    stop.on_first_plan = lambda: print("has a plan", flush=True)
    when_parent_ends(lambda: os._exit(1), stop.ask)
    gc.set_threshold(50_000)  # as the command line does
    job = ScenarioJob.model_validate_json(sys.argv[1])
    try:
        row = job.run(lambda request: solve(request, Observer(), stop))
    except KeyboardInterrupt:
        message = "It was stopped before it finished. The same command resumes it."
        row = job.figures() | {"message": message} if stop.is_complete else job.without_result("failed", message)
    print(json.dumps(row), flush=True)
    os._exit(0)


if __name__ == "__main__":
    work_for_parent(run_stages)
