"""One real server and worker, started by `longhaul serve`, for all the tests that need a server. They run in order."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import httpx
import polars as pl
import psutil
import pytest
from longhaul.flows.access import JOB_TEMPLATE
from longhaul.tasks.inspection.audit import audit_run
from longhaul.tasks.runs.run_folder import RunFolder
from run_case import BEST_COST, PROGRAM, STAGES, program, started, wait_until, write_case
from servers import (
    LOOPBACK,
    OPEN_SETTINGS,
    ask_for,
    assert_is_closed,
    cancel,
    deployment,
    ended,
    ended_run,
    ended_tasks,
    find,
    free_port,
    has_logged,
    hold,
    is_gone,
    latest_run,
    path_with_hold,
)

# The program, with a drive that drops out the first time that the case is copied.
FLAKY_DRIVE = """
import errno, shutil
from longhaul.cli.main import main

copyfile = shutil.copyfile

def fail_once(*arguments):
    shutil.copyfile = copyfile
    raise OSError(errno.EIO, "Input/output error")

shutil.copyfile = fail_once
main()
"""


@contextmanager
def serving(folder, case, out, cron):
    from prefect.client.base import PrefectHttpxSyncClient  # it tries again while the server's database is locked

    port = free_port()
    url, log = f"http://{LOOPBACK}:{port}/api", folder / f"{out}.log"
    environment = (
        os.environ | {"PREFECT_WORKER_QUERY_SECONDS": "1", "PYTHONPATH": path_with_hold(folder)} | OPEN_SETTINGS
    )
    command = [*PROGRAM, "serve", case, "--out", out, "--port", port, "--cron", cron]
    with started(command, log, env=environment, cwd=folder) as process:
        wait_until(lambda: "AUTH_STRING" in log.read_text(), process)
        children = psutil.Process(process.pid).children(recursive=True)
        environment |= {"PREFECT_API_URL": url}  # longhaul's own commands find the secret
        secret = Path(os.environ["PREFECT_HOME"], f"longhaul-{port}.secret")
        login = tuple(secret.read_text().strip().split(":"))
        with PrefectHttpxSyncClient(base_url=url, timeout=60, auth=login, enable_csrf_support=True) as api:
            parts = {"root": folder / out, "children": children, "log": log, "process": process}
            yield SimpleNamespace(api=api, url=url, secret=secret, login=login, env=environment, **parts)


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    """`serve` with a schedule that fires at once. The last tests stop it, and start another in its place."""
    folder = tmp_path_factory.mktemp("service")
    with ExitStack() as stack:

        def serve(case, out, cron):
            return stack.enter_context(serving(folder, write_case(folder / case), out, cron))

        yield SimpleNamespace(first=serve("case", "runs", "* * * * *"), serve=serve)


@pytest.fixture(scope="module")
def service(servers):
    return servers.first


@pytest.fixture(scope="module")
def cluster(service, tmp_path_factory):
    """A Dask scheduler with no workers yet."""
    folder, port = tmp_path_factory.mktemp("dask"), free_port()
    address, numbers = f"tcp://{LOOPBACK}:{port}", count()
    local = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command, log = [sys.executable, "-m", "dask", *arguments, *local], folder / f"{next(numbers)}.log"
            return stack.enter_context(started(command, log, env=service.env, cwd=folder))

        def add_worker():
            workers.append(start("worker", address, "--no-nanny", "--nthreads", 1))

        scheduler, workers = start("scheduler", "--port", port), []
        wait_until(lambda: "Scheduler at" in (folder / "0.log").read_text(), scheduler)
        yield SimpleNamespace(address=address, workers=workers, add_worker=add_worker)


def trigger(service, name, **parameters):
    return ended(service, ask_for(service, name, **parameters))


def one_scenario(two_routes):
    (file := two_routes.parent / "what-if.toml").write_text('case = "case"\n[[scenario]]\nname = "base"\n')
    return file


def held_solve(out, *alive):
    """The process that solves the one scenario, once it is held."""
    wait_until((out / "base" / "held").exists, *alive)
    (solve,) = [
        each for each in psutil.process_iter(["cmdline"]) if f'"{out}/base"' in "".join(each.info["cmdline"] or ())
    ]
    return solve


def test_a_schedule_fires_and_leaves_a_verified_plan(service):
    assert "Next run: " in service.log.read_text()
    scheduled = deployment(service, "scheduled")
    pending = {"deployments": {"id": {"any_": [scheduled["id"]]}}}
    run = ended_run(service, **pending)
    (schedule,) = scheduled["schedules"]
    service.api.patch(
        f"/deployments/{scheduled['id']}/schedules/{schedule['id']}", json={"schedule": {"cron": "0 5 1 6 *"}}
    )

    service.api.post(f"/deployments/{scheduled['id']}/schedule", json={"min_runs": 3})

    assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True), run["state"]["message"]
    tasks = ended_tasks(service, run, 5)
    assert [(task["name"], task["state_type"]) for task in tasks] == [(stage, "COMPLETED") for stage in STAGES]
    assert audit_run(RunFolder(service.root / "latest")).verified_cost == pytest.approx(BEST_COST)

    artifacts = find(service, "artifacts", flow_runs={"id": {"any_": [run["id"]]}})
    assert "Verified plan" in next(each["data"] for each in artifacts if each["key"] == "longhaul-summary")
    logs = find(service, "logs", logs={"task_run_id": {"any_": [tasks[2]["id"]]}})
    if tasks[2]["state_name"] != "Reused":  # on a slow machine, the schedule may have fired twice by now
        assert [each["data"] for each in artifacts if each["type"] == "progress"] == [100, 100]
        assert any(entry["message"].startswith("lp: done") for entry in logs)


def test_the_server_listens_on_loopback_alone(service):
    sockets = [each for child in service.children if child.is_running() for each in child.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {LOOPBACK}


def test_the_server_is_closed_to_web_pages_and_other_users(service):
    assert_is_closed(service.url, service.login)
    assert service.secret.stat().st_mode & 0o777 == 0o600
    logs = service.log.read_text() + (service.root / ".longhaul" / "prefect.log").read_text()
    assert service.login[1] not in logs


@pytest.mark.parametrize(
    "variables", [{"command": "true"}, {"env": {"PYTHONPATH": "."}}, {"env.PYTHONPATH": "."}, {"working_dir": "."}]
)
def test_no_job_variable_can_be_set(service, variables):
    path = f"/deployments/{deployment(service, 'rerun')['id']}/create_flow_run"
    with pytest.raises(httpx.HTTPStatusError) as refused:
        service.api.post(path, json={"job_variables": variables})
    assert refused.value.response.status_code == 422
    assert service.api.get("/work_pools/longhaul").json()["base_job_template"] == JOB_TEMPLATE


def test_the_printed_instructions_work(service):
    exports = [line for line in service.log.read_text().splitlines() if line.lstrip().startswith("export ")]
    script = "\n".join([*exports, f"{sys.executable} -m prefect deployment inspect longhaul-rerun/rerun"])
    assert "rerun_stage" in subprocess.check_output(["sh", "-c", script], text=True)


def test_the_parameters_make_a_form(service):
    form = deployment(service, "rerun")["parameter_openapi_schema"]["properties"]
    assert form["stage"]["enum"] == STAGES and form["later_stages"]["type"] == "boolean"
    for name in ("scheduled", "rerun", "scenarios"):
        fields = deployment(service, name)["parameter_openapi_schema"]["properties"].values()
        assert fields and all(field["description"] for field in fields)


def test_one_stage_reruns_and_infeasibility_fails_the_flow_with_its_message(service, solved):
    run = trigger(service, "rerun", run=str(solved), stage="lp", settings={"maintenance.max_elapsed_hours": 12})
    assert run["state_type"] == "FAILED" and "No plan exists" in run["state"]["message"]
    tasks = ended_tasks(service, run, 3)
    expected = [("ingest", "Reused", 1), ("network", "Reused", 1), ("lp", "Completed", 1)]
    assert [(task["name"], task["state_name"], task["run_count"]) for task in tasks] == expected


def test_a_worker_refuses_a_relative_path(service):
    run = trigger(service, "scenarios", file="what-if.toml", out="lost")
    assert run["state_type"] == "FAILED" and "out: is a relative path" in run["state"]["message"]


def test_an_io_error_is_retried_and_bad_input_is_not(service, two_routes, tmp_path):
    (two_routes / "fleets.csv").write_text("fleet,seats\n")
    command = [sys.executable, "-c", FLAKY_DRIVE, "run", two_routes, "--out", tmp_path / "out"]
    with started(command, tmp_path / "log", env=service.env) as process:
        assert process.wait() == 2
    assert "Traceback" not in (tmp_path / "log").read_text()
    run = ended_run(service, flows={"name": {"any_": ["longhaul-run"]}})
    assert run["state_type"] == "FAILED" and "fleets.csv" in run["state"]["message"]
    assert [(task["state_type"], task["run_count"]) for task in ended_tasks(service, run, 1)] == [("FAILED", 2)]


def test_scenarios_run_as_tasks_on_local_processes(service, two_routes, tmp_path):
    file = tmp_path / "what-if.toml"
    file.write_text('case = "case"\n[[scenario]]\nname = "```<b>"\naircraft.Huge = 1\n[[scenario]]\nname = "base"\n')
    result = program("scenarios", file, "--out", tmp_path / "out", env=service.env)
    assert result.returncode == 0, result.stderr
    assert pl.read_parquet(tmp_path / "out" / "comparison.parquet")["cost"].to_list() == [
        None,
        pytest.approx(BEST_COST),
    ]
    run = ended_run(service, flows={"name": {"any_": ["longhaul-scenarios"]}})
    assert {task["name"]: task["state_type"] for task in ended_tasks(service, run, 2)} == {
        "```<b>": "FAILED",
        "base": "COMPLETED",
    }
    (artifact,) = find(service, "artifacts", flow_runs={"id": {"any_": [run["id"]]}})
    subflows = find(service, "flow_runs", flow_runs={"parent_flow_run_id": {"any_": [run["id"]]}})
    assert [(each["name"], each["state_type"]) for each in subflows] == [("case: base", "COMPLETED")]
    assert [task["name"] for task in ended_tasks(service, subflows[0], 5)] == STAGES
    assert "\n````text\n```<b>: bad_input" in artifact["data"]


def test_cancelling_the_scenarios_deployment_stops_its_solves(service, two_routes, tmp_path):
    hold(out := tmp_path / "out")
    run = ask_for(service, "scenarios", file=str(one_scenario(two_routes)), out=str(out))
    solve = held_solve(out)
    cancel(service, run)
    assert ended(service, run)["state_type"] == "CANCELLED"
    # Had the flow's process waited for its solve, it would have been killed, and recorded nothing.
    assert [task["state_type"] for task in ended_tasks(service, run, 1)] == ["CANCELLED"]
    assert is_gone(solve) and latest_run(service, "longhaul-run")["state_type"] == "CANCELLED"


def test_a_cancelled_flow_run_stops_and_keeps_its_plan(service, two_routes, solved, tmp_path):
    holding, logs = hold(out := tmp_path / "out", "ip"), [tmp_path / "run.log", tmp_path / "scenarios.log"]
    commands = [["run", two_routes, "--out", out / "alone"], ["scenarios", one_scenario(two_routes), "--out", out]]
    for stage in ("ip", "report"):
        shutil.rmtree(solved / stage)
    deployed = ask_for(service, "rerun", run=str(solved.rename(out / "deployed")), stage="ip", later_stages=True)
    folders = [out / name for name in ("alone", "base", "deployed")]
    with ExitStack() as stack:
        clients = [
            stack.enter_context(started([*PROGRAM, *command], log, env=service.env))
            for command, log in zip(commands, logs, strict=True)
        ]
        wait_until(lambda: all((folder / "held").exists() for folder in folders), *clients)
        runs = find(service, "flow_runs", flow_runs={"state": {"type": {"any_": ["RUNNING"]}}})
        for run in runs:
            if not run["parent_task_run_id"]:
                cancel(service, run)
        wait_until(
            lambda: all(has_logged(service, run, "Stopping:") for run in runs if "file" not in run["parameters"])
        )
        holding.unlink()
        assert [client.wait(120) for client in clients] == [130, 130]
    assert deployed["id"] in [run["id"] for run in runs]
    assert [ended(service, run)["state_type"] for run in runs] == ["CANCELLED"] * 4
    assert [audit_run(RunFolder(folder)).verified_cost for folder in folders] == pytest.approx([BEST_COST] * 3)
    assert all(RunFolder(folder).has("report") for folder in folders) and not (out / "comparison.csv").exists()
    for log in logs:
        assert "cancelled in Prefect" in log.read_text() and f"{BEST_COST:,.0f}" in log.read_text().split("Stopping")[1]


def test_dask_without_workers_says_so_and_ctrl_c_stops_a_worker(service, cluster, two_routes, tmp_path):
    hold(out := tmp_path / "out")
    command, log = [*PROGRAM, "scenarios", one_scenario(two_routes), "--out", out], tmp_path / "log"
    with started([*command, "--dask", cluster.address], log, env=service.env) as client:
        wait_until(lambda: "has no workers" in log.read_text(), client)
        cluster.add_worker()
        solve = held_solve(out, client)
        client.send_signal(signal.SIGINT)
        assert client.wait() == 130
    wait_until(lambda: is_gone(solve), *cluster.workers)
    run = ended(service, latest_run(service, "longhaul-scenarios"))
    assert [each["state_type"] for each in (run, *ended_tasks(service, run, 1))] == ["CANCELLED"] * 2


def test_a_scenario_on_dask_outlives_a_stopped_worker_and_a_killed_one(service, cluster, two_routes, tmp_path):
    holding = hold(out := tmp_path / "out")
    command, log = [*PROGRAM, "scenarios", one_scenario(two_routes), "--out", out], tmp_path / "log"
    while len(cluster.workers) < 3:
        cluster.add_worker()
    with started([*command, "--dask", cluster.address], log, env=service.env) as client:
        for stop in (signal.SIGTERM, signal.SIGKILL):
            solve = held_solve(out, client)
            solve.parent().send_signal(stop)
            wait_until(lambda solve=solve: is_gone(solve), client)
            (out / "base" / "held").unlink()
        holding.unlink()
        assert client.wait() == 0, log.read_text()
    assert pl.read_parquet(out / "comparison.parquet")["cost"].to_list() == [pytest.approx(BEST_COST)]
    assert audit_run(RunFolder(out / "base")).verified_cost == pytest.approx(BEST_COST)
    assert ended_tasks(service, latest_run(service, "longhaul-scenarios"), 1)


def test_an_outage_costs_the_record_and_not_the_plan(service, two_routes, tmp_path, prefect_home):
    holding, logs = hold(out := tmp_path / "out"), [tmp_path / "run.log", tmp_path / "scenarios.log"]
    commands = [["run", two_routes, "--out", out / "alone"], ["scenarios", one_scenario(two_routes), "--out", out]]
    with ExitStack() as stack:
        clients = [
            stack.enter_context(started([*PROGRAM, *command], log, env=service.env))
            for command, log in zip(commands, logs, strict=True)
        ]
        wait_until(lambda: (out / "alone" / "held").exists() and (out / "base" / "held").exists(), *clients)
        assert latest_run(service, "longhaul-run")["state_type"] == "RUNNING"

        scheduled = deployment(service, "scheduled")["id"]
        under_way = service.api.post(f"/deployments/{scheduled}/create_flow_run", json={"state": {"type": "RUNNING"}})
        service.process.send_signal(signal.SIGINT)
        assert service.process.wait(120) == 130
        holding.unlink()
        assert [client.wait(120) for client in clients] == [0, 0]
    for log, run in zip(logs, ("alone", "base"), strict=True):
        assert "record of this run is incomplete" in log.read_text() and "Traceback" not in log.read_text()
        assert audit_run(RunFolder(out / run)).verified_cost == pytest.approx(BEST_COST)

    assert (
        "Stopped the worker and the server." in service.log.read_text() and "Traceback" not in service.log.read_text()
    )
    assert all(map(is_gone, service.children))
    with closing(sqlite3.connect(prefect_home / "prefect.db")) as database:
        query = "select state_type from flow_run where id = ?"
        assert database.execute(query, [under_way.json()["id"]]).fetchall() == [("CRASHED",)]


def test_a_restarted_serve_catches_up_once_with_its_own_arguments(servers, prefect_home):
    old = servers.first
    if old.process.poll() is None:
        old.process.send_signal(signal.SIGINT)
        old.process.wait()
    with closing(sqlite3.connect(prefect_home / "prefect.db")) as database, database:  # three days go by
        long_ago = "state_type = 'SCHEDULED', expected_start_time = :then, next_scheduled_start_time = :then"
        query = f"update flow_run set {long_ago} where auto_scheduled"
        assert database.execute(query, {"then": "2020-01-01 05:00:00.000000"}).rowcount >= 2
        database.execute("update work_pool set base_job_template = '{}'")  # the worker would put in its own
    before = sorted(old.root.iterdir())

    new = servers.serve("other-case", "other-runs", "0 5 1 1 *")

    assert "One runs now" in new.log.read_text() and "-01-01 05:00 UTC" in new.log.read_text()
    assert new.api.get("/work_pools/longhaul").json()["base_job_template"] == JOB_TEMPLATE
    run = ended_run(new, flow_runs={"tags": {"all_": ["catch-up"]}})
    assert run["state_type"] == "COMPLETED" and RunFolder(new.root / "latest").record.case_name == "other-case"
    waiting = find(
        new, "flow_runs", flow_runs={"state": {"type": {"not_any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}}
    )
    waiting = [each for each in waiting if each["deployment_id"]]  # the outage left its commands' runs unfinished
    assert {(each["expected_start_time"][4:16], each["parameters"]["root"]) for each in waiting} == {
        ("-01-01T05:00", str(new.root))
    }
    assert sorted(old.root.iterdir()) == before and len(list(new.root.glob("2*"))) == 1
