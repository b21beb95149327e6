"""The first-order kernel beside HiGHS's PDLP and interior point method, on each case's last root master.

Each starts cold, and stops at the same relative tolerance on the primal residual, the dual residual and the gap. The
error is that of the objective, above the legs' cheapest costs, against an exact solve. Time for an entry is for one
iteration, over the entries of the matrix as HiGHS gets it. Example:

  python -m benchmarks.kernel one-case another --tolerance 1e-4
"""

import argparse
import time
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

from ..formats.case.contents import read_settings
from ..solver import Experiments, solve_lp, time_lines_of
from ..solver.bounding import whole_problem
from ..solver.lp.first_order import EPOCH, Stride, improve
from ..solver.model.master_matrix import MasterMatrix
from ..solver.runtime.deadline import Deadline
from ..solver.runtime.highs import HighsLp
from ..tasks.arrays.case_arrays import build_problem
from ..tasks.ingest import ingest_case
from .markdown import MISSING, print_header, print_preamble, print_row

BALANCE = 0.5


class Solved(NamedTuple):
    seconds: float
    iterations: int
    objective: float
    finished: bool


def last_master(case: Path) -> tuple[MasterMatrix, float]:
    settings = read_settings(case)
    problem = build_problem(ingest_case(case, settings).__getitem__, settings)
    time_lines = time_lines_of(problem)
    outcome = solve_lp(problem, time_lines, Experiments(), settings.solver.time_limit)
    lp = outcome.solution.resumed(whole_problem(problem, time_lines))
    return lp.subproblem.matrix(lp.strings, lp.penalty), lp.unit


def by_kernel(matrix: MasterMatrix, unit: float, tolerance: float, cap: float) -> Solved:
    values, duals = np.zeros(len(matrix.cost)), np.zeros(len(matrix.rhs))
    began, iterations = time.perf_counter(), 0
    while True:
        values, duals = improve(matrix, values, duals, Stride(EPOCH, BALANCE * unit, spare_row=True))
        iterations += EPOCH
        residual, reduced = matrix.residual(values), matrix.reduced_costs(duals).clip(max=0)
        residual[(matrix.ceiling == 0) & (residual > 0)] = 0
        is_bounded = np.isfinite(matrix.upper)
        objective, dual_objective = (
            matrix.cost @ values,
            duals @ matrix.rhs + reduced[is_bounded] @ matrix.upper[is_bounded],
        )
        errors = (
            np.linalg.norm(residual) / (1 + np.linalg.norm(matrix.rhs)),
            np.linalg.norm(reduced[~is_bounded]) / (unit + np.linalg.norm(matrix.cost)),
            abs(objective - dual_objective) / (unit + abs(objective) + abs(dual_objective)),
        )
        seconds, finished = time.perf_counter() - began, bool(max(errors) <= tolerance)
        if finished or seconds > cap:
            return Solved(seconds, iterations, float(objective), finished)


def by_highs(matrix: MasterMatrix, unit: float, solver: str, tolerance: float, cap: float) -> Solved:
    highs = HighsLp(matrix.written_out(artificials=False), unit, "interior-point", Deadline()).highs
    options = {"solver": solver, "kkt_tolerance": tolerance, "ipm_optimality_tolerance": tolerance, "time_limit": cap}
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise SystemExit(f"This HiGHS does not take {name} = {value}.")
    began = time.perf_counter()
    highs.run()
    seconds, info = time.perf_counter() - began, highs.getInfo()
    iterations = max(info.pdlp_iteration_count, info.ipm_iteration_count)
    finished = highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    return Solved(seconds, iterations, info.objective_function_value * unit, finished)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.kernel", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Path, metavar="CASE", help="case folders")
    parser.add_argument("--tolerance", type=float, default=1e-4, help="relative (default: 1e-4)")
    parser.add_argument("--cap", type=float, default=30.0, metavar="S", help="for each solve (default: 30)")
    arguments = parser.parse_args(argv)
    tolerance, cap = arguments.tolerance, arguments.cap
    print_preamble(parser.prog)
    print_header("Case", "Entries", "Method", "Time", "Iterations", "For an entry", "Error")
    for case in arguments.cases:
        matrix, unit = last_master(case)
        entries, exact = len(matrix.written_out(artificials=False).row), by_highs(matrix, unit, "ipx", 1e-8, 10 * cap)
        methods = {"kernel": by_kernel(matrix, unit, tolerance, cap)}
        methods |= {solver: by_highs(matrix, unit, solver, tolerance, cap) for solver in ("pdlp", "hipdlp", "ipx")}
        for method, (seconds, iterations, objective, finished) in methods.items():
            took = f"{seconds:.2f} s" if finished else f"stopped at {seconds:.0f} s"
            each = MISSING if method == "ipx" or iterations < 1 else f"{1e9 * seconds / iterations / entries:.1f} ns"
            error = f"{abs(objective - exact.objective) / max(abs(exact.objective), unit):.0e}"
            print_row(case.resolve().name, f"{entries:,}", method, took, f"{iterations:,}", each, error)


if __name__ == "__main__":
    main()
