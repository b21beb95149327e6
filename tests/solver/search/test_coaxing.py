import numpy as np
import pytest
from generated_cases import generated, solved_root
from longhaul.solver.model.plan import Plan
from longhaul.solver.pricing.reduced_costs import price
from longhaul.solver.search.attempts import Attempts
from longhaul.solver.search.branching import branches
from longhaul.solver.search.coaxing import Coaxing, held_to_whole_legs, suits_coaxing


@pytest.fixture(scope="module")
def root():
    return solved_root(*generated(300, 5))


def flown(lp):
    return lp.amounts()[lp.subproblem.prepared.measures.flown]


def coaxed(lp, seed, cutoff=np.inf):
    coaxing = Coaxing(lp, np.random.default_rng(seed), cutoff)
    return coaxing, len(list(coaxing.rounds()))


def first_whole(lp):
    return next(coaxing.lp for coaxing, _ in (coaxed(lp, seed) for seed in range(6)) if coaxing.is_whole)


def test_a_split_fleeting_becomes_whole_near_the_bound_and_the_root_is_left_alone(root):
    before = flown(root)
    assert suits_coaxing(root) and (before.max(axis=0) < 0.8).sum() > 10
    lp = first_whole(root)
    assert (1 - flown(lp).max(axis=0)).clip(min=0).sum() < 1.5
    assert lp.objective == pytest.approx(root.bound, rel=0.01)
    assert (flown(root) == before).all()
    assert (held_to_whole_legs(lp).subproblem.permitted.sum(axis=0) == 1).mean() > 0.97


def test_added_costs_reach_the_pricing_and_prove_no_bound(root):
    surcharge = np.zeros(root.subproblem.permitted.shape)
    surcharge[1] = -root.unit
    priced = price(root.subproblem, root.duals, carried=0, surcharge=surcharge)
    added = priced.strings.total(surcharge[priced.strings.leg_fleet, priced.strings.legs])
    assert added.any()
    assert priced.reduced_cost == pytest.approx(root.reduced_costs(priced.strings) + added, abs=0.01 * root.unit)
    assert priced.bound == -np.inf
    assert coaxed(root, 0)[0].lp.bound == root.bound


def test_it_gives_up_at_once_past_the_cutoff(root):
    coaxing, rounds = coaxed(root, 0, cutoff=root.bound - 20 * root.unit)
    assert (coaxing.is_lost, rounds) == (True, 1)


def test_a_leg_that_may_be_cancelled_ends_up_flown_or_not():
    tables, settings = generated(300, 5, ("rules.cancel_penalty", 1.0))
    shares = flown(first_whole(solved_root(tables, settings))).sum(axis=0)
    assert (shares < 0.5).any() and (shares > 0.5).any()
    assert np.abs(shares - shares.round()).sum() < 1.5


def test_priced_consistency_is_left_to_the_dives():
    assert not suits_coaxing(solved_root(*generated(130, 3, ("rules.mixed_fleet_penalty", 300))))


def test_coaxing_ends_in_a_legal_plan_with_or_without_a_guide(root):
    attempts, prepared = Attempts(root, root, (0,)), root.subproblem.prepared
    guide = None
    for _ in range(2):
        attempts.scoreboard.best = None
        for _ in range(6):
            if attempts.scoreboard.best is None:
                list(attempts.by_coaxing(guide))
        guide = attempts.scoreboard.best
        assert prepared.is_legal(guide.strings).all()
        assert sorted(guide.strings.legs) == list(range(prepared.problem.leg_count))
        assert root.bound <= Plan.of(prepared, guide.strings).cost < 1.01 * root.bound


def test_a_small_tree_also_tries_a_fleets_arrivals_at_a_hub(root):
    def most_arrivals(at_hubs):
        return max(each.value for each in branches(root, 0.1, 1, at_hubs=at_hubs) if each.kind == "arrivals")

    assert most_arrivals(True) > 3 * most_arrivals(False)
