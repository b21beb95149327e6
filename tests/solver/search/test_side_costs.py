import math
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from generated_cases import generated, solved_root
from longhaul.report.verify import verify_plan
from longhaul.schemas.ingest import LegCosts, Legs, Trips
from longhaul.schemas.ip import IpResult
from longhaul.solver import Deadline, SearchOptions
from longhaul.solver.search.cuts import Cutting
from longhaul.solver.search.headway import Headway
from longhaul.solver.search.turns import search
from small_cases import RECAPTURE_RATE, small_case
from stage_run import changed, run_stages


@pytest.mark.parametrize("seed", [0, 1, 4])
def test_one_leg_itineraries_give_the_leg_based_optimum(seed):
    tables, settings = small_case(seed)
    settings = changed(settings, solver={"gap": 0})
    fares = (
        tables[LegCosts]
        .group_by("leg")
        .agg(
            pl.col("demand").first(), fare=(pl.col("spill_cost").max() / pl.col("spilled_passengers").max()).fill_nan(0)
        )
    )
    trips = tables[Legs].join(fares, on="leg").sort("leg").with_columns(trip="leg", legs=pl.concat_list("leg"))
    operating = dict.fromkeys(("real_cost", "cost"), "operating_cost")
    by_trip = tables | {
        Trips: Trips.frame(trips),
        LegCosts: tables[LegCosts].with_columns(**operating, spill_cost=0.0, recapture=0.0, spilled_passengers=0.0),
    }
    assert settings.spill.recapture_rate == RECAPTURE_RATE > 0
    by_leg, by_itinerary = (run_stages(case, settings)[IpResult]["cost"].item() for case in (tables, by_trip))
    assert by_itinerary == pytest.approx(by_leg, rel=1e-6)


def test_seat_cuts_raise_the_bound_and_stay_below_a_plan():
    root = solved_root(*generated(300, 4, itineraries=True))
    list((cut := Cutting(root, Deadline())).steps())
    plan = search(root, SearchOptions(gap=0.01, threads=1), Deadline()).plan
    assert any("for some trips" in name for name in cut.root.subproblem.decisions.limits.names)
    assert root.bound * 1.0001 < cut.bound <= plan.cost


def test_a_very_high_penalty_gets_one_fleet_for_each_flight():
    tables, settings = generated(420, 3, ("rules.mixed_fleet_penalty", 1e7), network="short-haul")
    tables = tables | {Legs: tables[Legs].with_columns(current_fleet=pl.lit(None, pl.String))}
    run = run_stages(tables, changed(settings, solver={"gap": 0.02}))
    verdict = verify_plan(run, settings)
    assert (verdict.faults, run[IpResult]["stop_reason"].item()) == ((), "gap")
    assert verdict.cost == pytest.approx(verdict.real_cost)


def turns_until_stalled(gap_after, patience=1):
    headway = Headway.for_case(SimpleNamespace(leg_count=1000, forecast=None, stake=math.inf), patience)
    for turn in range(1, 20_000):
        headway.note(1 + gap_after(turn), 1)
        if headway.has_stalled:
            return turn
    return np.inf


def test_a_search_goes_on_while_it_gains_and_longer_with_patience():
    def slowing(turn):
        return 0.006 * turn**-0.13

    assert (
        turns_until_stalled(lambda _: 0.002) < turns_until_stalled(slowing) < turns_until_stalled(slowing, 3) < np.inf
    )
    assert turns_until_stalled(slowing) < turns_until_stalled(lambda turn: 3 * slowing(turn))


@pytest.mark.parametrize(("forecast", "gaining", "turns"), [(None, True, 1), ("some", False, 8), ("some", True, 21)])
def test_only_a_plan_by_itineraries_is_polished_past_the_gap_and_only_while_it_gains(forecast, gaining, turns):
    headway = Headway.for_case(SimpleNamespace(leg_count=100, forecast=forecast, stake=math.inf), 1)
    for turn in range(1, 100):
        headway.note(1000 - gaining * turn, 1, is_good_enough=True)
        if not headway.is_worth_polishing:
            break
    assert turn == turns
