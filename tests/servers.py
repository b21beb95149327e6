"""Real Prefect servers and Dask clusters on 127.0.0.1, and ways to question them."""

import os
import socket

import httpx
import psutil
from run_case import wait_until

LOOPBACK = "127.0.0.1"
FINAL = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")
# What a user may have set for another server. None of it opens ours.
OPEN_SETTINGS = {"PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "*", "PREFECT_SERVER_CSRF_PROTECTION_ENABLED": "false"}

# As `sitecustomize`, it holds a solve at the end of a stage for as long as a file `hold` beside its run names that.
HOLD = """
import sys, time
from contextlib import suppress
from pathlib import Path

def hold(event, arguments):
    if event == "os.mkdir" and "/.longhaul/draft/" in str(arguments[0]):
        draft = Path(arguments[0])
        with suppress(OSError):
            while (draft.parents[3] / "hold").read_text() == draft.name:
                (draft.parents[2] / "held").touch()
                time.sleep(0.05)

sys.addaudithook(hold)
"""


def free_port():
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


def path_with_hold(folder):
    """A PYTHONPATH under which `hold` works."""
    (folder / "site").mkdir(exist_ok=True)
    (folder / "site" / "sitecustomize.py").write_text(HOLD)
    return os.pathsep.join([str(folder / "site"), *filter(None, [os.environ.get("PYTHONPATH")])])


def hold(folder, stage="network"):
    """Runs inside this folder will wait, with the lock taken, until the file that this gives is deleted."""
    folder.mkdir(exist_ok=True)
    (folder / "hold").write_text(stage)
    return folder / "hold"


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_is_closed(url, login):
    with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
        for path in ("/admin/settings", "/csrf-token?client=page"):
            assert [client.get(path, auth=auth).status_code for auth in (None, ("longhaul", "wrong"))] == [401, 401]
        assert client.post("/flows/filter", auth=login).status_code == 403  # it has no CSRF token
        for origin, allowed in [(url.removesuffix("/api"), True), ("http://page.example", False), ("null", False)]:
            answer = client.get("/admin/version", auth=login, headers={"Origin": origin})
            assert answer.is_success and ("access-control-allow-origin" in answer.headers) == allowed


def find(service, kind, **filters):
    return service.api.post(f"/{kind}/filter", json=filters).json()


def deployment(service, name):
    return find(service, "deployments", deployments={"name": {"any_": [name]}})[0]


def ended_run(service, **filters):
    filters["flow_runs"] = filters.get("flow_runs", {}) | {"state": {"type": {"any_": FINAL}}}
    return wait_until(lambda: find(service, "flow_runs", sort="START_TIME_DESC", **filters), interval=1)[0]


def ask_for(service, name, **parameters):
    path = f"/deployments/{deployment(service, name)['id']}/create_flow_run"
    return service.api.post(path, json={"parameters": parameters}).json()


def cancel(service, run):
    service.api.post(f"/flow_runs/{run['id']}/set_state", json={"state": {"type": "CANCELLING"}})


def has_logged(service, run, words):
    return any(
        words in entry["message"] for entry in find(service, "logs", logs={"flow_run_id": {"any_": [run["id"]]}})
    )


def ended(service, run):
    return ended_run(service, flow_runs={"id": {"any_": [run["id"]]}})


def latest_run(service, flow):
    return find(service, "flow_runs", sort="START_TIME_DESC", flows={"name": {"any_": [flow]}})[0]


def ended_tasks(service, run, count):
    def all_ended():
        tasks = find(service, "task_runs", flow_runs={"id": {"any_": [run["id"]]}}, sort="EXPECTED_START_TIME_ASC")
        return len(tasks) >= count and all(task["state_type"] in FINAL for task in tasks) and tasks

    return wait_until(all_ended, interval=1)
