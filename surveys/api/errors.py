"""The one shape of every error: {"error": {"code", "message", "fields"}}."""

import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions

from surveys.services.db.transactions import OUTAGE, is_outage
from surveys.services.entry.rest.base import MOST_FAULTS, Clash, StaleEdit, faults_of
from surveys.services.history import SurveyLocked

_FAULTS_IN_MESSAGE = 5


def _sendable(text: object) -> str:
    # JSON can spell half of a surrogate pair, which few clients can read back.
    return str(text)[:1000].encode(errors="replace").decode()


def error_response(status: int, code: str, message: object, fields: Any = None) -> JsonResponse:
    error = {"code": code, "message": _sendable(message), "fields": fields or {}}
    return JsonResponse({"error": error}, status=status)


def _flat(detail: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, list[str]]]:
    """Nested faults, each under a dotted name such as "marks.0.code"."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            whole = name == "non_field_errors"
            yield from _flat(inner, path if whole else (*path, _sendable(name)[:100]))
    elif isinstance(detail, list) and not all(isinstance(text, str) for text in detail):
        yield from _flat(dict(enumerate(detail)), path)
    elif detail:
        texts = detail if isinstance(detail, list) else [detail]
        yield ".".join(path) or "__all__", [_sendable(text) for text in texts]


def _faults(status: int, code: str, detail: Any) -> JsonResponse:
    fields = dict(islice(_flat(detail), MOST_FAULTS))
    listed = [
        texts[0] if name == "__all__" else f"{name.removesuffix('.__all__')}: {texts[0]}"
        for name, texts in islice(fields.items(), _FAULTS_IN_MESSAGE)
    ]
    more = ["`fields` has more."] if len(fields) > len(listed) else []
    return error_response(status, code, " ".join(listed + more), fields)


def handle(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    match error:
        case SurveyLocked():
            return error_response(409, "locked", error.messages[0])
        case Clash():
            return _faults(409, "conflict", faults_of(error))
        case ValidationError():
            return _faults(400, "invalid", faults_of(error))
        case exceptions.ValidationError():
            return _faults(400, "invalid", error.detail)
        case StaleEdit():
            return error_response(412, "stale", error)
        case Http404():
            return error_response(404, "not_found", str(error) or "Not found.")
        case PermissionDenied():
            return error_response(403, "permission_denied", error)
        case exceptions.APIException():
            response = error_response(error.status_code, error.default_code, error.detail)
            if challenge := getattr(error, "auth_header", None):
                response["WWW-Authenticate"] = challenge
            if isinstance(error, exceptions.Throttled):
                response["Retry-After"] = str(max(int(getattr(error, "wait", 0) or 0), 1))
            return response
    return None


@csrf_exempt
def unknown_path(request: HttpRequest) -> HttpResponse:
    # No redirect to the path with a slash: clients follow one with a GET, and store nothing.
    hint = "/api/v1/docs/ lists them." if request.path.endswith("/") else "Every one ends in /."
    return error_response(404, "not_found", f"The API has no such address. {hint}")


unknown_path.access_rule = "public"  # type: ignore[attr-defined]


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return error_response(400, "invalid", "The request's host name or its size was refused.")
    return defaults.bad_request(request, exception)


def _unavailable(request: HttpRequest) -> HttpResponse:
    page = request.resolver_match and request.resolver_match.url_name
    response: HttpResponse
    if request.path.startswith("/api/") or page in ("sync", "sync-board"):
        response = error_response(503, "unavailable", OUTAGE)
    else:
        # Without the request, whose user is in the database too.
        response = HttpResponse(render_to_string("503.html", {"message": OUTAGE}), status=503)
    response["Retry-After"] = "15"
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    if is_outage(sys.exception()):
        return _unavailable(request)
    if request.path.startswith("/api/"):
        return error_response(500, "server_error", "The server failed. Its log has the cause.")
    return defaults.server_error(request)
