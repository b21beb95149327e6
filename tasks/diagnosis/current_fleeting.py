"""Whether today's fleeting can itself be flown, in a planner's words."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from ...schemas.ingest import Fleets, Legs
from ...schemas.ip import CurrentFleeting, CurrentStrings
from ...schemas.manifest import digest_of_json
from ...schemas.settings import Settings
from ...solver import (
    NONE,
    UNLIMITED,
    Deadline,
    FleetingVerdict,
    Leads,
    Problem,
    Routing,
    SearchOptions,
    Strings,
    is_balanced,
    route_fleeting,
)
from ..arrays.case_arrays import Read, build_problem
from ..arrays.lp_arrays import read_strings, strings_columns
from ..stage import Tables

VERDICTS = {
    "routed": "{fleet} can fly its current legs with {found} of its {available} aircraft.",
    "barred": "{fleet} flies legs today that it may not fly under these rules.",
    "unbalanced": "{fleet} does not balance today: at some station its arrivals and departures differ.",
    "split_through_flight": "A through flight changes from {fleet} to another fleet today.",
    "unmaintainable": "No number of {fleet} aircraft could fly its current legs under these rules.",
    "too_few": "{fleet} needs at least {at_least} aircraft for its current legs, and has {available}.",
    "hangars": "{fleet} can fly its current legs alone, but the hangars cannot take all the fleets' checks.",
    "unknown": "No way was found for {fleet} to fly its current legs with {available} aircraft, though one may exist.",
}


@dataclass(frozen=True)
class Today:
    """The question whether the current fleeting can be flown."""

    read: Read
    problem: Problem | None  # None unless every leg of the schedule has a current fleet; ferries have none
    digest: str  # of all that the answer depends on

    @classmethod
    def of(cls, read: Read, settings: Settings) -> "Today":
        """Without what binds only the plan. Of money, routing needs to know only whether aircraft have a price."""
        problem = build_problem(read, settings, with_costs=False, with_locks=False).routing_only()
        problem = replace(problem, aircraft_cost=np.sign(problem.aircraft_cost), max_changes=UNLIMITED)
        arrays = {name: np.asarray(value).tolist() for name, value in asdict(problem).items()}
        digest = digest_of_json([arrays, read(Fleets)["fleet"].to_list()])
        scheduled = ~read(Legs).sort("leg")["ferry"].to_numpy()
        return cls(read, None if (problem.current_fleet[scheduled] == NONE).any() else problem, digest)

    def leads(self, judged: Tables | None, threads: int, others: Mapping[str, Strings | None]) -> Leads:
        """With the answer if it is `judged` already, or else the way to it. That does not depend on the run's seed."""
        if judged:
            return Leads(None, read_strings(self.read, judged[CurrentStrings]), others)
        problem, options = self.problem, SearchOptions(threads=threads)
        return Leads(problem and partial(route_fleeting, problem, problem.current_fleet, options), None, others)

    def judged(self, threads: int, deadline: Deadline) -> Tables:
        route = self.leads(None, threads, {}).route_today
        return self.tables(route and route(deadline))

    def tables(self, verdict: FleetingVerdict | None) -> Tables:
        """The `CurrentFleeting` and `CurrentStrings` tables."""
        problem = self.problem
        if problem is None or verdict is None:
            return {CurrentFleeting: CurrentFleeting.frame(), CurrentStrings: CurrentStrings.frame()}
        rows = [
            {
                "fleet": name,
                "balanced": is_balanced(problem, np.flatnonzero(problem.current_fleet == fleet)),
                "flyable": routing.flyable,
                "aircraft_needed": routing.aircraft_found,
                "detail": _in_words(routing, name, int(problem.aircraft[fleet])),
                "routing_digest": None if verdict.cut_short else self.digest,
            }
            for fleet, (name, routing) in enumerate(zip(self.read(Fleets)["fleet"], verdict.routings, strict=True))
        ]
        return {
            CurrentFleeting: CurrentFleeting.frame(rows),
            CurrentStrings: CurrentStrings.frame(strings_columns(self.read, verdict.strings or Strings.of())),
        }


def _in_words(routing: Routing, fleet: str, available: int) -> str:
    found = routing.aircraft_found
    verdict = VERDICTS[routing.finding].format(
        fleet=fleet, available=available, found=found, at_least=routing.aircraft_at_least
    )
    return verdict if found is None or found <= available else f"{verdict} It can be done with {found}."
