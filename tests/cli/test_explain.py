import re

import pytest
from run_case import FILES, computed, edit


def words(text):
    return " ".join(text.split())


def test_each_leg_has_its_fleet_its_costs_and_its_string(solved, cli):
    result = cli("explain", solved, "zz 003")
    assert result.code == 0
    assert result.out.count("flown by Large") == result.out.count("check at HEL") == 7
    first = words(result.out.split("\n\n")[0])
    assert first.startswith("ZZ3 from HEL on Mon, to BKK: flown by Large Mon 13:00 to Mon 22:30 UTC")
    assert "Large 330 0 85,500 0 0 85,500 chosen Small 240 80 66,500 44,000 0 110,500 current" in first
    assert "of Large:" in first and "of 72 elapsed hours" in first


def test_a_cheaper_fleet_that_was_passed_over_gets_its_figures(solved, cli):
    out = words(cli("explain", solved, "ZZ1").out)
    assert "On this leg alone Large is 3,000 EUR cheaper." in out
    assert (
        "HEL\N{EN DASH}JFK\N{EN DASH}HEL would lose 16,000 EUR on Large, which leaves the whole trip 13,000 EUR dearer"
        in out
    )


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        (
            "demand.csv",
            FILES["demand.csv"].replace("230", "280"),
            "Large has 2 of its 2 aircraft in use. By the solver's",
        ),
        ("turns.csv", "fleet,station,turn_minutes\nLarge,JFK,160\n", "JFK is 150 minutes, where Large needs 160"),
    ],
)
def test_a_round_trip_is_stopped_by_aircraft_or_by_a_rule(two_routes, tmp_path, cli, name, text, reason):
    (two_routes / name).write_text(text)
    computed(tmp_path / "out", two_routes)
    assert reason in words(cli("explain", tmp_path / "out", "ZZ1").out)


def test_a_barred_fleet_is_explained_before_there_is_a_plan_and_names_stay_text(two_routes, tmp_path, cli):
    name = "[bold]</script><b>x"
    for file in ("schedule.csv", "fleets.csv", "maintenance.csv"):
        edit(two_routes / file, "Small", name)
    (two_routes / "restrictions.csv").write_text(f"fleet,station,penalty\n{name},JFK,\nLarge,JFK,250\n")
    computed(tmp_path / "out", two_routes, to_stage="ingest")
    out = words(cli("explain", tmp_path / "out", "ZZ1").out)
    assert f"{name} is barred: forbidden at JFK." in out
    assert "station penalty cost Large 330 0 76,500 0 0 250 76,750 current" in out
    assert "the run has no plan" in out


def test_an_unknown_flight_gets_the_nearest(solved, cli):
    result = cli("explain", solved, "ZZ44")
    assert (result.code, "such as ZZ4" in result.err) == (2, True)


def test_a_cancelled_leg_has_its_cost_and_its_cause(two_routes, tmp_path, cli):
    edit(two_routes / "schedule.csv", "BKK,HEL,1234567", "BKK,HEL,123456")
    computed(tmp_path / "out", two_routes, {"rules.cancel_penalty": 9000})
    (cancelled,) = [leg for leg in cli("explain", tmp_path / "out", "ZZ3").out.split("\n\n") if ": cancelled" in leg]
    assert "Cancelling it costs 176,000 EUR in lost fares and charges. With its penalty of 9,000" in words(cancelled)
    assert "It is cancelled because the week does not balance" in words(cancelled)
    assert "1 more of its legs reach BKK than leave it" in words(cancelled)


def test_with_itineraries_it_names_those_that_the_flight_spills(two_routes, tmp_path, cli):
    # ZZ3 has 10 seats left for the 30 who come from JFK, and its own passengers pay more.
    (two_routes / "itineraries.csv").write_text("itinerary,origin,flights,demand,fare\nEast,JFK,ZZ2 ZZ3,30,400\n")
    computed(tmp_path / "out", two_routes)
    first = words(cli("explain", tmp_path / "out", "ZZ3").out.split("\n\n")[0])
    assert "330 on board, 10 of them connecting" in first
    assert "East JFK-BKK ZZ2 ZZ3 30.0 20.0 0.0 400 8,000" in first
    costs = [float(cost.replace(",", "")) for cost in re.findall(r"([\d,]+) (?:chosen|current)", first)]
    assert costs[1] - costs[0] == pytest.approx(80 * 550 + 10 * 400 - 19_000)


def test_the_penalties_on_the_whole_fleeting_are_in_the_comparison_of_fleets(two_routes, tmp_path, cli):
    computed(tmp_path / "out", two_routes, {"rules.mixed_fleet_penalty": 5000, "rules.fleet_station_penalty": 700})
    first = words(cli("explain", tmp_path / "out", "ZZ1").out.split("\n\n")[0])
    # Large would be the odd one among the flight's seven days, and new at JFK.
    assert "mixed-fleet penalty fleet-station penalty cost Small 240 40 59,500 20,000 0 0 0 79,500 chosen" in first
    assert "Large 330 0 76,500 0 0 5,000 700 82,200 current" in first
    assert "Large is 3,000 EUR cheaper before the consistency penalties, and 2,700 EUR dearer with them." in first
    assert "It would add 2 mixed legs: 10,000 EUR" in first
