"""A run's progress: one live line on a terminal, plain lines anywhere else."""

import time
from dataclasses import replace
from types import TracebackType
from typing import Self

from rich.live import Live
from rich.spinner import Spinner

from ..tasks.runs.observer import LineObserver, progress_line, with_last_known
from ..tasks.stage import Progress
from .terminal import error_console, plain


class TerminalObserver(LineObserver):
    def __init__(self) -> None:
        super().__init__(lambda line: error_console.print(plain(line)))
        self._spinner, self._activity = Spinner("dots"), "starting"
        self._shown: Progress | None = None
        self._shown_at = 0.0
        self._live = Live(console=error_console, transient=True, refresh_per_second=4, get_renderable=self._line)

    def __enter__(self) -> Self:
        if error_console.is_interactive:
            self._live.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error_console.is_interactive:
            self._live.stop()

    def started(self, stage: str, reasons: tuple[str, ...]) -> None:
        self._activity, self._shown = stage, None
        if reasons or not error_console.is_interactive:
            super().started(stage, reasons)

    def noted(self, line: str) -> None:
        self._activity = line.partition(":")[0]
        super().noted(line)

    def progressed(self, progress: Progress) -> None:
        if error_console.is_interactive:
            self._shown, self._shown_at = with_last_known(progress, self._shown), time.monotonic()
        else:
            super().progressed(progress)

    def _line(self) -> Spinner:
        """Its time counts down between a stage's reports, which may be far apart."""
        progress = self._shown
        if progress is not None and progress.seconds_left is not None:
            progress = replace(progress, seconds_left=max(0, progress.seconds_left - time.monotonic() + self._shown_at))
        self._spinner.update(text=plain(self._activity if progress is None else progress_line(progress)))
        return self._spinner
