import os
import signal
import time
from pathlib import Path

import polars as pl
import psutil
import pytest
from input_cases import write_files
from longhaul.cli.interrupt import GRACE_SECONDS
from longhaul.formats.case.contents import read_settings, read_user_tables
from longhaul.schemas.errors import InputError
from longhaul.schemas.scenarios import Scenario
from longhaul.tasks.scenarios.batch import scenario_jobs, write_comparison
from longhaul.tasks.scenarios.changed_case import edited_tables
from longhaul.tasks.scenarios.scenario_file import read_scenario_file
from run_case import BEST_COST, CURRENT_COST, PROGRAM, started, wait_until
from servers import hold, path_with_hold

READY_FILE = Path(__file__).parents[3] / "docs" / "scenarios" / "few-changes.toml"
SEASON = "season = { first_week = 2027-03-01, last_week = 2027-04-05 }\n"
WHAT_IF = """
case = "case"
settings.currency = "GBP"

[[scenario]]
name = "=base"

[[scenario]]
name = "Half the demand"
demand_scale = 0.5
aircraft = { small = 4 }

[[scenario]]
name = "No hangar"
close_maintenance = [{ station = "hel" }]
open_maintenance = [{ station = "JFK", fleet = "Large" }]
aircraft.Large = 1

[[scenario]]
name = "Typo"
settings.maintenance.max_elapsed_hour = 96
"""


def compared(file, out, case=None):
    study = read_scenario_file(file, case)
    with scenario_jobs(study, out) as jobs:
        return write_comparison(study, out, [job.run() for job in jobs])


def test_each_scenario_gets_a_row_whatever_happens_to_it(two_routes, tmp_path):
    (tmp_path / "what-if.toml").write_text(WHAT_IF, encoding="utf-8-sig")
    comparison = compared(tmp_path / "what-if.toml", tmp_path / "out")
    base, half, closed, typo = comparison.to_dicts()
    assert [base["cost"], base["saving"]] == pytest.approx([BEST_COST, CURRENT_COST - BEST_COST])
    assert half["cost"] == pytest.approx(7 * 36 * 7000)  # all on Small, with no spill
    assert (closed["status"], closed["cost"]) == ("infeasible", None)
    assert typo["status"] == "bad_input" and "scenario Typo" in typo["message"]
    assert pl.read_parquet(tmp_path / "out" / "comparison.parquet").equals(comparison)
    assert "'=base" in (tmp_path / "out" / "comparison.csv").read_text()
    assert "Half the demand" in (tmp_path / "out" / "comparison.html").read_text()
    assert (tmp_path / "out" / half["folder"] / "report" / "report.html").exists()
    assert compared(tmp_path / "what-if.toml", tmp_path / "out").equals(comparison)  # reused, to the very seconds


def test_the_ready_file_trades_changes_for_saving(two_routes, tmp_path):
    comparison = compared(READY_FILE, tmp_path / "out", two_routes)
    caps = [
        scenario.settings["rules.max_changes"]
        for scenario in read_scenario_file(READY_FILE, two_routes).scenarios.values()
    ]
    assert all(changed <= cap for changed, cap in zip(comparison["changed_legs"][:-1], caps[:-1], strict=True))
    assert comparison["saving"].round(2).is_sorted()
    assert [comparison["saving"][0], comparison["saving"][-1]] == pytest.approx([0, CURRENT_COST - BEST_COST])


def test_a_season_solves_each_distinct_week_once(two_routes, tmp_path):
    settings = two_routes / "case.toml"
    settings.write_text(settings.read_text().replace('times = "utc"', ""))
    (tmp_path / "season.toml").write_text(SEASON)
    comparison = compared(tmp_path / "season.toml", tmp_path / "out", two_routes)
    assert [week.day for week in comparison["week"]] == [1, 8, 15, 22, 29, 5]
    # Clocks go forward on 14 March in New York, and on 28 March in Helsinki: each time on the last day of a week.
    assert [week.day for week in comparison["solved_week"]] == [1, 8, 15, 22, 29, 29]
    assert len(list((tmp_path / "out").glob("as-it-is-*"))) == 5
    solved, repeated = comparison.tail(2).to_dicts()
    assert solved["cost"] > 0 and repeated == solved | {"week": repeated["week"], "seconds": None}


def test_demand_by_itinerary_is_scaled_too(tmp_path):
    forecast = "itinerary,origin,flights,demand,fare\nthrough,HEL,ZZ7 ZZ7,40,800\n"
    case = write_files(tmp_path, itineraries_csv=forecast, optional_csv="flight,origin,cancel_cost\nZZ1,HEL,50\n")
    tables = read_user_tables(case, read_settings(case))
    edited = edited_tables(tables, Scenario(name="x", demand_scale=1.5))
    assert (edited["itineraries"]["demand"].to_list(), edited["demand"]["demand"][0]) == ([60], 450)
    assert edited["optional"].equals(tables["optional"])


def test_a_killed_scenario_does_not_stop_the_rest(two_routes, tmp_path):
    (tmp_path / "two.toml").write_text('case = "case"\n[[scenario]]\nname = "a"\n[[scenario]]\nname = "b"\n')
    command = [*PROGRAM, "scenarios", tmp_path / "two.toml", "--out", tmp_path / "out", "--direct", "--workers", 1]
    with started(command, tmp_path / "log") as process:
        wait_until((tmp_path / "out" / "a").exists, process, interval=0.01)
        psutil.Process(process.pid).children()[0].kill()
        assert process.wait() == 0
    killed, spared = pl.read_parquet(tmp_path / "out" / "comparison.parquet").to_dicts()
    assert (killed["status"], killed["message"]) == ("failed", "Its process was killed by signal 9.")
    assert spared["cost"] == pytest.approx(BEST_COST)


def test_ctrl_c_keeps_a_scenarios_plan_and_starts_no_other(two_routes, tmp_path):
    (tmp_path / "two.toml").write_text('case = "case"\n[[scenario]]\nname = "a"\n[[scenario]]\nname = "b"\n')
    holding, log = hold(out := tmp_path / "out", "ip"), tmp_path / "log"
    command = [*PROGRAM, "scenarios", tmp_path / "two.toml", "--out", out, "--direct", "--workers", 1]
    with started(command, log, env=os.environ | {"PYTHONPATH": path_with_hold(tmp_path)}) as process:
        wait_until((out / "a" / "held").exists, process)
        process.send_signal(signal.SIGINT)
        wait_until(lambda: "Stopping:" in log.read_text(), process)
        time.sleep(GRACE_SECONDS + 0.3)  # after which a command with nothing to keep has gone
        holding.unlink()
        assert process.wait(120) == 130
    assert f"a: stopped, cost {BEST_COST:,.0f}" in log.read_text()
    assert (out / "a" / "report" / "report.html").exists() and not (out / "b").exists()


def test_changes_that_name_nothing_are_refused_together(two_routes):
    tables = read_user_tables(two_routes, read_settings(two_routes))
    del tables["demand"]
    scenario = Scenario(
        name="x",
        aircraft={"Huge": 1},
        demand_scale=2,
        open_maintenance=[{"station": "SIN"}],
        close_maintenance=[{"station": "JFK"}],
    )
    with pytest.raises(InputError) as raised:
        edited_tables(tables, scenario)
    assert len(raised.value.problems) == 4


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('case = "case"', "[[scenario]]"),
        ('[[scenario]]\nname = "a"', "--case"),
        ('case = "case"\n[[scenario]]\nname = "a"\ndemand_scales = 2', "The nearest is demand_scale"),
        ('case = "case"\n[[scenario]]\nname = "a"\naircraft.Large = -1', "scenario 1 aircraft Large"),
        ('case = "case"\n[[scenario]]\nname = "a"\n[[scenario]]\nname = "a"', "two scenarios are named 'a'"),
        ('case = "case"\nsettings.solver.gapp = 1\n[[scenario]]\nname = "a"', "bad.toml: there is no setting"),
        ('case = "case"\nseason = { first_week = 2027-01-05, last_week = 2027-01-11 }', "such as 2027-01-04"),
        ('case = "case"\nseason = { first_week = 2027-01-18, last_week = 2027-01-11 }', "last_week must be"),
        (f'case = "case"\nsettings.week = 2027-01-11\n{SEASON}', "cannot go with a season"),
        ("case = ", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_before_anything_runs(two_routes, tmp_path, text, complaint):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError) as raised:
        read_scenario_file(tmp_path / "bad.toml")
    assert complaint in str(raised.value)


def test_any_name_gets_a_folder_of_its_own_inside_the_output(two_routes, tmp_path):
    names = ["../up", "Up", "東京", "Été +5%"]
    (tmp_path / "names.toml").write_text("".join(f'[[scenario]]\nname = "{name}"\n' for name in names), "utf-8")
    assert list(read_scenario_file(tmp_path / "names.toml", two_routes).scenarios) == [
        "up",
        "up-2",
        "scenario",
        "ete-5",
    ]
