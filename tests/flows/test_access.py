import pytest
from longhaul.flows.access import lasting_secret, secret_file, secret_for


@pytest.fixture(autouse=True)
def own_home(tmp_path):
    from prefect.settings import temporary_settings

    with temporary_settings({"home": tmp_path / "home"}):
        yield


def test_the_secret_lasts_and_goes_only_to_its_own_server():
    secret = lasting_secret(4200)
    assert lasting_secret(4200) == secret != lasting_secret(4201)
    assert secret_for("http://127.0.0.1:4200/api") == secret_for("http://localhost:4200/api") == secret
    for other in ("127.0.0.1:4300", "127.0.0.1", "prefect.example:4200", "127.0.0.1:4200@prefect.example:4200", "a:b"):
        assert secret_for(f"http://{other}/api") is None


@pytest.mark.parametrize(("content", "mode"), [(b"longhaul:seen", 0o644), (b"", 0o600), (b"\xff:\xfe", 0o600)])
def test_a_file_that_is_open_to_others_or_damaged_is_replaced(content, mode):
    length = len(lasting_secret(4200))
    secret_file(4200).write_bytes(content)
    secret_file(4200).chmod(mode)
    assert len(lasting_secret(4200)) == length > 40
    assert secret_file(4200).stat().st_mode & 0o777 == 0o600


def test_the_users_own_secret_is_kept():
    from prefect.settings import temporary_settings

    with temporary_settings({"server.api.auth_string": "planner:own"}):
        assert lasting_secret(4200) == "planner:own"
