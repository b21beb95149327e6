"""Why legs are cancelled, on solved cases: two daily routes, with a fleet of two aircraft for each."""

import pytest
from longhaul.schemas.ingest import Fleets
from longhaul.schemas.ip import CurrentFleeting, IpResult
from longhaul.schemas.report import Cancellations, Notices
from longhaul.tasks.runs.run_folder import RunFolder
from report_case import edit as edit_table
from report_case import planned_case, reported, with_cancellations
from run_case import computed, edit

THIN_NEW_YORK = ("demand.csv", "ZZ1,HEL,280,500\nZZ2,JFK,230,500", "ZZ1,HEL,130,500\nZZ2,JFK,30,500")
ONE_IS_OUT = ("fleets.csv", "Large,330,2,9000,90\nSmall,240,2", "Large,330,2,9000,90\nSmall,240,0")


def solved(case, out, edits, penalty):
    for name, old, new in edits:
        edit(case / name, old, new)
    computed(out, case, {"rules.cancel_penalty": penalty})
    return RunFolder(out)


def test_a_trip_that_loses_money_is_dropped_whole_though_one_of_its_legs_pays(two_routes, tmp_path):
    run = solved(two_routes, tmp_path / "run", [THIN_NEW_YORK], 5000)
    assert set(run.read(Cancellations)["flight", "cause"].rows()) == {("ZZ1", "loses_money"), ("ZZ2", "loses_money")}
    assert "To cancel only what cannot be flown, raise rules.cancel_penalty to 1000000." in run.summary()["notices"]


@pytest.mark.parametrize(
    ("edits", "causes"),
    [
        ([THIN_NEW_YORK], set()),
        ([ONE_IS_OUT], {"aircraft_short"}),
        ([THIN_NEW_YORK, ONE_IS_OUT], {"aircraft_short"}),
        ([("schedule.csv", "BKK,HEL,1234567", "BKK,HEL,123456")], {"unbalanced"}),
        ([("case.toml", "[solver]", "[maintenance]\nmax_flying_hours = 17\n[solver]")], {"rules_or_search"}),
    ],
)
def test_a_high_penalty_cancels_only_what_cannot_be_flown(two_routes, tmp_path, edits, causes):
    summary = solved(two_routes, tmp_path / "run", edits, 1_000_000).summary()
    assert set(summary["cancellation_causes"]) == causes
    assert sum(summary["cancellation_causes"].values()) == summary["cancelled_legs"]
    assert not any("cancel_penalty" in notice for notice in summary["notices"])


def test_a_trip_that_no_fleet_may_fly_is_not_blamed_on_money(two_routes, tmp_path):
    (two_routes / "restrictions.csv").write_text("fleet,station\nLarge,BKK\nSmall,BKK\n")
    assert solved(two_routes, tmp_path / "run", [], 0).summary()["cancellation_causes"] == {"no_fleet": 14}


def test_a_trip_can_lose_its_aircraft_to_a_better_use(two_routes, tmp_path):
    # New York just pays on Large, and not at all on the dear Small. Bangkok needs Large's seats far more.
    edits = [
        ("fleets.csv", "Small,240,2,7000", "Small,100,2,9000"),
        ("demand.csv", "ZZ1,HEL,280,500\nZZ2,JFK,230,500", "ZZ1,HEL,160,500\nZZ2,JFK,160,500"),
    ]
    assert set(solved(two_routes, tmp_path / "run", edits, 0).summary()["cancellation_causes"]) == {"better_use"}


def test_a_shortage_is_not_taken_as_proven_while_the_gap_would_pay_for_a_leg():
    def notices(bound):
        tables = edit_table(with_cancellations(planned_case()), Fleets, {"fleet": "Small"}, aircraft=0)
        tables = edit_table(edit_table(tables, Fleets, {"fleet": "Big"}, aircraft=1), CurrentFleeting, flyable="no")
        return " ".join(reported(edit_table(tables, IpResult, lower_bound=bound))[Notices]["message"])

    assert "a plan that cancels fewer legs may exist" in notices(169_700 - 9000)
    assert "fewer legs" not in notices(169_700 - 8999)
