"""A fleeting that is routed in the background, on a core that the LP would leave idle."""

from concurrent.futures import ThreadPoolExecutor, wait

from ..model.problem import Ints, Problem
from ..runtime.deadline import Deadline
from ..runtime.options import SearchOptions
from .fleeting import FleetingVerdict, route_fleeting


class RoutingUnderWay:
    def __init__(self, problem: Problem, fleeting: Ints, options: SearchOptions) -> None:
        self._deadline, self._thread = Deadline(), ThreadPoolExecutor(1)
        self._verdict = self._thread.submit(route_fleeting, problem, fleeting, options, self._deadline)

    def verdict(self, deadline: Deadline) -> FleetingVerdict:
        """What `route_fleeting` gives. At the deadline it is cut short."""
        while not deadline.passed and not wait([self._verdict], timeout=0.1).done:
            pass
        self.close()
        return self._verdict.result()

    def close(self) -> None:
        self._deadline.cancel()
        self._thread.shutdown()
