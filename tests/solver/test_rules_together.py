"""Every pair of rules, and all of them at once, against the brute force: by strings and by the layered network."""

from itertools import combinations

import pytest
from brute_force import brute_force
from layered_cases import PATHS, take_path
from longhaul.report.verify import verify_plan
from longhaul.schemas.ingest import Legs
from longhaul.schemas.ip import IpResult, Trace
from longhaul.schemas.lp import LpResult, Rounds
from longhaul.tasks.lp import audited_bound
from small_cases import small_case
from stage_run import changed, run_stages

RULES = (
    "itineraries recapture",
    "mixed_fleet_penalty",
    "fleet_station_penalty",
    "change_penalty",
    "max_changes",
    "through_flights",
    "hangars",
    "unbalanced ferries",
    "cancel_penalty",
    "flying",
    "max_cycles",
)
# The lines of the projective plane of order 3: any two rules meet on one, so 13 cases do the work of 55.
GROUPS = [[RULES[rule] for step in (0, 1, 3, 9) if (rule := (line + step) % 13) < len(RULES)] for line in range(13)]


def case_with(rules, seed, **amounts):
    tables, settings = small_case(seed, **dict.fromkeys(" ".join(rules).split(), True), rules=amounts)
    return tables, changed(settings, solver={"gap": 0, "threads": 1, "tidy": False})


def first_with_a_plan(rules, seed):
    """A case with no plan would say little of what the rules cost, and a larger one can take long to prove."""
    while len((case := case_with(rules, seed))[0][Legs]) > 21 or (optimum := brute_force(*case).optimum) is None:
        seed += 1
    return case, optimum


def check(monkeypatch, path, case, optimum):
    take_path(monkeypatch, path)
    run, settings = run_stages(*case), case[1]
    result, verdict, bound = run[IpResult].row(0, named=True), verify_plan(run, settings), run[LpResult]["lower_bound"]
    assert (verdict.faults, result["status"]) == ((), "optimal")
    assert [verdict.cost, result["cost"]] == pytest.approx([optimum] * 2, rel=1e-6)
    assert max(run[Rounds]["bound"].max(), run[Trace]["bound"].max()) <= optimum * (1 + 1e-9)
    assert audited_bound(run.__getitem__, settings) == pytest.approx(bound.item(), rel=1e-6)
    assert path == "both" or ("layered" in run[Rounds]["algorithm"]) == (path == "layers")


def test_every_pair_of_rules_is_in_a_group():
    assert all(any({*pair} <= {*group} for group in GROUPS) for pair in combinations(RULES, 2))


@pytest.mark.parametrize(("seed", "rules"), list(enumerate(GROUPS)), ids=str)
def test_each_group_of_rules(monkeypatch, seed, rules):
    case, optimum = first_with_a_plan(rules, seed)
    for path in ("strings", "layers"):
        check(monkeypatch, path, case, optimum)


def test_all_the_rules_at_once(monkeypatch):
    case, optimum = first_with_a_plan(RULES, 2)
    for path in PATHS:
        check(monkeypatch, path, case, optimum)


@pytest.mark.parametrize(("rules", "seed"), [(("unbalanced",), 1), (("too_few_aircraft",), 1)], ids=str)
def test_the_layers_too_prove_that_there_is_no_plan(monkeypatch, rules, seed):
    take_path(monkeypatch, "layers")
    case = case_with(rules, seed)
    assert brute_force(*case).optimum is None
    assert run_stages(*case)[IpResult]["status"].item() == "infeasible"


@pytest.mark.parametrize("path", ["strings", "layers"])
@pytest.mark.parametrize(
    ("penalty", "seed"),
    [("fleet_station_penalty", 5), ("mixed_fleet_penalty", 1), ("cancel_penalty", 2), ("change_penalty", 7)],
)
def test_a_huge_penalty_makes_no_dearer_plan_optimal(monkeypatch, path, penalty, seed):
    def case(amount):
        return case_with([penalty, "unbalanced" * (penalty == "cancel_penalty")], seed, **{penalty: amount})

    # The brute force would lose digits too. Past some size, a penalty changes the cost and no longer the plan.
    once, twice = (brute_force(*case(amount)).optimum for amount in (1e8, 2e8))
    optimum = once + round((twice - once) / 1e8) * (1e12 - 1e8)
    take_path(monkeypatch, path)
    result = run_stages(*case(1e12), seconds_allowed=0.4)[IpResult].row(0, named=True)
    assert result["lower_bound"] < optimum + 1
    assert result["status"] != "optimal" or result["cost"] < optimum + 10


def test_a_warm_start_by_layers_takes_prices_for_rows_that_no_string_needs(monkeypatch):
    take_path(monkeypatch, "layers")
    case, optimum = first_with_a_plan(RULES, 2)
    warm = run_stages(*case, to="lp", warm_start=run_stages(*case, to="lp"))
    assert warm[LpResult]["lower_bound"].item() <= optimum * (1 + 1e-9)
