import os
import socket
import sqlite3
from contextlib import closing

import psutil
import pytest
from longhaul.flows.connection import NO_TELEMETRY
from run_case import PROGRAM, STAGES, program, started, wait_until
from servers import OPEN_SETTINGS, assert_is_closed, hold, is_gone, path_with_hold


def test_a_run_with_no_server_is_quiet_and_recorded(two_routes, tmp_path, prefect_home):
    result = program("run", two_routes, "--out", tmp_path / "out")
    assert result.returncode == 0, result.stderr
    assert [line for line in result.stderr.splitlines() if line.partition(":")[0] not in (*STAGES, "compile")] == []
    assert "Verified plan" in result.stdout
    with closing(sqlite3.connect(prefect_home / "prefect.db")) as database:
        last = "(select id from flow_run where start_time is not null order by start_time desc limit 1)"
        tasks = database.execute(
            f"select name, state_type from task_run where flow_run_id = {last} order by start_time"
        ).fetchall()
    assert tasks == [(stage, "COMPLETED") for stage in STAGES]


def test_the_embedded_server_is_closed_has_no_telemetry_and_does_not_outlive_a_kill(two_routes, tmp_path):
    bare = {name: value for name, value in os.environ.items() if name not in NO_TELEMETRY} | OPEN_SETTINGS
    bare["PYTHONPATH"] = path_with_hold(tmp_path)
    hold(tmp_path)
    with started([*PROGRAM, "run", two_routes, "--out", tmp_path / "out"], tmp_path / "log", env=bare) as process:
        server = wait_until(lambda: embedded_server(process), process)
        assert NO_TELEMETRY.items() <= server.environ().items()
        assert {connection.laddr.ip for connection in server.net_connections()} == {"127.0.0.1"}
        url = f"http://127.0.0.1:{server.net_connections()[0].laddr.port}/api"
        assert_is_closed(url, tuple(server.environ()["PREFECT_SERVER_API_AUTH_STRING"].split(":")))
    wait_until(lambda: is_gone(server))


def embedded_server(process):
    children = psutil.Process(process.pid).children(recursive=True)
    return next((child for child in children if "longhaul.flows.embedded_server" in child.cmdline()), None)


def test_a_run_does_not_depend_on_the_embedded_server(two_routes, tmp_path):
    with started([*PROGRAM, "run", two_routes, "--out", tmp_path / "out"], tmp_path / "log") as process:
        wait_until(lambda: embedded_server(process), process).kill()
        assert process.wait() == 0
    assert "Verified plan" in (told := (tmp_path / "log").read_text()) and "record of this run is incomplete" in told


@pytest.mark.parametrize("listening", [False, True])
def test_a_configured_server_that_is_down_is_named(two_routes, tmp_path, listening):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/api"
        result = program("run", two_routes, "--out", tmp_path / "out", env=os.environ | {"PREFECT_API_URL": url})
    assert result.returncode == 1
    assert url in result.stderr and "--direct" in result.stderr and len(result.stderr.splitlines()) == 1
