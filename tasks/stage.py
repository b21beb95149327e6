"""What a stage is given, and what it gives back. A stage never touches the run folder itself."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import polars as pl

from ..schemas.settings import Settings
from ..schemas.table import Table

Tables = Mapping[type[Table], pl.DataFrame]


@dataclass(frozen=True)
class Progress:
    """A moment in a long stage. `step` counts rounds in lp and nodes in ip."""

    stage: str
    step: int
    bound: float | None = None
    incumbent: float | None = None
    seconds_left: float | None = None  # of the time limit; the runner fills it in


class StageContext(Protocol):
    @property
    def settings(self) -> Settings:
        """Reading one that is not among the stage's `settings` raises LookupError."""
        ...

    @property
    def inputs(self) -> Path:
        """The run's own copy of the case folder."""
        ...

    @property
    def case_name(self) -> str: ...

    @property
    def seconds_allowed(self) -> float:
        """What is left of `solver.time_limit` as the stage begins."""
        ...

    @property
    def stop(self) -> threading.Event:
        """Is set when the user asks the run to stop.

        lp and ip then soon return their best plan as `cut_short`, or raise KeyboardInterrupt if they have none. A
        command waits for that only if the run has reported an incumbent, so report one as soon as it is known.
        """
        ...

    def read(self, table: type[Table]) -> pl.DataFrame:
        """A validated table of an earlier stage, which must be among the stage's `reads`."""
        ...

    def report(self, progress: Progress) -> None: ...

    def save_checkpoint(self, strings: pl.DataFrame) -> None:
        """Keep work in progress, as a `Columns` table, for a run that is cut off."""
        ...

    def load_checkpoint(self) -> pl.DataFrame | None:
        """What this stage last saved for the same inputs and model, if anything."""
        ...

    def read_warm_start(self, table: type[Table]) -> pl.DataFrame | None:
        """A table of the run named by `--warm-start`, if there is one and it has the table."""
        ...


@dataclass(frozen=True)
class StageOutput:
    tables: Tables
    files: Mapping[str, bytes] = field(default_factory=dict)
    cut_short: bool = False  # the clock or the user stopped it, so more time could give more


@dataclass(frozen=True)
class Stage:
    name: str
    reads: tuple[type[Table], ...]
    settings: tuple[str, ...]  # dotted names of the settings or sections that its result depends on
    compute: Callable[[StageContext], StageOutput]
