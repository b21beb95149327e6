"""What may be claimed for a plan, in the sentences that the page, the workbook and the terminal share.

Each function takes a headline or a summary. That of an earlier release has fewer keys. Imports nothing heavy.
"""

from collections.abc import Mapping
from typing import Any

from .gap import Gap
from .wording import CANCELLATION_CAUSES, counted, ferries, gap_percent, money

Figures = Mapping[str, Any]

STOPPED = {
    "gap": "it reached the gap asked for",
    "time_limit": "it reached the time limit",
    "node_limit": "it reached the node limit",
    "stalled": "it had long stopped improving",
    "stopped": "it was asked to",
    "exhausted": "nothing was left to search",
}
CURRENT_FLEETING_CAVEAT = {
    "no": "The current fleeting cannot be flown under these rules, so the comparison with it is not like for like.",
    "unknown": "The current fleeting is not known to be flyable under these rules, so the comparison with it may not "
    "be like for like.",
}
UNBALANCED = (
    "The current fleeting cannot be flown, because the week does not balance, so the comparison with it is not like "
    "for like."
)
MAINTAINABLE = {
    "yes": "This fleeting could be maintained.",
    "no": "This fleeting could not be maintained.",
    "unknown": "It is not known whether this fleeting could be maintained.",
}


def is_saving(name: str) -> bool:
    return "saving" in name.split("_")


def claimed(figures: Figures) -> Figures:
    """The figures as they are shown: a plan that is far from its bound has no saving."""
    return {**figures, **dict.fromkeys(filter(is_saving, figures))} if Gap.of(figures).is_far else figures


def leads(figures: Figures) -> list[str]:
    """What must be read before any figure."""
    said, figures = [], claimed(figures)
    if (gap := Gap.of(figures)).is_far:
        cancelled = figures.get("cancelled_legs")
        cancels = f" It cancels {cancelled:,} of {counted(figures['legs'], 'leg')}." if cancelled else ""
        left = "No bound was proven" if gap.money is None else f"Another may be better by up to {_amount(figures)}"
        said.append(f"This plan may be far from the best, so no saving is claimed. {left}.{cancels}")
    if lacks_demand(figures):
        lacking = figures["legs_without_demand"]
        where = "" if lacking == figures["legs"] else f" for {lacking:,} of {counted(figures['legs'], 'leg')}"
        said.append(
            f"No demand is given{where}, so no lost fares are counted{' there' * bool(where)}, and the plan simply "
            "prefers the aircraft that are cheapest to fly. A lower cost is then no true saving."
        )
    return said


def lacks_demand(figures: Figures) -> bool:
    """No leg has demand, or most of the saving is on those that have none. Without a saving: most legs have none."""
    lacking, saving = figures.get("legs_without_demand"), figures["saving"]
    if not (figures["verified"] and lacking):
        return False
    if saving is None or round(saving) <= 0:
        return 2 * lacking > figures["legs"]
    return lacking == figures["legs"] or 2 * figures["saving_without_demand"] >= saving


def has_range(figures: Figures) -> bool:
    """Whether the saving under other demand is worth giving."""
    least, most = figures.get("lowest_saving"), figures.get("highest_saving")
    return least is not None and most is not None and most - least >= 1 and not lacks_demand(figures)


def proof(figures: Figures) -> str:
    """How far the plan is from proven optimal, or what is known when there is none."""
    candidates = figures.get("ferry_candidates") or 0
    if not (figures["verified"] and (candidates or figures.get("ferries_allowed"))):
        return _proof(figures)
    scope = f"the {ferries(candidates)} on offer; others" if candidates else "plans without ferries; a ferry"
    return f"{_proof(figures)} What is proven holds for {scope} might do better."


def _proof(figures: Figures) -> str:
    gap, status, why = Gap.of(figures), figures["status"], STOPPED[figures["stop_reason"]]
    if status == "infeasible":
        return "It is proven that no plan exists under these rules."
    if status == "no_plan":
        return f"The search stopped because {why}. It found no plan, and has not proven that none exists."
    if gap.is_optimal(status):
        if gap.counts_penalties:
            base = " of the real cost" if gap.has_large_penalties else ""
            return f"Proven optimal, counting penalties: no plan is better by more than one part in a million{base}."
        return "Proven optimal: no plan is cheaper by more than one part in a million."
    if gap.money is None:
        return f"No bound was proven, so a much cheaper plan may exist. The search stopped because {why}."
    bounded = f"No plan can be {'better' if gap.counts_penalties else 'cheaper'} by more than {_amount(figures)}."
    if status == "optimal":
        return f"{bounded} The search stopped there, because that is so little beside the penalties."
    if status != "feasible":
        return f"{bounded} The search stopped because {why}."
    # A gap that may be penalties is no money, so it has no yearly figure.
    yearly = "" if gap.penalties else f", or {money(52 * gap.money, figures['currency'])} a year"
    left = f"up to that much may be left to gain{yearly}"
    return f"{bounded} The search stopped short of the gap asked for, because {why}: {left}."


def _amount(figures: Figures) -> str:
    """The gap, in money and as a share."""
    gap = Gap.of(figures)
    shares = {"": gap.of_objective}
    if gap.has_large_penalties:
        shares = {" of the real cost": gap.of_real_cost, " of the cost with penalties": gap.of_objective}
        shares = {} if gap.of_real_cost is None else shares
    spelt = "; ".join(gap_percent(share) + base for base, share in shares.items() if share is not None)
    counting = ", counting penalties" if gap.counts_penalties else ""
    return f"{money(gap.money, figures['currency'])} a week{counting}{f' ({spelt})' if spelt else ''}"


def caveats(figures: Figures) -> list[str]:
    """What must be said wherever the plan's cost or saving is, after the `leads`."""
    said = []
    if figures["verified"] and figures["current_cost"] is not None and figures["current_flyable"] != "yes":
        said.append(
            CURRENT_FLEETING_CAVEAT[figures["current_flyable"]] if figures.get("balanced", True) else UNBALANCED
        )
    if round(unfounded := claimed(figures).get("saving_without_demand") or 0) > 0 and not lacks_demand(figures):
        said.append(
            f"No demand is given for {counted(figures['legs_without_demand'], 'leg')}. The plan lowers their cost by "
            f"{money(unfounded, figures['currency'])} a week, and counts no lost fares against that."
        )
    if figures["verified"] and not figures["maintenance_enabled"]:
        said.append(f"Maintenance is off: no checks are planned. {MAINTAINABLE[figures['maintainable'] or 'unknown']}")
    return said


def cancellations(figures: Figures, causes: Mapping[str, int]) -> list[str]:
    """What the cancelled legs cost, and why they are not flown."""
    if not (count := figures.get("cancelled_legs")):
        return []
    currency, cost, saving = (
        figures["currency"],
        figures.get("cancellation_cost"),
        claimed(figures)["cancellation_saving"],
    )
    words = f"The plan cancels {counted(count, 'leg')}"
    words += "." if cost is None else f", which costs {money(cost, currency)} a week in lost fares and charges."
    if saving is not None:
        words += f" That is {money(abs(saving), currency)} {'more' if saving < 0 else 'less'} than flying them today."
    return [
        words,
        *(
            f"Why {counted(legs, 'leg')} {'is' if legs == 1 else 'are'} cancelled: {CANCELLATION_CAUSES[cause][1]}"
            for cause, legs in causes.items()
        ),
    ]
