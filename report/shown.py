"""The report's tables as the page and the workbook show them."""

import polars as pl

from ..schemas.report import DemandRange, Headline
from .claims import is_saving
from .routing import Tables


def as_shown(report: Tables) -> Tables:
    """A plan that is far from its bound is shown without any saving, in total or in part."""
    if not report[Headline]["far_from_bound"].item():
        return report
    return {
        table: frame.with_columns(pl.lit(None, pl.Float64).alias(name) for name in frame.columns if is_saving(name))
        for table, frame in {**report, DemandRange: DemandRange.frame()}.items()
    }
