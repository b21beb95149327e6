"""What can be said of a case in seconds, without looking for a plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ...formats.case.contents import read_settings
from ...formats.tables.findings import counted
from ...schemas.ingest import Barred
from ...schemas.ip import CurrentFleeting, Diagnosis
from ...solver import Deadline, SearchOptions, interruptibly, is_large, is_ruled_out, load_kernels, lp_is_infeasible
from ..arrays.case_arrays import build_problem
from ..diagnosis.current_fleeting import Today
from ..diagnosis.remedies import diagnose
from ..ingest import ingest_case
from ..stage import Tables

FLEETING_SECONDS, PROOF_SECONDS, REMEDY_SECONDS = 7, 15, 15  # the most that each question gets
LARGE_FACTOR = 8  # a whole airline may take this many times as long, which is what a run allows its remedies


@dataclass(frozen=True)
class CaseCheck:
    tables: Tables
    current_fleeting: pl.DataFrame
    infeasible: bool  # proven; false says only that no proof was found
    diagnosis: pl.DataFrame


def check_case(case: Path, overrides: Mapping[str, object]) -> CaseCheck:
    settings = read_settings(case, overrides)
    tables = ingest_case(case, settings)
    read, options = tables.__getitem__, SearchOptions(seed=settings.solver.seed, threads=settings.solver.threads)
    problem = build_problem(read, settings)
    load_kernels()
    deadline, factor = Deadline(), LARGE_FACTOR if is_large(problem) else 1

    def check() -> CaseCheck:
        today = Today.of(read, settings)
        current = today.judged(options.threads, deadline.after(FLEETING_SECONDS))[CurrentFleeting]
        # A current fleeting that can be flown is a plan, unless a lock forbids it.
        has_plan = set(current["flyable"]) == {"yes"} and "lock" not in read(Barred)["reason"]
        if has_plan or not (is_ruled_out(problem) or lp_is_infeasible(problem, deadline.after(factor * PROOF_SECONDS))):
            return CaseCheck(tables, current, False, Diagnosis.frame())
        diagnosis, _ = diagnose(read, settings, options, deadline.after(factor * REMEDY_SECONDS), infeasible=True)
        # With ferries, those two tests know only the ones on offer.
        proven = not settings.rules.ferries or bool(diagnosis["proven"].any())
        return CaseCheck(tables, current, proven, diagnosis)

    return interruptibly(check, deadline)


def readings_in_words(readings: pl.DataFrame) -> Iterator[str]:
    """A few lines for each file of a `FileReadings` table. A column that has its own name needs no arrow."""
    for (file,), rows in readings.group_by("file", maintain_order=True):
        read = (f"{counted(count or 0, 'row')} read as {table}" for *_, table, count in rows.filter(kind="read").rows())
        yield f"{file}: {'; '.join(read) or 'not read'}"
        if columns := rows.filter(kind="column").select("header", "meaning").rows():
            yield "  Columns: " + ", ".join(new if old in (None, new) else f"{old} -> {new}" for old, new in columns)
        for (why,), ignored in rows.filter(kind="ignored").group_by("meaning", maintain_order=True):
            yield f"  Ignored: {', '.join(ignored['header'].fill_null('a column with no header'))} ({why})"
        for why, count in rows.filter(kind="left_out").select("meaning", "rows").rows():
            yield f"  Left out: {counted(count or 0, 'row')} {why}"
