"""Why a case has no plan, and the smallest change of each kind that gives it one."""

from dataclasses import asdict

import polars as pl

from ...schemas.ip import Diagnosis
from ...schemas.settings import Settings
from ...solver import Deadline, SearchOptions, Strings, is_large
from ..arrays.case_arrays import Read, build_problem
from .any_ferries import for_any_ferries
from .inquiry import Inquiry
from .large_inquiry import LargeInquiry
from .wording import Finding

ANY_FERRIES_SECONDS = 5


def diagnose(
    read: Read, settings: Settings, options: SearchOptions, deadline: Deadline, *, infeasible: bool
) -> tuple[pl.DataFrame, Strings | None]:
    """The `Diagnosis` table; or, if the questions that it asks turn up a plan after all, that plan's strings.

    `infeasible` says that it is proven already that there is no plan. Where ferries are allowed, that is known only
    of those on offer, and it is a proof for the case only if some finding is `proven`.
    """
    if not infeasible and (settings.experiments.islands or settings.solver.method == "thesis"):
        restriction = "experiments.islands" if settings.experiments.islands else 'solver.method = "thesis"'
        finding = Finding("restriction", False, f"{restriction} leaves out some plans. Run without it.")
        return Diagnosis.frame([asdict(finding)]), None
    priced = build_problem(read, settings)
    inquiry = (LargeInquiry if is_large(priced) else Inquiry)(read, settings, priced, options, infeasible)
    inquiry.conduct(deadline)
    if (strings := inquiry.plan_after_all()) is not None:
        return Diagnosis.frame(), strings
    findings = inquiry.findings()
    if settings.rules.ferries and (inquiry.infeasible or any(finding.proven for finding in findings)):
        findings = for_any_ferries(findings, inquiry.problem, deadline.after(ANY_FERRIES_SECONDS))
    return Diagnosis.frame([asdict(finding) for finding in findings]), None
