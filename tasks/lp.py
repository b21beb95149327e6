"""The lp stage: the string model's LP by column generation, and the bound that it proves."""

from dataclasses import asdict
from itertools import count

from ..schemas.lp import Columns, Duals, LpResult, Rounds
from ..schemas.settings import Settings
from ..solver import LpSolution, Round, proven_bound, solve_lp
from .arrays.case_arrays import Read, build_problem
from .arrays.checkpoints import Checkpoints
from .arrays.lp_arrays import MODEL_SETTINGS, MODEL_TABLES, columns_table, duals_table, read_prices, read_time_lines
from .arrays.solver_options import experiments_of
from .arrays.warm_start import warm_start_lp
from .stage import Progress, Stage, StageContext, StageOutput


def compute(context: StageContext) -> StageOutput:
    read, experiments = context.read, experiments_of(context.settings)
    problem, steps = build_problem(read, context.settings), count(1)
    checkpoints = Checkpoints(context, problem)

    def on_round(finished: Round, solution: LpSolution) -> None:
        context.report(Progress("lp", next(steps), finished.bound))
        checkpoints.save_if_due(solution)

    start, threads = checkpoints.load() or warm_start_lp(context), context.settings.solver.threads
    lp = solve_lp(
        problem, read_time_lines(read), experiments, context.seconds_allowed, start, on_round, threads, context.stop
    )
    if context.stop.is_set():
        raise KeyboardInterrupt
    assert lp.solution.prices is not None
    result = {
        "status": lp.status,
        "restricted": experiments.islands or (lp.status == "infeasible" and context.settings.rules.ferries),
        "objective": lp.objective,
        "lower_bound": lp.bound,
    }
    tables = {
        LpResult: LpResult.frame([result]),
        Columns: columns_table(read, problem, lp.solution),
        Duals: duals_table(read, lp.solution.prices),
        Rounds: Rounds.frame([{"round": number, **asdict(finished)} for number, finished in enumerate(lp.rounds, 1)]),
    }
    return StageOutput(tables, cut_short=lp.cut_short)


def audited_bound(read: Read, settings: Settings) -> float:
    """The bound that the stored dual prices prove for the whole problem."""
    return proven_bound(build_problem(read, settings), read_time_lines(read), read_prices(read(Duals)))


STAGE = Stage("lp", MODEL_TABLES, (*MODEL_SETTINGS, "rules.ferries", "solver.threads"), compute)
