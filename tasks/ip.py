"""The ip stage: the best plan that can be found, as rotations, or the reason why there is none."""

import math
from dataclasses import asdict

from ..schemas.ip import CurrentFleeting, CurrentStrings, Diagnosis, IpResult, Rotations, Trace
from ..schemas.lp import Columns, Duals, FirstPlan, LpResult, RoutedFleeting, RoutedStrings
from ..solver import Milestone, Plan, Strings, Tidying, find_plan, interruptibly, status_of
from .arrays.case_arrays import build_problem
from .arrays.checkpoints import Checkpoints
from .arrays.lp_arrays import MODEL_SETTINGS, MODEL_TABLES, read_lp, read_time_lines
from .arrays.plan_table import rotations_table, through_pairs
from .arrays.solver_options import experiments_of, search_options
from .arrays.warm_start import warm_start_plan
from .diagnosis.current_fleeting import Today
from .diagnosis.remedies import diagnose
from .stage import Progress, Stage, StageContext, StageOutput


def compute(context: StageContext) -> StageOutput:
    read, settings = context.read, context.settings
    problem, options = build_problem(read, settings), search_options(settings)
    checkpoints, today, judged = Checkpoints(context, problem), Today.of(read, settings), None
    if not read(RoutedFleeting)["routing_digest"].has_nulls() and len(read(RoutedFleeting)):
        judged = {CurrentFleeting: read(RoutedFleeting), CurrentStrings: read(RoutedStrings)}
    saved = checkpoints.load()
    known = {"warm start": warm_start_plan(context), "checkpoint": saved and saved.strings}
    leads = today.leads(judged, options.threads, known)

    def on_turn(latest: Milestone, nodes: int, best: Plan | None) -> None:
        context.report(Progress("ip", nodes, latest.bound, latest.incumbent))
        if best is not None:
            checkpoints.save_if_new(best.strings)

    tidying = Tidying(through_pairs(read, settings), settings.rules.buffer_minutes) if settings.solver.tidy else None
    time_lines, lp, experiments = read_time_lines(read), read_lp(read), experiments_of(settings)
    planning = find_plan(
        problem, time_lines, lp, options, experiments, context.seconds_allowed, leads, tidying, on_turn, context.stop
    )
    if planning.result.plan is None and context.stop.is_set():
        raise KeyboardInterrupt

    diagnosis, deadline = Diagnosis.frame(), planning.afterthought
    if planning.result.plan is None:
        proven = planning.result.bound == math.inf
        diagnosis, found = interruptibly(
            lambda: diagnose(read, settings, options, deadline, infeasible=proven), deadline
        )
        planning = planning.with_diagnosis(problem, found, infeasible=bool(diagnosis["proven"].any()))

    result, current = planning.result, judged or today.tables(planning.today)
    status = status_of(result, settings.solver.gap)
    if status == "infeasible" and settings.rules.ferries and not diagnosis["proven"].any():
        status = "no_plan"  # the solver knows only the ferries on offer
    row = {
        "status": status,
        "stop_reason": "stopped"
        if result.stop_reason == "time_limit" and context.stop.is_set()
        else result.stop_reason,
        "cost": None if result.plan is None else result.plan.cost,
        "lower_bound": result.bound if math.isfinite(result.bound) else None,
        "nodes": result.nodes,
        "maintainable": planning.maintainable,
    }
    tables = {
        IpResult: IpResult.frame([row]),
        Rotations: rotations_table(
            read, problem, Strings.of() if result.plan is None else result.plan.strings, settings
        ),
        Trace: Trace.frame([asdict(milestone) for milestone in result.trace]),
        **current,
        Diagnosis: diagnosis,
    }
    unfinished = result.stop_reason == "time_limit" or current[CurrentFleeting]["routing_digest"].has_nulls()
    return StageOutput(tables, cut_short=unfinished or deadline.passed)


STAGE = Stage(
    "ip",
    (*MODEL_TABLES, LpResult, Columns, Duals, FirstPlan, RoutedFleeting, RoutedStrings),
    (
        *MODEL_SETTINGS,
        "solver.gap",
        "solver.node_limit",
        "solver.seed",
        "solver.threads",
        "solver.patience",
        "solver.tidy",
        "rules.buffer_minutes",
        "rules.ferries",
        "rules.max_through_stop_minutes",
    ),
    compute,
)
