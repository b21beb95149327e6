"""Who may use the Prefect servers that longhaul starts.

Listening on 127.0.0.1 does not keep out a page in the user's browser, nor another user of the machine. So each server
asks for a secret, answers no other origin, and wants a CSRF token.
"""

import os
import re
import secrets
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

LOOPBACK = "127.0.0.1"
USER = "longhaul"
OTHERS_PERMISSIONS = 0o077 if os.name == "posix" else 0  # on Windows, the user's own folder is private

# With no placeholders and no `env`, nothing that a caller sends as a job variable reaches the worker's process.
JOB_TEMPLATE = {
    "job_configuration": {"stream_output": True},
    "variables": {"type": "object", "properties": {}, "additionalProperties": False},
}


def new_secret() -> str:
    """In the form of Prefect's auth string."""
    return f"{USER}:{secrets.token_urlsafe(32)}"


def server_settings(origin: str, secret: str) -> dict[str, str]:
    """As environment variables, which outrank any profile. Prefect prefers these names to their older aliases."""
    return {
        "PREFECT_SERVER_API_AUTH_STRING": secret,
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": origin,
        "PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED": "true",
    }


def client_settings(api_url: str, secret: str) -> dict[str, str]:
    return {
        "PREFECT_API_URL": api_url,
        "PREFECT_API_AUTH_STRING": secret,
        "PREFECT_CLIENT_CSRF_SUPPORT_ENABLED": "true",
    }


def secret_file(port: int) -> Path:
    from prefect.settings import get_current_settings

    return get_current_settings().home / f"longhaul-{port}.secret"


def lasting_secret(port: int) -> str:
    """That of `longhaul serve`: the user's own if Prefect's settings have one, or else the last, or else a new one."""
    from prefect.settings import get_current_settings

    file, chosen = secret_file(port), get_current_settings().server.api.auth_string
    secret = (chosen.get_secret_value() if chosen else None) or _stored(file) or new_secret()
    file.parent.mkdir(parents=True, exist_ok=True)
    descriptor, private = tempfile.mkstemp(dir=file.parent)  # only its owner can read it, from the outset
    with os.fdopen(descriptor, "w", encoding="utf-8", newline="\n") as stream:
        stream.write(f"{secret}\n")
    Path(private).replace(file)
    return secret


def secret_for(api_url: str) -> str | None:
    """The secret of this user's `longhaul serve`, if that is the server at this address."""
    try:
        address = urlsplit(api_url)
        port = address.port
    except ValueError:
        return None
    return _stored(secret_file(port)) if port and address.hostname in (LOOPBACK, "localhost") else None


def _stored(file: Path) -> str | None:
    """None if the file is damaged, or if others could have read it."""
    try:
        text, mode = file.read_text(encoding="utf-8").strip(), file.stat().st_mode
    except (OSError, ValueError):
        return None
    return text if re.fullmatch(r".+:.+", text) and not mode & OTHERS_PERMISSIONS else None
