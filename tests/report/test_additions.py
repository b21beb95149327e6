"""The report's figures for cancellations, ferries, consistency, check times and itineraries, worked out on paper."""

from datetime import timedelta
from statistics import NormalDist, fmean

import polars as pl
import pytest
from longhaul.report.summary import build_summary, summary_lines
from longhaul.schemas import report
from longhaul.schemas.ingest import Fleets, Legs, OptionalLegs, Recaptures, Stations
from longhaul.schemas.ip import CurrentFleeting, CurrentStrings, IpResult, Rotations
from report_case import (
    CURRENT_COST,
    MONDAY,
    OPERATING_COST,
    PLAN_COST,
    costing,
    edit,
    planned_case,
    reported,
    with_cancellations,
    with_ferries,
    with_itineraries,
    with_rows,
    without_plan,
)

CASE = planned_case()
COUNTS = ("cancelled_legs", "ferry_legs", "mixed_legs", "fleet_stations", "tight_turns")


def figures(tables, *names, **sections):
    summary = build_summary(reported(tables, **sections), {})
    return tuple(summary[name] for name in names)


def said(tables, **sections):
    return "\n".join(summary_lines(build_summary(reported(tables, **sections), {})))


def renamed(tables, leg, **values):
    return edit(edit(tables, Legs, {"leg": leg}, **values), Rotations, {"leg": leg}, **values)


def test_the_counts_are_always_there():
    assert figures(CASE, *COUNTS) == (0, 0, 0, 6, 0)
    assert figures(without_plan(CASE, "no_plan"), *COUNTS) == (None,) * 5


def test_cancellations_are_kept_apart_from_refleeting():
    tables = with_cancellations(CASE)
    built = reported(tables)
    assert [row[:4] for row in built[report.Savings].rows()] == [
        ("operating", 42_000, 50_000, -8000),
        ("spill", 110_000, 10_000, 100_000),
        ("cancelled", 20_000, 100_700, -80_700),
        ("real_cost", CURRENT_COST, 160_700, 11_300),
        ("cancel_penalty", 0, 9000, None),
    ]
    cancelled = built[report.Cancellations].select("flight", "real_cost", "cancel_penalty", "saving")
    assert cancelled.rows() == [("X3", 50_700, 0, -40_700), ("X4", 50_000, 9000, -40_000)]
    assert figures(tables, "legs", "changed_legs", "refleeting_saving") == (7, 2, 92_000)
    assert "Re-fleeting alone saves 92,000 a week" in said(tables)
    assert "which costs 100,700 a week in lost fares and charges. That is 80,700 more than flying" in said(tables)


def test_a_ferry_is_no_leg_of_the_schedule():
    tables = with_ferries(CASE)
    names = ("legs", "flights", "ferry_legs", "ferry_candidates", "ferry_cost", "current_cost", "c_min")
    assert figures(tables, *names) == (7, 7, 1, 2, 6000, CURRENT_COST, *figures(CASE, "c_min"))
    assert figures(tables, "refleeting_saving", "cancellation_saving", "saving") == (96_000, -40_000, 50_000)
    built = reported(tables, rules={"ferries": True})
    assert built[report.RouteSavings]["saving"].sum() == built[report.FleetFigures]["saving"].sum() == 96_000
    assert built[report.RulesInUse].filter(rule="Ferries")["amount"].item() == 1
    assert "holds for the 2 ferries on offer" in said(tables)


def test_today_pays_the_consistency_penalties_too():
    # X1 and X3 become one flight, which has both fleets today and in the plan.
    tables = costing(renamed(CASE, 5, flight="X1", day=3), PLAN_COST + 7 + 600)
    rules = {"mixed_fleet_penalty": 7, "fleet_station_penalty": 100}
    names = ("current_cost", "current_real_cost", "saving", "mixed_legs", "current_mixed_legs")
    assert figures(tables, *names, rules=rules) == (CURRENT_COST + 607, CURRENT_COST, CURRENT_COST - PLAN_COST, 1, 1)
    pairs = reported(tables, rules=rules)[report.FleetStations]
    assert pairs.filter(current_movements=0).rows() == [("Big", "BUSY", 0, 2), ("Small", "QUIET", 0, 2)]


def test_many_more_mixed_flights_than_today_name_the_setting():
    tables = renamed(renamed(CASE, 5, flight="X1", day=3), 6, flight="X2", day=3, origin="BUSY")
    tables = edit(renamed(tables, 5, destination="BUSY"), Legs, current_fleet="Big")
    assert "2 of 5 flights change fleet during the week, against 0 today. Set rules.mixed_fleet_penalty" in said(tables)
    assert "mixed_fleet_penalty" not in said(edit(tables, Legs, {"day": 3}, current_fleet="Small"))


@pytest.mark.parametrize(("buffer", "tight"), [(60, 0), (61, 4)])
def test_a_turn_is_tight_below_the_buffer(buffer, tight):
    assert figures(CASE, "tight_turns", rules={"buffer_minutes": buffer}) == (tight,)


def test_todays_strings_are_joined_into_rotations_to_be_counted():
    strings = [("Small", [0, 1]), ("Big", [5, 6]), ("Big", [2, 3, 4])]
    tables = with_rows(CASE, CurrentStrings, *({"fleet": fleet, "legs": legs} for fleet, legs in strings))
    names = ("tight_turns", "current_tight_turns", "current_broken_through_flights", "current_long_stays")
    # Today X6 has 24 hours before X3, less a turn and a check: 870 minutes. In the plan it has two hours more.
    assert figures(tables, *names, rules={"buffer_minutes": 871}) == (4, 5, 0, 0)
    assert figures(CASE, *names) == (0, None, None, None)


def test_a_flight_that_goes_on_with_another_aircraft_is_broken():
    onward_on_small = edit(renamed(CASE, 5, flight="X6", day=1), Legs, {"leg": 5}, departure_minute=480)
    assert figures(onward_on_small, "broken_through_flights") == (1,)
    assert figures(CASE, "broken_through_flights") == (0,)


def test_a_long_stay_is_one_away_from_base():
    assert figures(CASE, "long_stays") == (0,)
    assert figures(edit(CASE, Legs, {"leg": 6}, departure_minute=64 * 60 + 1), "long_stays") == (1,)


def test_spare_aircraft_are_named():
    tables = edit(CASE, Fleets, {"fleet": "Big"}, duration_minutes=26 * 60)
    assert figures(tables, "extra_aircraft") == (1,)
    assert "more aircraft than today's fleeting needs: 2 x Big against 1. The plan takes" in said(tables)
    assert "more aircraft" not in said(edit(tables, CurrentFleeting, aircraft_needed=2))


def test_checks_stand_at_their_stored_times():
    tables = edit(CASE, Rotations, {"leg": 6}, check_start_minute=9000, check_end_minute=9510)
    built = reported(tables)
    string = built[report.Strings].select("check_utc", "interval_hours", "overruns").row(2)
    assert string == (MONDAY + timedelta(hours=150), 220 - 158.5, False)
    assert built[report.LegFigures].filter(leg=6)["check_wait_minutes"].item() == 9000 - 52 * 60
    assert built[report.StationChecks]["peak_checks"].item() == 1
    assert figures(tables, "check_overruns") + figures(CASE, "check_overruns") == (1, 2)


def test_local_times_follow_each_stations_zone():
    tables = edit(
        edit(CASE, Stations, timezone="America/Anchorage"), Stations, {"station": "BUSY"}, timezone="Asia/Tokyo"
    )
    legs = reported(tables)[report.LegFigures].select("local_day", "departure_local", "arrival_local")
    assert legs.rows()[:2] == [(1, "23:00", "03:00+2"), (3, "05:00", "21:00-1")]
    assert reported(CASE)[report.LegFigures]["departure_local"][0] == "08:00Z"


def test_both_fleetings_are_valued_by_their_best_passenger_mix():
    tables = with_itineraries(CASE)
    assert figures(tables, "current_cost", "spill_saving") == pytest.approx((OPERATING_COST + 150_000, 90_000))
    built = reported(tables)
    mix = built[report.PassengerMix].select("flights", "carried", "spilled", "spill_cost")
    assert mix.row(1) == ("X4 X1", 50, 50, 60_000)
    legs = built[report.BidPrices].filter(pl.col("bid_price") > 0)
    assert legs.select("flight", "local_passengers", "connecting_passengers").rows() == [
        ("X1", 250, 50),
        ("X4", 150, 50),
    ]
    assert legs["bid_price"].sum() == pytest.approx(1200)
    markets = built[report.Markets].select("origin", "destination", "current_spilled", "spilled")
    assert markets.rows()[:2] == [("QUIET", "BUSY", 0, 50), ("HUB", "BUSY", 150, 0)]
    assert built[report.FleetFigures]["load_factor"].to_list() == pytest.approx([310 / 600, 1])
    for table in (report.LegFigures, report.FleetFigures, report.RouteSavings):
        assert built[table]["saving"].sum() == pytest.approx(90_000)


def test_recaptured_passengers_take_seats_on_the_trip_offered():
    tables = with_rows(with_itineraries(CASE), Recaptures, {"from_trip": 0, "to_trip": 3, "rate": 0.5})
    built = reported(costing(tables, OPERATING_COST + 47_500))
    mix = built[report.PassengerMix].select("redirected", "recaptured", "received")
    assert (mix.row(0), mix.row(3)) == ((50, 25, 0), (0, 0, 25))
    assert built[report.BidPrices].filter(leg=2)["local_passengers"].item() == 35


def test_a_cancelled_leg_bears_the_spill_of_every_trip_over_it():
    tables = with_itineraries(with_cancellations(CASE))
    tables = edit(tables, OptionalLegs, spill_cost=0, recapture=0, cancel_cost=0, real_cost=0, cancel_penalty=0, cost=0)
    built = reported(costing(tables, 50_000 + 180_000))
    assert built[report.Cancellations]["real_cost"].to_list() == pytest.approx([0, 180_000])


def test_with_itineraries_a_part_of_todays_fleeting_has_no_saving():
    built = reported(edit(with_itineraries(CASE), Legs, {"leg": 3}, current_fleet=None))
    assert built[report.LegFigures]["saving"].count() == built[report.Markets]["current_spilled"].count() == 0


def test_the_range_of_a_saving_by_itinerary():
    savings = dict(reported(with_itineraries(CASE))[report.DemandRange].select("demand", "saving").rows())
    # 10% lower: today spills 115 at 1,000; the plan 15 at 1,200 and 10 at 400.
    assert (savings["forecast"], savings["lower"]) == pytest.approx((90_000, 115_000 - 22_000))


def test_a_run_that_stops_short_says_what_may_be_left():
    assert "up to that much may be left to gain, or 26,000 a year" in said(CASE)
    assert "may be left" not in said(edit(CASE, IpResult, status="within_gap", stop_reason="gap"))


def test_the_range_of_a_saving_by_leg():
    # Each BUSY leg has 310 who pay 1,000, and each QUIET leg 100. The other legs keep their fleet.
    built = reported(CASE, spill={"recapture_rate": 0.5})
    savings = dict(built[report.DemandRange].select("demand", "saving").rows())
    assert (savings["forecast"], savings["lower"], savings["higher"]) == pytest.approx((100_000, 79_000, 100_000))

    def spilled(demand, seats):
        levels = [NormalDist(demand, demand / 4).inv_cdf((step + 0.5) / 20_000) for step in range(20_000)]
        return fmean(max(0, level - seats) for level in levels)

    fewer_spilled = 2 * (spilled(310, 200) - spilled(310, 300) + spilled(100, 300) - spilled(100, 200))
    assert savings["uncertain"] == pytest.approx(500 * fewer_spilled, abs=5)
    lines = summary_lines(build_summary(built, {}))
    assert f"lies between {savings['uncertain']:,.0f} and 100,000 a week" in "".join(lines)


def test_an_unbalanced_week_is_named_as_why_today_cannot_be_flown():
    tables = edit(with_cancellations(CASE), CurrentFleeting, flyable="no")
    assert "under these rules" in said(tables)
    assert "because the week does not balance" in said(edit(tables, Legs, {"leg": 6}, destination="FAR"))
