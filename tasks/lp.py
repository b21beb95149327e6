"""The lp stage: the string model's LP by column generation, and the bound that it proves."""

from dataclasses import asdict, replace
from threading import Lock
from typing import Any

from ..schemas.ip import CurrentFleeting, CurrentStrings
from ..schemas.lp import Columns, Duals, FirstPlan, LpResult, Rounds, RoutedFleeting, RoutedStrings
from ..schemas.settings import Settings
from ..solver import LpSolution, Round, Strings, proven_bound, solve_lp
from .arrays.case_arrays import Read, build_problem
from .arrays.checkpoints import Checkpoints
from .arrays.lp_arrays import (
    MODEL_SETTINGS,
    MODEL_TABLES,
    columns_table,
    duals_table,
    read_prices,
    read_time_lines,
    strings_columns,
)
from .arrays.solver_options import experiments_of
from .arrays.warm_start import warm_start_lp, warm_start_plan, warm_start_routing
from .diagnosis.current_fleeting import Today
from .stage import Progress, Stage, StageContext, StageOutput


def compute(context: StageContext) -> StageOutput:
    read, settings, experiments = context.read, context.settings, experiments_of(context.settings)
    problem, today = build_problem(read, settings), Today.of(read, settings)
    checkpoints, judged = Checkpoints(context, problem), warm_start_routing(context, today.digest)
    latest, lock = Progress("lp", 0), Lock()

    def report(**news: Any) -> None:
        nonlocal latest
        with lock:  # bounds and plans come from different threads
            context.report(latest := replace(latest, **news))

    def on_round(finished: Round, solution: LpSolution) -> None:
        report(step=latest.step + 1, bound=finished.bound)
        checkpoints.save_if_due(solution)

    start, threads = checkpoints.load() or warm_start_lp(context), settings.solver.threads
    leads = today.leads(judged, 1, {"warm start": warm_start_plan(context)})
    lp = solve_lp(
        problem,
        read_time_lines(read),
        experiments,
        context.seconds_allowed,
        start,
        on_round,
        threads,
        stop=context.stop,
        leads=leads,
        on_plan=lambda plan: report(incumbent=plan.cost),
    )
    if context.stop.is_set() and latest.incumbent is None:
        raise KeyboardInterrupt
    current = judged or today.tables(lp.today)
    assert lp.solution.prices is not None
    result = {
        "status": lp.status,
        "restricted": experiments.islands or (lp.status == "infeasible" and context.settings.rules.ferries),
        "objective": lp.objective,
        "lower_bound": lp.bound,
        "near_optimal": lp.is_near_optimal,
    }
    tables = {
        LpResult: LpResult.frame([result]),
        Columns: columns_table(read, problem, lp.solution),
        Duals: duals_table(read, lp.solution.prices),
        Rounds: Rounds.frame([{"round": number, **asdict(finished)} for number, finished in enumerate(lp.rounds, 1)]),
        FirstPlan: FirstPlan.frame(strings_columns(read, lp.first_plan or Strings.of())),
        RoutedFleeting: current[CurrentFleeting],
        RoutedStrings: current[CurrentStrings],
    }
    return StageOutput(tables, cut_short=lp.cut_short)


def audited_bound(read: Read, settings: Settings) -> float:
    """The bound that the stored dual prices prove for the whole problem."""
    return proven_bound(build_problem(read, settings), read_time_lines(read), read_prices(read(Duals)))


STAGE = Stage("lp", MODEL_TABLES, (*MODEL_SETTINGS, "rules.ferries", "solver.threads"), compute)
