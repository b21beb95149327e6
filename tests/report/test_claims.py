"""The page, the workbook and the terminal claim the same, and no more than is known."""

import io
import re

import openpyxl
import polars as pl
import pytest
from longhaul.report.gap import Gap
from longhaul.report.page import report_page
from longhaul.report.scenarios import scenario_page
from longhaul.report.summary import build_summary, summary_lines
from longhaul.report.workbook.book import workbook
from longhaul.schemas.ingest import InputWarnings, LegCosts
from longhaul.schemas.ip import IpResult
from longhaul.schemas.scenarios import Comparison
from report_case import (
    PLAN_COST,
    costing,
    edit,
    planned_case,
    reported,
    with_cancellations,
    with_ferries,
    with_itineraries,
    with_rows,
)

CASE = planned_case()
SOLVER_WORDS = re.compile(r"\bLP\b|[Dd]ual|c_min|lp_value|relaxation|[Tt]hesis|[Bb]ranch-and-bound")


def sheets(report):
    book = openpyxl.load_workbook(io.BytesIO(workbook(report)))
    return {
        sheet.title: "\n".join(str(cell) for row in sheet.values for cell in row if cell is not None) for sheet in book
    }


@pytest.fixture
def everywhere(open_page):
    """The text of the page's answer, of the workbook's summary, and of the terminal; and the page itself."""

    def texts(tables, **sections):
        report = reported(tables, **sections)
        page = open_page(report_page(report))
        terminal = "\n".join(summary_lines(build_summary(report, {})))
        return (page.inner_text("#answer"), sheets(report)["Summary"].partition("\n")[2], terminal), page

    return texts


def test_a_plan_far_from_its_bound_leads_with_that_and_claims_no_saving(everywhere):
    tables = edit(with_cancellations(CASE), IpResult, lower_bound=100_000)
    texts, page = everywhere(tables)
    for text in texts:
        assert text.startswith("This plan may be far from the best")
        assert "69,700 a week" in text and "It cancels 2 of 7 legs." in text
    for text in (*texts, page.inner_text("main")):
        assert not re.search(r"11,300|92,000|80,700|\bSaving\b|\bsaves\b", text)
    assert page.locator("#savings .gain, #changes .gain").count() == 0
    summary = build_summary(reported(tables), {})
    assert (summary["saving"], summary["far_from_bound"]) == (11_300, True)


def test_a_huge_penalty_does_not_make_a_plan_look_nearer_the_best(everywhere):
    cost = PLAN_COST + 6e12
    tables = edit(CASE, IpResult, status="optimal", cost=cost, lower_bound=cost - 1440)
    texts, page = everywhere(tables, rules={"fleet_station_penalty": 1e12})
    for text in texts:
        assert "1,440 a week, counting penalties (2.00% of the real cost;" in text
        assert "optimal" not in text.lower()
    assert page.inner_text("#gap") == "2.00%"
    summary = build_summary(reported(tables, rules={"fleet_station_penalty": 1e12}), {})
    assert (summary["gap"], summary["real_gap"]) == pytest.approx((1440 / (cost - 1440), 0.02))


@pytest.mark.parametrize(
    ("gap", "is_far", "is_optimal"),
    [
        (Gap(1e12 + 1e6, 1e6, 1e12 + 1e6 - 0.5), False, True),
        (Gap(1e12 + 1e6, 1e6, 1e12 + 1e6 - 2), False, False),
        (Gap(1e12 + 1e6, 1e6, 1e12), True, False),
        (Gap(9000, 0, 9000), False, True),
        (Gap(9000, 0, 8990), True, False),
        (Gap(0, 0, 0), False, True),
    ],
)
def test_a_gap_is_judged_against_the_real_cost(gap, is_far, is_optimal):
    assert (gap.is_far, gap.is_optimal("optimal")) == (is_far, is_optimal)


def test_a_plan_that_avoids_its_penalties_is_not_called_the_cheapest(everywhere):
    texts, _ = everywhere(
        edit(CASE, IpResult, status="optimal", lower_bound=PLAN_COST), rules={"mixed_fleet_penalty": 9}
    )
    assert all("counting penalties" in text and "cheaper" not in text for text in texts)


def test_cancellations_have_one_cost(everywhere):
    texts, page = everywhere(with_cancellations(CASE))
    assert (
        page.inner_text("#cancellation-cost") == page.inner_text("#savings .cancelled td:nth-of-type(2)") == "100,700"
    )
    titles, totals = (page.locator(f"#cancellations {part} .n").all_inner_texts() for part in ("thead", "tfoot"))
    assert dict(zip(titles, totals, strict=True))["Cost of\ncancelling"] == "100,700"
    for text in (page.inner_text("#unflown"), *texts[1:]):
        assert "The plan cancels 2 legs, which costs 100,700 a week" in text
    assert all("160,700" in text for text in texts)


@pytest.mark.parametrize("demand", [None, 0])
def test_a_case_without_demand_says_so_first(everywhere, demand):
    tables = edit(CASE, LegCosts, demand=demand, spilled_passengers=0, spill_cost=0, recapture=0)
    tables = edit(tables, LegCosts, {"leg": 5, "fleet": "Big"}, operating_cost=11_000)
    tables[LegCosts] = tables[LegCosts].with_columns(real_cost="operating_cost", cost="operating_cost")
    texts, page = everywhere(costing(tables, 62_000))
    for text in texts:
        assert text.startswith("No demand is given, so")
        assert "1,000" in text and not re.search(r"\bSaving\b|52,000", text)
    assert page.locator(".card.good").count() == 0
    colours = page.eval_on_selector_all(
        "#savings .gain, .aside", "all => all.map((each) => getComputedStyle(each).color)"
    )
    assert page.locator("#savings .gain").count() and len(set(colours)) == 1


def test_a_saving_on_a_few_legs_without_demand_is_named():
    def said(tables):
        return "\n".join(summary_lines(build_summary(reported(tables), {})))

    assert "No demand" not in said(CASE) + said(with_itineraries(CASE))
    lines = said(edit(CASE, LegCosts, {"leg": 5}, demand=None))
    assert lines.startswith("Verified") and "No demand is given for 1 leg. The plan lowers their cost by 4,000" in lines
    supplied = CASE | {LegCosts: CASE[LegCosts].with_columns(demand=None, supplied_cost=pl.col("real_cost"))}
    assert "No demand" not in said(edit(supplied, LegCosts, fare=None))


def test_with_ferries_allowed_and_none_on_offer_the_proof_says_what_it_covers(everywhere):
    texts, page = everywhere(edit(CASE, IpResult, status="optimal", lower_bound=PLAN_COST), rules={"ferries": True})
    assert all("holds for plans without ferries" in text for text in texts)
    assert "with the ferries on offer" in page.inner_text(".card:has(#gap)")


def test_the_solvers_words_stay_on_its_own_tab_and_sheet(open_page):
    report = reported(with_ferries(CASE))
    sections = open_page(report_page(report)).eval_on_selector_all(
        "section", "all => all.map((each) => [each.id, each.innerText])"
    )
    assert [name for name, text in sections if SOLVER_WORDS.search(text)] == ["solve"]
    assert [name for name, text in sheets(report).items() if SOLVER_WORDS.search(text)] == ["solver"]
    assert "c_min\n" in sheets(report)["solver"]


def test_every_warning_is_shown_whole_and_as_text(everywhere):
    messages = [
        f"=Title {number}:  <b>all times</b> UTC\nsecond line" + " and more" * 50 * number for number in range(12)
    ]
    texts, _ = everywhere(with_rows(CASE, InputWarnings, *({"file": "a.csv", "message": each} for each in messages)))
    assert all(message in text for message in messages for text in texts[:2])
    assert "The report has 2 more warnings." in texts[2]


def test_scenarios_claim_no_more_than_their_gaps_allow(open_page):
    figures = {
        "base": (900, 900, 890),
        "noise": (895, 895, 890),
        "far": (9500, 500, 890),
        "swollen": (1e12, 800, 1e12 - 8),
    }
    rows = [
        {"scenario": name, "status": "optimal" if name == "swollen" else "feasible", "saving": 1000 - real_cost}
        | {"cost": cost, "real_cost": real_cost, "lower_bound": bound}
        for name, (cost, real_cost, bound) in figures.items()
    ]
    page = open_page(scenario_page(Comparison.frame(rows), ""))
    shown = [row.split("\t") for row in page.locator("#scenarios tbody tr").all_inner_texts()]
    assert shown[2][:5] == ["far", "Far from its bound", "500", "1,000", "\N{EN DASH}"]
    assert (shown[3][1], shown[3][-2]) == ("Feasible", "1.00%")
    colours = page.eval_on_selector_all("#cost-chart rect", "bars => bars.map((bar) => bar.getAttribute('fill'))")
    assert len(colours) == 3 and colours[1] != colours[2]
