"""How a request ended: with no plan, or short of its gap and with a way to carry on."""

import math

from ...schemas.errors import InfeasibleError, NoPlanError
from ...schemas.ip import Diagnosis, IpResult
from ...schemas.lp import LpResult
from ...schemas.manifest import StageName
from .run_folder import RunFolder

# The search tree is not stored, so a second attempt has to go well past the first to gain on the bound as well.
MORE_EFFORT = 3


def raise_without_plan(run: RunFolder, last_stage: StageName) -> None:
    """Raise if the last stage asked for shows that there is no plan."""
    if last_stage in ("ip", "report"):
        status = run.read_stored(IpResult)["status"].item()
        findings = run.read_stored(Diagnosis)["message"].to_list()
        if status == "infeasible":
            raise InfeasibleError("\n".join(["No plan exists.", *findings]))
        if status == "no_plan":
            raise NoPlanError("\n".join(["No plan was found, and it is not proven that none exists.", *findings]))
    elif last_stage == "lp":
        result = run.read_stored(LpResult).row(0, named=True)
        if result["status"] == "infeasible" and run.settings.rules.ferries:
            raise NoPlanError("The LP has no solution with the ferries on offer. The ip stage says what that proves.")
        if result["status"] == "infeasible" and result["restricted"]:
            raise NoPlanError("The restricted LP has no solution. That proves nothing about the whole problem.")
        if result["status"] == "infeasible":
            raise InfeasibleError("No plan exists: the LP has no solution. The ip stage says why.")


def settings_to_carry_on(run: RunFolder) -> dict[str, float]:
    """The limits to raise for a search that stopped short of its gap. Empty if more effort would change nothing."""
    result, solver = run.read_stored(IpResult).row(0, named=True), run.settings.solver
    if result["status"] not in ("feasible", "no_plan") or solver.method == "thesis":
        return {}
    raised: dict[str, float] = {}
    if result["stop_reason"] == "stalled":
        raised["solver.patience"] = MORE_EFFORT * solver.patience
    elif result["stop_reason"] == "node_limit" and solver.node_limit:
        raised["solver.node_limit"] = MORE_EFFORT * solver.node_limit
    elif result["stop_reason"] != "time_limit":
        return {}
    spent = solver.time_limit if result["stop_reason"] == "time_limit" else run.manifest("ip").seconds
    if MORE_EFFORT * spent > solver.time_limit:
        raised["solver.time_limit"] = math.ceil(MORE_EFFORT * spent)
    return raised
