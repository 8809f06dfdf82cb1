"""The endpoint that field devices sync with, and the page of entries that wait for a person."""

import json
from collections.abc import Callable
from functools import wraps
from tempfile import SpooledTemporaryFile
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied, RequestDataTooBig, ValidationError
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.csrf import get_token
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from surveys.models import Outcome, Survey, User
from surveys.services.access import Action, find_survey
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.db.bulk import as_json, batches
from surveys.services.entry.fields import error_text
from surveys.services.progress.board import board_as_dict
from surveys.services.survey_data.load import load_survey
from surveys.services.sync.conflicts import decide, describe_waiting, waiting_receipts
from surveys.services.sync.download import FORMAT, device_state
from surveys.services.sync.lists import Rows
from surveys.services.sync.receive import MAX_OPERATIONS, receive
from surveys.services.sync.sites import start_site
from surveys.views.rules import View, render_survey, signed_in_user, survey_page, with_access_rule

MOST_SHOWN = 500
_MOST_BYTES_IN_MEMORY = 2**20
_CATCHES_AT_A_TIME = 2000


def _error(status: int, code: str, message: str) -> JsonResponse:
    return JsonResponse({"error": {"code": code, "message": message, "fields": {}}}, status=status)


def _for_devices(view: Callable[[HttpRequest, Survey], HttpResponseBase]) -> View:
    """Answers in JSON whatever is wrong, since a script must never follow a sign-in redirect."""

    @never_cache
    @gzip_page
    @wraps(view)
    def guarded(request: HttpRequest, survey_id: UUID) -> HttpResponseBase:
        if not request.user.is_authenticated:
            message = "Sign in again. What you entered stays on this device."
            return _error(401, "signed_out", message)
        try:
            survey = find_survey(request.user, survey_id, Action.ENTER)
        except (Http404, PermissionDenied):
            message = "You are not a member of this survey. Ask to be added."
            return _error(403, "not_member", message)
        return view(request, survey)

    return with_access_rule("survey: enter", guarded)


@_for_devices
@require_http_methods(["GET"])
def board(request: HttpRequest, survey: Survey) -> HttpResponse:
    """Apart from `sync`, so that working out estimates never slows a save."""
    return JsonResponse(board_as_dict(estimate_survey(load_survey(survey))))


@_for_devices
@require_http_methods(["GET", "POST"])
def sync(request: HttpRequest, survey: Survey) -> HttpResponseBase:
    user = signed_in_user(request)
    get_token(request)
    results, cursor = [], request.GET.get("cursor", "")
    if request.method == "POST":
        try:
            body = _read_batch(request.body)
        except RequestDataTooBig:
            return _error(400, "invalid", "The request is too large. Send fewer entries at a time.")
        if body is None:
            expected = f"Send format {FORMAT}, with up to {MAX_OPERATIONS:,} operations."
            return _error(400, "invalid", expected)
        if body.get("user") != str(user.uuid):
            return _wrong_user()
        results = receive(user=user, survey=survey, operations=body["operations"])
        cursor = str(body.get("cursor") or "")
    return _reply(results, user, survey, cursor)


@_for_devices
@require_http_methods(["GET", "POST"])
def sites(request: HttpRequest, survey: Survey) -> HttpResponse:
    """Starts a site with this survey's setup. A GET renews the CSRF token."""
    user = signed_in_user(request)
    get_token(request)
    if request.method == "GET":
        return JsonResponse({"user": user.uuid})
    try:
        body = _read_message(request.body)
    except RequestDataTooBig:
        body = None
    if body is None:
        return _error(400, "invalid", f"Send format {FORMAT}, with one site.")
    if body.get("user") != str(user.uuid):
        return _wrong_user()
    try:
        return JsonResponse({"survey": start_site(user=user, source=survey, site=body).uuid})
    except ValidationError as error:
        return _error(400, "refused", error_text(error))


def _wrong_user() -> JsonResponse:
    return _error(409, "wrong_user", "Someone else entered these, and must sign in.")


def _reply(results: list[Any], user: User, survey: Survey, cursor: str) -> HttpResponseBase:
    """A large survey's catches pass through a file: in memory they would take 200 MB."""
    file = SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115 (the response closes it)
    file.write(f'{{"results":{as_json(results)},"state":{{'.encode())

    def write_catches(rows: Rows) -> None:
        file.write(b'"catches":[')
        for number, batch in enumerate(batches(rows, _CATCHES_AT_A_TIME)):
            file.write(f"{',' if number else ''}{as_json(batch)[1:-1]}".encode())
        file.write(b"],")

    state = device_state(user=user, survey=survey, cursor=cursor, take_catches=write_catches)
    file.write(f"{as_json(state)[1:]}}}".encode())
    size = file.tell()
    file.seek(0)
    if size <= _MOST_BYTES_IN_MEMORY:
        with file:
            return HttpResponse(file.read(), content_type="application/json")
    response = FileResponse(file, content_type="application/json")
    response.block_size = 2**18
    return response


def _read_message(text: bytes) -> dict[str, Any] | None:
    try:
        body = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return body if isinstance(body, dict) and body.get("format") == FORMAT else None


def _read_batch(text: bytes) -> dict[str, Any] | None:
    body = _read_message(text)
    if body is None:
        return None
    operations = body.get("operations")
    if not isinstance(operations, list) or len(operations) > MAX_OPERATIONS:
        return None
    return body if all(isinstance(operation, dict) for operation in operations) else None


@survey_page(Action.ENTER)
def inbox(request: HttpRequest, survey: Survey) -> HttpResponse:
    waiting = waiting_receipts(survey)
    if request.method == "POST":
        choice, _, which = request.POST.get("decide", "").partition(":")
        # A button names one entry, or all the held ones up to the last that its page knew of.
        if which.isdecimal() and len(which) < 19:
            ids = [r.uuid for r in waiting.filter(outcome=Outcome.HELD, pk__lte=which)]
        else:
            ids = [uuid for uuid in waiting.values_list("uuid", flat=True) if str(uuid) == which]
        if choice in ("accept", "discard"):
            user = signed_in_user(request)
            for problem in decide(user=user, survey=survey, ids=ids, accept=choice == "accept"):
                messages.error(request, problem)
        return redirect("inbox", survey.uuid)
    held = waiting.filter(outcome=Outcome.HELD)
    return render_survey(
        request,
        "entry/inbox.html",
        survey,
        tab="entry",
        entries=describe_waiting(survey, MOST_SHOWN),
        held_count=held.count(),
        last_held=held.last(),
    )
