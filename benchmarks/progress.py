"""Shows how soon each case had its first plan, and how the proven gap closed after that.

Times count from the start of the process. With no case, it generates the `airline` preset. Examples:

  python -m benchmarks.progress --seeds 0 1 --time-limit 120
  python -m benchmarks.progress my-case --gap 0.005 --time-limit 300 --at 30 90 300
"""

from collections.abc import Sequence
from pathlib import Path

from ..formats.case.contents import read_settings
from ..schemas.ingest import Fleets, Legs
from ..tasks.runs.run_folder import RunFolder
from .arguments import benchmark_parser, chosen_overrides
from .markdown import MISSING, megabytes, percent, print_header, print_preamble, print_row, seconds, whole
from .measure import Outcome, open_bench

GAPS = (0.05, 0.01, 0.005, 0.001)


def main(argv: list[str] | None = None) -> None:
    parser = benchmark_parser("progress", __doc__)
    parser.add_argument("cases", nargs="*", type=Path, metavar="CASE", help="case folders")
    parser.add_argument("--seeds", nargs="+", type=int, help="seeds of the solver (default: the case's)")
    parser.add_argument(
        "--at", nargs="+", default=[30, 60, 120], type=float, metavar="S", help="moments to show (default: 30 60 120)"
    )
    arguments = parser.parse_args(argv)
    with open_bench(arguments.out, arguments.warm_up) as bench:
        overrides = chosen_overrides(arguments)
        cases = [(case.resolve().name, case) for case in arguments.cases]
        cases = cases or [("airline", bench.generate("airline", "--preset", "airline"))]
        # All are read first: a mistyped name should not cost an hour.
        own_seeds = {case: read_settings(case, overrides).solver.seed for _, case in cases}
        runs = [(name, case, seed) for name, case in cases for seed in arguments.seeds or [own_seeds[case]]]
        print_preamble(parser.prog)
        for number, (name, case, seed) in enumerate(runs):
            outcome = bench.solve(f"{name}-seed-{seed}", case, overrides | {"solver.seed": seed})
            row = {"Case": name, "Seed": seed} | cells(outcome, arguments.at)
            if number == 0:
                print_header(*row)
            print_row(*row.values())


def cells(outcome: Outcome, moments: Sequence[float]) -> dict[str, str]:
    """One run's figures, by their headings."""
    run, first = RunFolder(outcome.folder), outcome.first_plan
    size = (
        f"{run.read(Legs).filter(ferry=False).height:,} x {run.read(Fleets).height}" if run.has("ingest") else MISSING
    )
    return {
        "Legs x fleets": size,
        "First plan": seconds(outcome.seconds_to_plan),
        "Its gap": percent(first and first.gap),
        **{f"To {100 * gap:g}%": seconds(outcome.seconds_to_gap(gap)) for gap in GAPS},
        **{f"At {moment:g} s": percent(outcome.gap_at(moment)) for moment in moments},
        "Cost": whole(outcome.final.cost),
        "Gap": percent(outcome.final.gap),
        "Cancelled": whole(run.summary().get("cancelled_legs") if run.has("report") else None),
        "Status": outcome.status,
        "Wall": seconds(outcome.process.seconds),
        "Memory": megabytes(outcome.process.peak_megabytes),
    }


if __name__ == "__main__":
    main()
