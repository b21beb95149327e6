"""Races this checkout against an earlier commit: whole-process time to a given gap, side by side.

Each version has its own kernel cache, warmed first. They take turns to go first. A time is the geometric mean over the
solver's seeds. A run that ends short of its gap counts for the time that it took, and is marked. Example:

  python -m benchmarks.earlier HEAD~20 one-case=0 another=0.0005 --seeds 0 1 --time-limit 180
"""

import argparse
import compileall
import io
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from ..formats.case.contents import read_settings
from ..schemas.errors import InputError, InputProblem
from .arguments import benchmark_parser, chosen_overrides
from .markdown import MISSING, percent, print_header, print_preamble, print_row, seconds
from .measure import Bench, Outcome, open_bench
from .process import CHECKOUT


class Pace(NamedTuple):
    seconds: float
    reached: bool  # if not, the true time is longer


def main(argv: list[str] | None = None) -> None:
    parser = benchmark_parser("earlier", __doc__)
    parser.add_argument("commit", help="the commit, tag or branch to race")
    parser.add_argument("cases", nargs="+", type=_case_and_gap, metavar="CASE[=GAP]", help="case folders")
    parser.add_argument("--seeds", nargs="+", default=[0, 1], type=int, help="seeds of the solver (default: 0 1)")
    arguments = parser.parse_args(argv)
    with open_bench(arguments.out, arguments.warm_up) as now, tempfile.TemporaryDirectory() as scratch:
        overrides = chosen_overrides(arguments)
        cases = [(case, overrides | gap) for case, gap in arguments.cases]
        gaps = [read_settings(case, settings).solver.gap for case, settings in cases]
        then = Bench(now.folder / "earlier", copy_of(arguments.commit, Path(scratch)))
        then.warm_up()
        compile_bytecode(CHECKOUT)
        print_preamble(parser.prog)
        print_header("Case", "Gap", arguments.commit, "By seed", "This checkout", "By seed", "Times as fast")
        paces: dict[Bench, list[Pace]] = {then: [], now: []}
        for (case, settings), gap in zip(cases, gaps, strict=True):
            name, outcomes = case.resolve().name, {then: [], now: []}
            for turn, seed in enumerate(arguments.seeds):
                for bench in (now, then) if turn % 2 else (then, now):
                    outcomes[bench].append(bench.solve(f"{name}-seed-{seed}", case, settings | {"solver.seed": seed}))
            cells = []
            for bench, runs in outcomes.items():
                paces[bench].append(mean_pace([pace_of(run, gap) for run in runs]))
                cells += [_time(paces[bench][-1]), ", ".join(_run_cell(run, gap) for run in runs)]
            print_row(name, percent(gap, 2), *cells, speed_up(paces[then][-1], paces[now][-1]))
        before, after = mean_pace(paces[then]), mean_pace(paces[now])
        print_row("Geometric mean", "", _time(before), "", _time(after), "", speed_up(before, after))
        now.failures += then.failures


def copy_of(commit: str, folder: Path) -> Path:
    """The commit's files, under the name by which Python imports them."""
    command = ["git", "archive", "--format=zip", "--end-of-options", commit]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=False)
    if archive.returncode:
        reason = archive.stderr.decode(errors="replace").strip()
        raise InputError([InputProblem(commit, reason, "Name a commit of this repository")])
    with zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "longhaul")
    if not (folder / "longhaul" / "__init__.py").is_file():  # Python would fall back on the installed one
        raise InputError([InputProblem(commit, "this commit is not a Python package", "Name a later one")])
    compile_bytecode(folder / "longhaul")
    return folder / "longhaul"


def compile_bytecode(source: Path) -> None:
    """As an install does. Python may have been told to keep none, and would then parse the source in every run."""
    compileall.compile_dir(source, quiet=1, rx=re.compile(r"/(\.venv|tests)/"))


def pace_of(outcome: Outcome, gap: float) -> Pace:
    # A gap of 1e-6 is what the solver calls optimal.
    return Pace(outcome.process.seconds, outcome.final.gap is not None and outcome.final.gap <= max(gap, 1e-6) + 1e-12)


def mean_pace(paces: Sequence[Pace]) -> Pace:
    return Pace(geometric_mean(pace.seconds for pace in paces), all(pace.reached for pace in paces))


def speed_up(before: Pace, after: Pace) -> str:
    if not (before.reached or after.reached):
        return MISSING
    side = "over " if not before.reached else "" if after.reached else "under "
    return f"{side}{before.seconds / after.seconds:.2f}"


def _time(pace: Pace) -> str:
    return f"{'' if pace.reached else 'over '}{seconds(pace.seconds)}"


def _run_cell(outcome: Outcome, gap: float) -> str:
    pace, ended_at = pace_of(outcome, gap), outcome.final.gap
    return seconds(pace.seconds) + ("" if pace.reached else f" ({percent(ended_at) if ended_at else outcome.status})")


def _case_and_gap(text: str) -> tuple[Path, dict[str, object]]:
    case, equals, gap = text.rpartition("=")
    if not equals or Path(text).exists():
        return Path(text), {}
    try:
        return Path(case), {"solver.gap": float(gap)}
    except ValueError:
        raise argparse.ArgumentTypeError(f"{gap!r} is not a gap, such as 0.005") from None


if __name__ == "__main__":
    main()
