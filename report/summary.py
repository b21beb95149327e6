"""summary.json, and the same in a few lines of plain text. Imports nothing heavy."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import claims
from .gap import Gap
from .wording import GENERATED, counted, ferries, money, percent

if TYPE_CHECKING:
    from .routing import Tables

MOST_WARNINGS_SHOWN = 10  # enough that routine ones do not hide a title or a column that was passed over


def build_summary(report: "Tables", seconds: Mapping[str, float]) -> dict[str, Any]:
    """The headline, with the few figures of other report tables that scripts ask for most."""
    from ..schemas.report import Cancellations, FleetFigures, Headline, Notices, Savings
    from .figures.cancellations import legs_by_cause

    summary = report[Headline].row(0, named=True)
    savings = dict(report[Savings].select("item", "saving").iter_rows())
    used = dict(report[FleetFigures].select("fleet", "aircraft_used").iter_rows())
    notices = report[Notices]
    return summary | {
        "week": summary["week"].isoformat(),
        "operating_saving": savings.get("operating"),
        "spill_saving": savings.get("spill"),
        "aircraft_used": used if summary["verified"] else None,
        "cancellation_causes": legs_by_cause(report[Cancellations]) if summary["verified"] else None,
        "seconds": dict(seconds),
        "notices": notices.filter(kind="plan")["message"].to_list(),
        "diagnosis": notices.filter(kind="diagnosis")["message"].to_list(),
        "warnings": [
            message if subject is None else f"{subject}: {message}"
            for _, subject, message in notices.filter(kind="warning").iter_rows()
        ],
    }


def summary_lines(summary: Mapping[str, Any]) -> list[str]:
    """For the terminal and the Prefect artifact. The lines hold users' text as typed, so print them with no markup.

    The summary may be that of an earlier release, which has fewer keys.
    """
    lines, summary = claims.leads(summary), claims.claimed(summary)
    if summary["verified"]:
        used = summary["aircraft_used"]
        lines += [*_cost_lines(summary), *_saving_lines(summary), *_schedule_lines(summary), *_range_lines(summary)]
        lines += [*claims.caveats(summary), *summary.get("notices", [])]
        lines.append(f"Aircraft used: {', '.join(f'{count} x {fleet}' for fleet, count in used.items())}.")
    lines.append(claims.proof(summary))
    if summary.get("generated"):
        lines.append(GENERATED)
    warnings = summary["warnings"]
    lines += [f"Warning: {warning}" for warning in warnings[:MOST_WARNINGS_SHOWN]]
    if len(warnings) > MOST_WARNINGS_SHOWN:
        lines.append(f"The report has {counted(len(warnings) - MOST_WARNINGS_SHOWN, 'more warning')}.")
    return lines


def _cost_lines(summary: Mapping[str, Any]) -> list[str]:
    currency, legs = summary["currency"], counted(summary["legs"], "leg")
    if cancelled := summary.get("cancelled_legs"):
        legs = f"{summary['legs'] - cancelled:,} of {legs}"
    lines = [f"Verified plan for {legs}: {money(summary['real_cost'], currency)} a week."]
    if penalties := Gap.of(summary).penalties:
        lines.append(
            f"It also pays {money(penalties, currency)} of penalties, which steer the plan and are not a cost. "
            f"With them the total is {money(summary['cost'], currency)}."
        )
    return lines


def _saving_lines(summary: Mapping[str, Any]) -> list[str]:
    saving, currency = summary["saving"], summary["currency"]
    if saving is None:
        return []
    share = "" if summary["saving_share"] is None else f" ({percent(abs(summary['saving_share']), 2)})"
    is_unfounded = claims.lacks_demand(summary)
    name = "Extra cost" if round(saving) < 0 else "Lower cost" if is_unfounded else "Saving"
    yearly = "" if is_unfounded else f" {money(abs(summary['saving_per_year']), currency)} a year,"
    cancelled = f" and {summary['cancelled_legs']:,} cancelled" if summary.get("cancelled_legs") else ""
    lines = [
        f"{name} against the current fleeting: {money(abs(saving), currency)} a week{share},{yearly} "
        f"with {counted(summary['changed_legs'], 'leg')} changed{cancelled}."
    ]
    parts = {"operating cost": summary["operating_saving"], "spill": summary["spill_saving"]}
    parts["aircraft and supplied costs"] = summary.get("refleeting_saving", saving) - sum(parts.values())
    moves = [
        f"{name} {'down' if part > 0 else 'up'} {money(abs(part), currency)}"
        for name, part in parts.items()
        if round(part)
    ]
    lead = "Each week"
    if summary.get("cancelled_legs") or summary.get("ferry_legs"):
        alone = summary["refleeting_saving"]
        verb = "costs" if round(alone) < 0 else "lowers the cost by" if is_unfounded else "saves"
        lead = f"Re-fleeting alone {verb} {money(abs(alone), currency)} a week"
    return [*lines, f"{lead}: {', '.join(moves)}."] if moves else lines


def _schedule_lines(summary: Mapping[str, Any]) -> list[str]:
    lines, currency = claims.cancellations(summary, summary.get("cancellation_causes") or {}), summary["currency"]
    if added := summary.get("ferry_legs"):
        lines.append(f"The plan adds {ferries(added)}, at {money(summary['ferry_cost'], currency)} a week.")
    return lines


def _range_lines(summary: Mapping[str, Any]) -> list[str]:
    if not claims.has_range(summary):
        return []
    least, most = (money(summary[name], summary["currency"]) for name in ("lowest_saving", "highest_saving"))
    return [f"If demand differs from the forecast, the saving lies between {least} and {most} a week."]
