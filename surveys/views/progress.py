"""Long work behind a form. Its progress travels in the response, so no worker keeps any state."""

import json
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import connections
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from surveys.services.db.transactions import OUTAGE, is_outage

LINES_OF_JSON = "application/x-ndjson"
SECONDS_BETWEEN_LINES = 0.25
# Reports its step, how much is done and of how much. Returns the address to go to.
Work = Callable[[Callable[[str, int, int], None]], str]


def wants_progress(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == LINES_OF_JSON


def run_with_progress(request: HttpRequest, work: Work, *, back: str) -> HttpResponseBase:
    """Run the work, and return its progress as a stream or a redirect at its end.

    static/js/progress.js asks for the stream. A plain form waits, and is redirected.
    """
    if wants_progress(request):
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        return StreamingHttpResponse(_lines(work), content_type=LINES_OF_JSON, headers=headers)
    try:
        return redirect(work(lambda step, done, total: None))
    except ValidationError as error:
        return refusal_response(request, " ".join(error.messages), back=back)


def refusal_response(request: HttpRequest, message: str, *, back: str) -> HttpResponse:
    if wants_progress(request):
        return HttpResponse(_line({"error": message}), content_type=LINES_OF_JSON)
    messages.error(request, message)
    return redirect(back)


def _line(state: dict[str, Any]) -> str:
    return f"{json.dumps(state)}\n"


def _lines(work: Work) -> Iterator[str]:
    """The work has a thread of its own, so a slow or lost browser never holds its transaction."""
    state: dict[str, Any] = {}

    def report(step: str, done: int, total: int) -> None:
        nonlocal state
        state = {"step": step, "done": done, "total": total}

    def run() -> None:
        nonlocal state
        try:
            state = {"go": work(report)}
        except ValidationError as error:
            state = {"error": " ".join(error.messages)}
        except Exception as error:
            logging.getLogger("django.request").exception("Long work failed")
            unknown = "The server met an error, and its log has the cause. Try again."
            state = {"error": OUTAGE if is_outage(error) else unknown}
        finally:
            connections.close_all()

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    while worker.is_alive():
        if "step" in (latest := state) or not latest:
            yield _line(latest)
        worker.join(SECONDS_BETWEEN_LINES)
    yield _line(state)
