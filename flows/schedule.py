"""The scheduled runs on the server of `longhaul serve`."""

from base64 import b64encode
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import httpx

from .access import JOB_TEMPLATE

POOL = "longhaul"
DEPLOYMENT = "longhaul-scheduled/scheduled"


class Schedule:
    def __init__(self, api_url: str, secret: str) -> None:
        self._api_url, self._secret = api_url, secret
        self._since = datetime.now(UTC)

    def is_up(self) -> bool:
        return httpx.get(f"{self._api_url}/health", trust_env=False).is_success

    def make_pool(self) -> None:
        """Or renew its template. `prefect work-pool create` would make the server fetch templates from the internet."""
        if self._post("work_pools/filter", work_pools={"name": {"any_": [POOL]}}):
            self._api.patch(f"work_pools/{POOL}", json={"base_job_template": JOB_TEMPLATE})
        else:
            self._post("work_pools/", name=POOL, type="process", base_job_template=JOB_TEMPLATE)

    def has_worker(self) -> bool:
        workers = self._post(f"work_pools/{POOL}/workers/filter")
        return any(datetime.fromisoformat(each["last_heartbeat_time"]) > self._since for each in workers)

    def next_run(self) -> datetime | None:
        """The first that the server's scheduler has made, which shows that it works."""
        times = [_due(run) for run in self._runs("SCHEDULED") if run["auto_scheduled"]]
        return min(times, default=None)

    def clear(self, *, deployed: bool = False) -> int:
        """Take away the runs that were scheduled for an earlier `serve`, and count those whose time has passed.

        Runs hold the arguments that they were scheduled with. Until the deployments are renewed the scheduler makes
        more of them, so this is called again after that.
        """
        present = self._deployment()["parameters"] if deployed else {}
        missed = 0
        for run in self._runs("SCHEDULED"):
            if run["auto_scheduled"] and (not deployed or not present.items() <= run["parameters"].items()):
                if _due(run) <= datetime.now(UTC):
                    missed += 1
                    self._end(run, "CANCELLED", "Missed: longhaul serve was not running.")
                else:
                    with suppress(httpx.HTTPStatusError):  # deploying deletes these too
                        self._api.delete(f"flow_runs/{run['id']}")
        return missed

    def run_now(self) -> None:
        self._post(f"deployments/{self._deployment()['id']}/create_flow_run", tags=["catch-up"])

    def close_abandoned_runs(self) -> None:
        """A stopped worker leaves its flow run as Running, for ever."""
        for run in self._runs("PENDING", "RUNNING", "CANCELLING"):
            self._end(run, "CRASHED", "longhaul serve was stopped.")

    def _deployment(self) -> Any:
        return self._api.get(f"deployments/name/{DEPLOYMENT}").json()

    def _runs(self, *states: str) -> list[Any]:
        ours, wanted = {"name": {"any_": [POOL]}}, {"state": {"type": {"any_": states}}}
        return self._post("flow_runs/filter", work_pools=ours, flow_runs=wanted)

    def _end(self, run: Any, state: str, message: str) -> None:
        self._post(f"flow_runs/{run['id']}/set_state", state={"type": state, "message": message}, force=True)

    def _post(self, path: str, **body: Any) -> Any:
        return self._api.post(path, json=body).json()

    @cached_property
    def _api(self) -> httpx.Client:
        from prefect.client.base import PrefectHttpxSyncClient  # it tries again while the database is locked

        headers = {"Authorization": f"Basic {b64encode(self._secret.encode()).decode()}"}
        options = {"enable_csrf_support": True, "trust_env": False, "timeout": 30}
        return PrefectHttpxSyncClient(base_url=f"{self._api_url}/", headers=headers, **options)


def _due(run: Any) -> datetime:
    return datetime.fromisoformat(run["expected_start_time"])
