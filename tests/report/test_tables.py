from datetime import timedelta

import polars as pl
import pytest
from longhaul.report.summary import build_summary, summary_lines
from longhaul.schemas import report
from longhaul.schemas.errors import LonghaulError
from longhaul.schemas.ingest import Barred, Fleets, InputWarnings, LegCosts, Legs, Stations, Turns
from longhaul.schemas.ip import CurrentFleeting, IpResult, Rotations
from longhaul.schemas.lp import LpResult
from report_case import CURRENT_COST, MONDAY, PLAN_COST, edit, planned_case, reported, with_rows, without_plan

CASE = planned_case()
REPORT = reported(CASE)
SAVING = CURRENT_COST - PLAN_COST
C_MIN = 2 * 15_000 + 3 * 10_000 + 2 * 6_000


def summary(tables, **sections):
    return build_summary(reported(tables, **sections), {"ip": 3.0})


def said(tables, **sections):
    return "\n".join(summary_lines(summary(tables, **sections)))


def bar(tables, reason, *pairs):
    return with_rows(tables, Barred, *({"leg": leg, "fleet": f, "reason": reason, "detail": "no"} for leg, f in pairs))


def test_the_summary_has_the_figures_worked_out_on_paper():
    expected = {
        "status": "feasible",
        "stop_reason": "stalled",
        "cost": PLAN_COST,
        "real_cost": PLAN_COST,
        "lower_bound": 71_500,
        "gap": 500 / 71_500,
        "lp_value": 71_000,
        "ip_lp_gap": 1000 / 71_000,
        "c_min": C_MIN,
        "current_cost": CURRENT_COST,
        "saving": SAVING,
        "saving_per_year": 52 * SAVING,
        "operating_saving": 0,
        "spill_saving": SAVING,
        "changed_legs": 4,
        "aircraft_used": {"Big": 1, "Small": 1},
        "seconds": {"ip": 3.0},
    }
    assert expected.items() <= summary(CASE).items()


def test_the_optimality_gap_is_measured_from_c_min():
    cheaper = edit(CASE, LegCosts, {"leg": 2, "fleet": "Small"}, cost=5000)
    assert summary(cheaper)["optimality_gap"] == 1000 / (71_000 - 67_000)


def test_a_ratio_with_a_zero_denominator_is_null():
    free = edit(CASE, LegCosts, operating_cost=0, spill_cost=0, recapture=0, real_cost=0, cost=0)
    free = edit(edit(free, IpResult, status="optimal", cost=0, lower_bound=0), LpResult, objective=0)
    figures = summary(free)
    assert [figures[name] for name in ("gap", "ip_lp_gap", "optimality_gap", "saving_share")] == [None] * 4
    assert "Proven optimal" in said(free)


def test_c_min_counts_permitted_fleets_only():
    cheaper = edit(CASE, LegCosts, {"leg": 2, "fleet": "Small"}, cost=1)
    assert summary(bar(cheaper, "range", (2, "Small")))["c_min"] == C_MIN


@pytest.mark.parametrize("lp", [{"restricted": True}, {"status": "stopped", "objective": None}])
def test_a_restricted_or_stopped_lp_has_no_value(lp):
    figures = summary(edit(CASE, LpResult, **lp))
    assert (figures["lp_value"], figures["ip_lp_gap"], figures["optimality_gap"]) == (None, None, None)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (edit(CASE, Rotations, maintenance_after=False), "has no check"),
        (with_rows(CASE, Rotations), "not flown"),
        (edit(CASE, IpResult, cost=PLAN_COST - 1), "its cost is given as 71999"),
        (edit(CASE, IpResult, lower_bound=PLAN_COST + 1), "below the lower bound"),
    ],
)
def test_a_plan_that_fails_is_never_reported(tables, expected):
    with pytest.raises(LonghaulError, match=expected) as raised:
        reported(tables)
    assert raised.value.exit_code == 1


@pytest.mark.parametrize(
    ("status", "bound", "words"), [("infeasible", None, "is proven"), ("no_plan", 71_500, "not proven")]
)
def test_without_a_plan_there_are_nulls_and_a_diagnosis(status, bound, words):
    figures = summary(without_plan(CASE, status))
    assert (figures["status"], figures["lower_bound"], figures["c_min"]) == (status, bound, C_MIN)
    assert all(figures[name] is None for name in ("cost", "real_cost", "gap", "saving", "aircraft_used"))
    assert figures["diagnosis"] == ["Add one <b>Big</b>."]
    assert words in "\n".join(summary_lines(figures))


def test_c_min_is_null_if_no_fleet_may_fly_a_leg():
    assert summary(bar(without_plan(CASE, "infeasible"), "range", (0, "Big"), (0, "Small")))["c_min"] is None


@pytest.mark.parametrize(
    "tables",
    [
        edit(CASE, Legs, current_fleet=None),
        edit(CASE, Legs, {"leg": 1}, current_fleet=None),
        bar(CASE, "restriction", (0, "Small")),
    ],
)
def test_a_current_fleeting_that_cannot_be_priced_has_no_cost(tables):
    figures = summary(tables)
    assert (figures["current_cost"], figures["saving"]) == (None, None)


def test_a_lock_to_another_fleet_leaves_the_current_cost_alone():
    figures = summary(bar(CASE, "lock", (0, "Small")))
    assert (figures["current_cost"], figures["saving"]) == (CURRENT_COST, CURRENT_COST - PLAN_COST)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (edit(CASE, CurrentFleeting, {"fleet": "Big"}, flyable="no"), "cannot be flown"),
        (edit(CASE, CurrentFleeting, {"fleet": "Big"}, flyable="unknown"), "not known to be flyable"),
        (with_rows(CASE, CurrentFleeting), "not known to be flyable"),
    ],
)
def test_the_saving_says_when_the_current_fleeting_is_in_doubt(tables, words):
    assert words in said(tables)
    assert words not in said(CASE)


@pytest.mark.parametrize(("answer", "words"), [("yes", "could be"), ("no", "could not be"), ("unknown", "not known")])
def test_with_maintenance_off_it_says_whether_the_fleeting_could_be_maintained(answer, words):
    tables = edit(edit(CASE, Rotations, maintenance_after=False), IpResult, maintainable=answer)
    assert words in next(line for line in said(tables, maintenance={"enabled": False}).split("\n") if "is off" in line)


def test_penalties_are_in_the_costs_and_in_no_saving():
    tables = edit(CASE, LegCosts, {"leg": 5, "fleet": "Small"}, change_penalty=70, cost=6070)
    tables = edit(tables, LegCosts, {"leg": 5, "fleet": "Big"}, station_penalty=900, cost=10_900)
    tables = edit(tables, IpResult, cost=PLAN_COST + 70)
    figures = summary(tables)
    assert (figures["cost"], figures["real_cost"]) == (PLAN_COST + 70, PLAN_COST)
    assert (figures["current_cost"], figures["current_real_cost"]) == (CURRENT_COST + 900, CURRENT_COST)
    assert figures["saving"] == SAVING
    assert reported(tables)[report.Savings].rows()[-2:] == [
        ("station_penalty", 900, 0, None, None),
        ("change_penalty", 0, 70, None, None),
    ]


@pytest.mark.parametrize(("needed", "saved"), [(1, 0), (3, 200), (None, 0)])
def test_the_current_fleeting_pays_for_the_aircraft_that_it_needs(needed, saved):
    tables = edit(edit(CASE, Fleets, cost_per_aircraft=100), IpResult, cost=PLAN_COST + 200)
    tables = edit(tables, CurrentFleeting, {"fleet": "Big"}, aircraft_needed=needed)
    assert summary(tables)["saving"] == SAVING + saved
    assert reported(tables)[report.FleetFigures]["saving"].sum() == SAVING + saved
    assert bool(summary(tables)["warnings"]) == (needed is None)


def test_a_supplied_cost_is_a_kind_of_its_own():
    tables = edit(CASE, LegCosts, {"leg": 5, "fleet": "Small"}, operating_cost=0, supplied_cost=6000)
    savings = dict(reported(tables)[report.Savings].select("item", "saving").iter_rows())
    assert savings == {"operating": 6000, "spill": SAVING, "supplied": -6000, "real_cost": SAVING}


def test_a_dearer_plan_is_not_called_a_saving():
    tables = edit(CASE, LegCosts, {"fleet": "Small"}, spill_cost=0, recapture=0, real_cost=6000, cost=6000)
    assert "Extra cost against the current fleeting: 10,000 EUR a week" in said(tables, currency="EUR")


@pytest.mark.parametrize("table", [report.LegFigures, report.FleetFigures, report.FleetChanges, report.RouteSavings])
def test_every_breakdown_adds_up_to_the_saving(table):
    assert REPORT[table]["saving"].sum() == SAVING


def test_fleets_before_and_after():
    big, small = REPORT[report.FleetFigures].to_dicts()
    assert (big["aircraft_used"], big["aircraft_to_park"], big["extra_aircraft_worth"]) == (1, 1, 0)
    assert big["hours_per_day"] == pytest.approx(50 / 7)
    assert (big["current_load_factor"], big["load_factor"]) == pytest.approx((950 / 1500, 1350 / 1500))
    assert (small["current_spilled_passengers"], small["spilled_passengers"], big["spilled_passengers"]) == (220, 0, 20)
    assert (big["operating_saving"], big["spill_saving"], small["saving"]) == (-8000, 100_000, 8000)
    assert small["extra_aircraft_worth"] == 1500


def test_a_stopped_lp_puts_no_price_on_an_aircraft():
    fleets = reported(edit(CASE, LpResult, status="stopped"))[report.FleetFigures]
    assert fleets["extra_aircraft_worth"].to_list() == [None, None]


def test_a_fleet_with_no_aircraft_has_no_ratios():
    idle = CASE[Fleets][:1].with_columns(fleet=pl.lit("Idle"), aircraft=pl.lit(0, pl.Int64))
    row = reported(CASE | {Fleets: pl.concat([CASE[Fleets], idle])})[report.FleetFigures].row(2, named=True)
    assert (row["legs"], row["hours_per_day"], row["load_factor"], row["saving"]) == (0, None, None, 0)


def test_routes_join_both_directions():
    assert REPORT[report.RouteSavings].select("route", "changed_legs", "main_change", "saving").rows() == [
        ("HUB\N{EN DASH}BUSY", 2, "Small → Big", 92_000),
        ("HUB\N{EN DASH}QUIET", 2, "Big → Small", 8000),
    ]


def test_strings_and_hangars():
    strings = REPORT[report.Strings].select("elapsed_hours", "flying_hours", "cycles", "limit_share")
    assert strings.row(1) == pytest.approx((34, 30, 3, 34 / 72))
    assert REPORT[report.Strings]["check_utc"][1] == MONDAY + timedelta(hours=6)
    assert REPORT[report.StationChecks].rows() == [("HUB", 3, 2, None)]
    steps = [(0, 0), (360, 1), (870, 0), (3120, 1), (3240, 2), (3630, 1), (3750, 0)]
    assert REPORT[report.HangarUse].select("minute", "checks").rows() == steps


def test_progress_runs_on_from_lp_to_ip():
    assert REPORT[report.SolveProgress]["seconds"].to_list() == [0.2, 2, 3, 5]


def test_no_rule_is_shown_unless_it_is_in_use():
    assert REPORT[report.RulesInUse].is_empty()


def test_each_rule_in_use_is_shown_with_or_without_a_plan():
    tables = edit(bar(CASE, "lock", (0, "Small")), Legs, {"leg": 2}, through_leg=3)
    tables = with_rows(tables, Turns, {"fleet": "Big", "station": "MID", "turn_minutes": 45})
    tables = edit(tables, Fleets, {"fleet": "Big"}, cost_per_aircraft=100, max_cycles=3)
    tables = edit(tables, Stations, {"station": "HUB"}, maintenance_slots=4)
    tables = edit(tables, LegCosts, {"leg": 5, "fleet": "Small"}, change_penalty=7, station_penalty=3, cost=6010)
    tables = edit(edit(tables, LegCosts, {"leg": 2}, spilled_passengers=51), IpResult, cost=PLAN_COST + 110)
    sections = {
        "rules": {"max_changes": 9, "change_penalty": 7, "through_flights": True},
        "maintenance": {"max_cycles": 5},
    }
    rules = reported(tables, **sections)[report.RulesInUse]
    assert {rule: (amount, limit) for rule, amount, limit, _ in rules.iter_rows()} == {
        "Locks": (1, None),
        "Cap on changes": (4, 9),
        "Change penalty": (7, None),
        "Station penalties": (3, None),
        "Fleet sizing": (1, None),
        "Uncertain demand": (None, None),
        "Through flights": (1, None),
        "Turn times by station": (None, None),
        "Cycles between checks": (None, 5),
        "Maintenance by fleet": (None, None),
        "Hangar capacity": (2, 4),
    }
    assert "Aircraft to park: 1 x Big." in rules.filter(rule="Fleet sizing")["detail"].item()
    unplanned = reported(without_plan(tables, "infeasible"), **sections)[report.RulesInUse]
    assert unplanned["rule"].equals(rules["rule"])
    assert unplanned["amount"].count() == 0


def test_the_terminal_gets_a_few_warnings_and_a_count_of_the_rest():
    rows = [{"file": "demand.csv", "row": row, "message": "Odd."} for row in range(2, 14)]
    lines = said(with_rows(CASE, InputWarnings, *rows)).split("\n")
    assert lines[-2:] == ["Warning: demand.csv, row 11: Odd.", "The report has 2 more warnings."]
