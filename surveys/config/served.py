"""What a worker of `serve` runs: saves go to its clerk, and the rest to Django in this process."""

import json
import re
import threading
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from surveys.config.clerk import Clerk, ClerkStopped, Reply

# Started first, so that the two processes load Django side by side.
_clerk = Clerk()

from surveys.config.wsgi import application as _django  # noqa: E402

# Or else the first report would wait for it.
import_module("scipy.special")

# Requests that this process works on at once. Each may hold a large report in memory.
_turns = threading.Semaphore(4)
_MOST_BYTES = 4 * 2**20
_ENTRY = re.compile(r"(/api/v1)?/surveys/[^/]+/(sync|days|lifts|catches|losses)/")
_STOPPED = "The server was interrupted. Nothing is ever half stored, so send it again."
_UNSURE = (
    "The server was interrupted, and this may have been stored. Look before you send it again, "
    "unless it has an id."
)
_CUT_SHORT = "Only a part of this arrived, and nothing was stored. Send it again."


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    length = environ.get("CONTENT_LENGTH", "")
    small = length.isdecimal() and len(length) < 10 and 0 < int(length) <= _MOST_BYTES
    if not (small and _ENTRY.match(environ["PATH_INFO"])):
        with _turns:
            return _django(environ, start_response)
    reply = _save(environ, int(length))
    start_response(reply.status, reply.headers)
    return [reply.body]


def _save(environ: dict[str, Any], length: int) -> Reply:
    body = environ["wsgi.input"].read(length)
    # A form that is cut off in "125" would store 12.
    if len(body) < length:
        return _refusal(environ, "400 Bad Request", "invalid", _CUT_SHORT)
    try:
        return _clerk.ask(environ, body)
    except ClerkStopped:
        if not environ["PATH_INFO"].endswith("/sync/"):
            return _refusal(environ, "502 Bad Gateway", "interrupted", _UNSURE)
        return _refusal(environ, "503 Service Unavailable", "unavailable", _STOPPED)


def _refusal(environ: dict[str, Any], status: str, code: str, message: str) -> Reply:
    if "json" not in environ.get("CONTENT_TYPE", ""):
        return Reply(status, [("Content-Type", "text/plain")], message.encode())
    error = {"error": {"code": code, "message": message, "fields": {}}}
    return Reply(status, [("Content-Type", "application/json")], json.dumps(error).encode())
