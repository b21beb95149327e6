"""The workbook as a whole: its sheets in order."""

import io

import polars as pl
from xlsxwriter import Workbook

from ...schemas.report import Headline
from ..routing import Tables
from ..shown import as_shown
from .front_sheets import add_flights, add_summary
from .table_sheets import add_empty_table, with_rows

MOST_ROWS = 100_000  # of a sheet: a larger table is slow to write and to open, and its Parquet file has it whole
# The headline's figures that only say how the solver fared.
SOLVER_FIGURES = ("lp_value", "c_min", "ip_lp_gap", "optimality_gap", "nodes")


def workbook(report: Tables) -> bytes:
    report = as_shown(report)
    frames = _sheets(report)
    cut = [
        f"The sheet {name} has the first {MOST_ROWS:,} of {frame.height:,} rows; {name}.parquet has them all."
        for name, frame in frames.items()
        if frame.height > MOST_ROWS
    ]
    stream, rows = io.BytesIO(), {}
    with Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        add_summary(book, report, cut)
        if report[Headline]["verified"].item():
            add_flights(book, report)
        for name, frame in frames.items():
            add_empty_table(book, name, frame.head(MOST_ROWS))
            rows[len(book.worksheets())] = frame.head(MOST_ROWS)
    return with_rows(stream.getvalue(), rows)


def _sheets(report: Tables) -> dict[str, pl.DataFrame]:
    """The tables by name, then `solver`, and then `columns`, which explains the tables."""
    frames = {table.__table__: frame for table, frame in report.items() if frame.height or table.__since_format__ == 1}
    frames[Headline.__table__] = report[Headline].drop(SOLVER_FIGURES)
    meanings = [
        (table.__table__, name, column.description)
        for table in report
        for name, column in table.to_schema().columns.items()
        if name in frames.get(table.__table__, ())
    ]
    notes = Headline.column_notes()
    solver = [(name, report[Headline][name].item(), notes[name]["description"]) for name in SOLVER_FIGURES]
    return frames | {
        "solver": pl.DataFrame(solver, {"figure": pl.String, "value": pl.Float64, "meaning": pl.String}, orient="row"),
        "columns": pl.DataFrame(meanings, schema=["sheet", "column", "meaning"], orient="row"),
    }
