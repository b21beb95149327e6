"""The process of one scenario. It runs the flow of `longhaul run`, as a subflow of the scenario's task."""

import sys
from contextlib import ExitStack
from uuid import UUID

from ..schemas.errors import LonghaulError
from ..tasks.runs.observer import Observer
from ..tasks.runs.request import RunRequest
from ..tasks.runs.runner import run_stages
from ..tasks.runs.stopping import Stop
from ..tasks.scenarios.job import work_for_parent
from .launch import launcher


def run_as_subflow(request: RunRequest, observer: Observer, stop: Stop) -> None:
    with ExitStack() as stack:
        try:
            flows = stack.enter_context(launcher(warn=lambda _: None))  # the parent flow tells of an outage
        except LonghaulError:
            run_stages(request, observer, stop)
        else:
            flows.run_stages(request, observer, stop, parent=UUID(sys.argv[2]))


if __name__ == "__main__":
    work_for_parent(run_as_subflow)
