"""The page that compares scenarios, or the weeks of a season."""

import polars as pl

from .gap import Gap
from .page import render

# What a saving is traded against: the chart's element, its title and its axis.
TRADE_OFFS = {
    "changed_legs": ("changes-chart", "number of changes", "Legs that change fleet"),
    "mixed_legs": ("mixed-chart", "consistency", "Legs not flown by their flight's most used fleet"),
    "fleet_stations": ("stations-chart", "fleet-stations", "Pairs of a fleet and a station"),
}
CHARTED = ("scenario", "week", "solved_week", "real_cost", "saving", "is_far", "is_within_gap", *TRADE_OFFS)


def scenario_page(comparison: pl.DataFrame, currency: str) -> str:
    """One self-contained page for the comparison table, in its order."""
    comparison = _with_gaps(comparison)
    is_season = comparison["week"].is_not_null().any()
    saved = comparison.drop_nulls("saving")
    trade_offs = [
        {"column": column, "id": element, "title": title, "axis": axis}
        for column, (element, title, axis) in TRADE_OFFS.items()
        if not is_season and saved[column].drop_nulls().n_unique() > 1
    ]
    charted = comparison.select(CHARTED).cast({pl.Date: pl.String}).to_dict(as_series=False)
    return render(
        "scenarios.html",
        scripts=("charts.js", "scenarios.js"),
        data={"currency": currency, "tables": {"scenarios": charted}, "trade_offs": trade_offs},
        scenarios=comparison.to_dicts(),
        currency=currency,
        trade_offs=trade_offs,
        seasons=_season_totals(comparison).to_dicts() if is_season else [],
        changes_schedule=bool(comparison["cancelled_legs"].sum() or comparison["ferry_legs"].sum()),
    )


def _with_gaps(comparison: pl.DataFrame) -> pl.DataFrame:
    """With what each plan's gap allows to be claimed. A difference is from the first plan that is not far off."""
    gaps = [Gap.of(row) for row in comparison.iter_rows(named=True)]
    first = next((gap for gap in gaps if gap.cost is not None and not gap.is_far), Gap(None, None, None))
    statuses = [
        "far" if gap.is_far else "feasible" if status == "optimal" and not gap.is_optimal(status) else status
        for gap, status in zip(gaps, comparison["status"], strict=True)
    ]
    return comparison.with_columns(
        status=pl.Series(statuses),
        gap=pl.Series([gap.share for gap in gaps], dtype=pl.Float64),
        is_far=pl.Series([gap.is_far for gap in gaps]),
        is_within_gap=pl.Series([gap.may_explain_difference(first) for gap in gaps]),
        current_real_cost=pl.col("real_cost") + pl.col("saving"),
    ).with_columns(saving=pl.when(~pl.col("is_far")).then("saving"))


def _season_totals(comparison: pl.DataFrame) -> pl.DataFrame:
    """A total is given only if every week has the figure: a sum with weeks missing would pass for a cheap season."""
    summed = ("real_cost", "saving", "cancelled_legs", "ferry_legs")
    return comparison.group_by("scenario", maintain_order=True).agg(
        *(pl.when(pl.col(name).is_not_null().all()).then(pl.col(name).sum()).alias(name) for name in summed),
        weeks=pl.len(),
        distinct_weeks=pl.col("solved_week").n_unique(),
        weeks_without_plan=pl.col("cost").null_count(),
        most_aircraft=pl.col("aircraft_used").max(),
    )
