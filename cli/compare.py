"""`longhaul compare`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..report.claims import caveats, claimed, leads
from ..report.gap import Gap
from ..report.wording import ABSENT, counted, gap_percent, number
from .columns import print_columns
from .terminal import console, plain

if TYPE_CHECKING:
    from ..tasks.inspection.compare import Comparison

FIGURES = (
    "cost",
    "real_cost",
    "lower_bound",
    "current_cost",
    "saving",
    "operating_saving",
    "spill_saving",
    "changed_legs",
)
# Shown if either run has one. A run of an earlier release has none of them.
FURTHER_FIGURES = (
    *("cancelled_legs", "cancellation_cost", "cancellation_saving", "ferry_legs", "ferry_cost"),
    *("mixed_legs", "fleet_stations", "tight_turns"),
)
MOST_LEGS_SHOWN = 20
MOST_MARKETS_SHOWN = 10


def compare(
    run_a: Annotated[Path, typer.Argument(metavar="RUN_A", help="A run folder.", show_default=False)],
    run_b: Annotated[Path, typer.Argument(metavar="RUN_B", help="The run to set beside it.", show_default=False)],
    all_legs: Annotated[bool, typer.Option("--all-legs", help="List every leg whose fleet differs.")] = False,
) -> None:
    """Show what differs between two runs: inputs, cost and fleeting.

    \b
    Example:
      longhaul compare runs/first runs/96-hours
    """
    from ..tasks.inspection.compare import compare_runs
    from ..tasks.runs.run_folder import RunFolder

    comparison = compare_runs(RunFolder(run_a), RunFolder(run_b))
    a, b = claimed(comparison.summary_a), claimed(comparison.summary_b)
    console.print(plain(f"A: {run_a}\nB: {run_b}"))
    _print_heading("Inputs")
    for difference in comparison.input_differences or ("The same files and settings.",):
        console.print(plain(f"  {difference}"))
    _print_heading("Cost, a week")
    print_columns(["", "A", "B", "B - A"], _figure_rows(a, b), figures=(1, 2, 3))
    for name, summary in (("A", a), ("B", b)):
        for caveat in (*leads(summary), *caveats(summary)):
            console.print(plain(f"  {name}: {caveat}"))
    if Gap.of(a).may_explain_difference(Gap.of(b)):
        console.print(plain("  The difference in cost is within the runs' gaps, so it may be the search's alone."))
    if comparison.passengers:
        _print_heading("Passengers, a week")
        _print_passengers(comparison)
    _print_heading("Fleeting")
    if a["verified"] and b["verified"]:
        _print_fleeting(comparison, None if all_legs else MOST_LEGS_SHOWN)
    else:
        console.print(
            plain(f"  {'B has no' if a['verified'] else 'A has no' if b['verified'] else 'Neither has a'} plan.")
        )


def _print_heading(words: str) -> None:
    console.print(plain(f"\n{words}", "bold"))


def _row(name: str, a: float | None, b: float | None) -> list[str]:
    return [name, number(a), number(b), ABSENT if a is None or b is None else f"{b - a:+z,.0f}"]


def _figure_rows(a: Mapping[str, Any], b: Mapping[str, Any]) -> Iterator[list[str]]:
    if a["currency"] or b["currency"]:
        yield ["currency", a["currency"], b["currency"], ""]
    yield ["status", a["status"], b["status"], ""]
    gaps = Gap.of(a), Gap.of(b)
    yield ["gap", *(gap_percent(gap.of_objective) for gap in gaps), ""]
    if any(gap.has_large_penalties for gap in gaps):
        yield ["gap over real cost", *(gap_percent(gap.of_real_cost) for gap in gaps), ""]
        yield ["gap in money", *(number(gap.money) for gap in gaps), ""]
    for name in FIGURES:
        yield _row(name.replace("_", " "), a[name], b[name])
    for name in FURTHER_FIGURES:
        if a.get(name) or b.get(name):
            yield _row(name.replace("_", " "), a.get(name), b.get(name))


def _print_passengers(comparison: "Comparison") -> None:
    totals = [_row(name.replace("_", " "), *counts) for name, counts in comparison.passengers.items()]
    print_columns(["", "A", "B", "B - A"], totals, figures=(1, 2, 3))
    if markets := comparison.moved_markets:
        console.print(plain(f"\n  Spill cost differs in {counted(len(markets), 'market')}, most in these:"))
        rows = [_row(*market) for market in markets[:MOST_MARKETS_SHOWN]]
        print_columns(["market", "A", "B", "B - A"], rows, figures=(1, 2, 3))


def _print_fleeting(comparison: "Comparison", most_legs: int | None) -> None:
    a, b = comparison.summary_a["aircraft_used"], comparison.summary_b["aircraft_used"]
    aircraft = [_row(fleet, a.get(fleet), b.get(fleet)) for fleet in a | b]
    print_columns(["aircraft used", "A", "B", "B - A"], aircraft, figures=(1, 2, 3))
    for run, ferries in zip("AB", comparison.own_ferries, strict=True):
        if ferries:
            console.print(plain(f"\n  Ferries flown only in {run}: {'; '.join(ferries)}."))
    moved = comparison.moved_legs
    console.print(plain(f"\n  The fleet differs on {len(moved):,} of {counted(comparison.shared_legs, 'shared leg')}."))
    if not moved:
        return
    print_columns(["A", "B", "legs"], [[*fleets, number(legs)] for fleets, legs in comparison.moves()], figures=(2,))
    console.print()
    print_columns(["leg", "A", "B"], [[leg.name, leg.fleet_a, leg.fleet_b] for leg in moved[:most_legs]])
    if most_legs is not None and len(moved) > most_legs:
        console.print(plain(f"  And {len(moved) - most_legs:,} more, which --all-legs lists."))
