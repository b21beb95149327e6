"""The waiting that is not solving: the first compile, a run's fixed cost, and what Prefect's embedded server adds.

It solves an invented case that is too small to take any time itself. Run it on a quiet machine. With --against, an
earlier commit is measured in turn with this checkout.
"""

import argparse
import os
import tempfile
from itertools import count
from pathlib import Path

import numpy as np

from .earlier import compile_bytecode, copy_of
from .markdown import print_header, print_preamble, print_row, seconds
from .process import CHECKOUT, LONGHAUL, run_process

MOST_SECONDS = 900
TINY_CASE = {
    "case.toml": 'week = 2026-06-08\ntimes = "utc"\n',
    "schedule.csv": "flight,origin,destination,days,departure,arrival,arrival_day_offset,current_fleet\n"
    "ZZ1,HEL,JFK,1234567,12:00,20:30,0,Large\nZZ2,JFK,HEL,1234567,23:00,07:00,1,Large\n",
    "fleets.csv": "fleet,seats,aircraft,cost_per_block_hour,turn_minutes\nLarge,330,2,9000,90\nSmall,240,2,7000,90\n",
    "maintenance.csv": "fleet,station\nLarge,HEL\nSmall,HEL\n",
}


class Install:
    """As just after one: no machine code, no database, no server. Python's bytecode is in place."""

    def __init__(self, folder: Path, source: Path) -> None:
        self.folder, self.numbers = folder, count()
        (folder / "case").mkdir(parents=True)
        for name, text in TINY_CASE.items():
            (folder / "case" / name).write_text(text, encoding="utf-8")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        self.environment |= {"NUMBA_CACHE_DIR": str(folder / "kernels"), "PREFECT_HOME": str(folder / "prefect")}
        self.environment |= {} if source == CHECKOUT else {"PYTHONPATH": str(source.parent)}

    def seconds(self, *flags: str) -> float:
        out = self.folder / f"run-{next(self.numbers)}"
        command = [*LONGHAUL, "run", self.folder / "case", "--out", out, *flags]
        process = run_process(command, out.with_suffix(".log"), MOST_SECONDS, self.environment)
        if process.exit_code != 0 or "incomplete" in process.log.read_text(encoding="utf-8"):
            raise SystemExit(process.log.read_text(encoding="utf-8"))
        return process.seconds


def measure(installs: dict[str, Install], repeats: int) -> None:
    def usual(times: int, *flags: str) -> np.ndarray:
        return np.median([[install.seconds(*flags) for install in installs.values()] for _ in range(times)], axis=0)

    print_header("Waiting", *installs)
    first, direct = usual(1, "--direct"), usual(repeats, "--direct")
    print_row("What compiling adds to the first run", *map(seconds, first - direct))
    print_row(f"A `--direct` run, median of {repeats}", *(f"{each:.2f} s" for each in direct))
    print_row("What Prefect's embedded server adds, making its database", *map(seconds, usual(1) - direct))
    print_row(f"What it adds after that, median of {repeats}", *map(seconds, usual(repeats) - direct))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.waiting", description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="runs for each median")
    parser.add_argument("--against", metavar="COMMIT", help="an earlier commit to measure as well")
    arguments = parser.parse_args()
    print_preamble(parser.prog)
    compile_bytecode(CHECKOUT)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources = {arguments.against: copy_of(arguments.against, folder / "source")} if arguments.against else {}
        sources["This checkout"] = CHECKOUT
        installs = {name: Install(folder / str(place), source) for place, (name, source) in enumerate(sources.items())}
        measure(installs, arguments.repeats)


if __name__ == "__main__":
    main()
