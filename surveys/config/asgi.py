"""What a worker of `serve` runs: the WSGI application, in threads that never wait for a client.

Django's own ASGI handler would start a thread and a database connection for every request, take
a body of any size, and hold a whole export in memory.
"""

import asyncio
import atexit
import json
import sys
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from typing import IO, Any
from urllib.parse import unquote_to_bytes
from wsgiref.util import FileWrapper

from django.conf import settings
from django.db import connection
from django.template.loader import get_template
from django.urls import reverse

from surveys.config import wsgi
from surveys.config.request_body import BodyRefused, Receive, whole_body
from surveys.exchange.catch_file.base import limits

Scope = dict[str, Any]
Send = Callable[[dict[str, Any]], Awaitable[None]]

# Apart, so that saves that wait for a lock hold up no page, and large reports hold up no save.
# Each thread has a database connection, and each reader may have a large report in memory.
_readers = ThreadPoolExecutor(4, "reader")
_writers = ThreadPoolExecutor(8, "writer")
# On PostgreSQL, a second save can work while the first waits for the database.
_turns = asyncio.Semaphore(1 if connection.vendor == "sqlite" else 2)
_TURN_SECONDS = 0.1
_FILE_BLOCK_BYTES = 2**18

# The file, and what its form adds around it.
_MOST_UPLOAD_BYTES = limits.MOST_BYTES + 100_000
# These load the views, the template tags and SciPy, for which the first report would wait.
_UPLOAD_PATH = reverse("imports")
get_template("report/report.html")
import_module("scipy.special")

# The thread of Granian's that announces a stop may not have left Python yet, and it aborts the
# process if the interpreter ends under it. Nothing can join that thread, so give it a moment.
atexit.register(time.sleep, 0.2)


async def application(scope: Scope, receive: Receive, send: Send) -> None:
    environ = _wsgi_environ(scope)
    length = int(environ["CONTENT_LENGTH"]) if "CONTENT_LENGTH" in environ else None
    is_upload = scope["path"] == _UPLOAD_PATH
    most = _MOST_UPLOAD_BYTES if is_upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    try:
        async with whole_body(receive, declared=length, most=most) as (body, size):
            environ |= {"wsgi.input": body, "CONTENT_LENGTH": str(size)}
            await _respond(environ, receive, send)
    except BodyRefused as refusal:
        await _refuse(environ, refusal, send)


def _wsgi_environ(scope: Scope) -> dict[str, Any]:
    host, port = scope["server"]
    address, _ = scope["client"]
    environ = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": unquote_to_bytes(scope["raw_path"]).decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": str(port),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": address,
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.errors": sys.stderr,
        "wsgi.file_wrapper": _in_large_blocks,
    }
    for name, value in scope["headers"]:
        # X_Forwarded_For would pass for the proxy's X-Forwarded-For.
        if b"_" in name:
            continue
        key, text = name.decode("latin-1").upper().replace("-", "_"), value.decode("latin-1")
        if key in ("CONTENT_TYPE", "CONTENT_LENGTH"):
            environ[key] = text
        elif (key := f"HTTP_{key}") in environ:
            environ[key] += ("; " if key == "HTTP_COOKIE" else ",") + text
        else:
            environ[key] = text
    return environ


def _in_large_blocks(file: IO[bytes], _block_size: int = 0) -> FileWrapper:
    return FileWrapper(file, _FILE_BLOCK_BYTES)


async def _respond(environ: dict[str, Any], receive: Receive, send: Send) -> None:
    reads = environ["REQUEST_METHOD"] in ("GET", "HEAD")
    in_thread = partial(asyncio.get_running_loop().run_in_executor, _readers if reads else _writers)
    call = partial(in_thread, _call_django, environ)
    start, content = await (call() if reads else _in_turn(call))
    await send(start)
    if isinstance(content, bytes):
        await send({"type": "http.response.body", "body": content})
        return
    # Each chunk is a job of its own, so a slow download holds no thread between chunks.
    client_left = asyncio.ensure_future(receive())
    try:
        chunks = iter(content)
        while not client_left.done() and (chunk := await in_thread(next, chunks, None)) is not None:
            await send({"type": "http.response.body", "body": chunk, "more_body": True})
        await send({"type": "http.response.body"})
    finally:
        client_left.cancel()
        await in_thread(content.close)


async def _in_turn(start: Callable[[], asyncio.Future[Any]]) -> Any:
    """Many saves at once fight over the interpreter, so a queue would clear ever more slowly.

    One that outlasts its turn, as behind a lock, goes on in its thread and lets the next begin.
    """
    async with _turns:
        answer = start()
        await asyncio.wait([answer], timeout=_TURN_SECONDS)
    return await answer


def _call_django(environ: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """The reply's first message, and its content: bytes, or a stream that the caller closes."""
    start: dict[str, Any] = {"type": "http.response.start"}

    def start_response(status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Any:
        start["status"] = int(status.partition(" ")[0])
        start["headers"] = [
            (name.encode("latin-1"), value.strip().encode("latin-1")) for name, value in headers
        ]

    response: Any = wsgi.application(environ, start_response)
    if isinstance(response, FileWrapper) or response.streaming:
        return start, response
    try:
        return start, response.content
    finally:
        response.close()


async def _refuse(environ: dict[str, Any], refusal: BodyRefused, send: Send) -> None:
    kind, text = b"text/plain; charset=utf-8", refusal.message
    if environ["PATH_INFO"].startswith("/api/") or "json" in environ.get("CONTENT_TYPE", ""):
        fields = {"__all__": [text]} if refusal.code == "invalid" else {}
        error = {"code": refusal.code, "message": text, "fields": fields}
        kind, text = b"application/json", json.dumps({"error": error})
    headers = [(b"content-type", kind), (b"connection", b"close")]
    if refusal.status == 503:
        headers.append((b"retry-after", b"15"))
    await send({"type": "http.response.start", "status": refusal.status, "headers": headers})
    await send({"type": "http.response.body", "body": text.encode()})
