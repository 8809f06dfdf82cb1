"""What every view of the API shares: its stated rule, and a query that is read whole."""

from typing import Any, ClassVar

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from rest_framework import exceptions, serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.views import APIView

from surveys.api.fields import Strict
from surveys.api.guards import reject_body
from surveys.models import ApiToken, Survey
from surveys.services.access import Action, find_survey

_SURVEY_RULES = {f"survey: {action.name.lower()}": action for action in Action}
# Under "visible surveys", anyone may ask, and is told only of the surveys that they may see.
_OPEN_RULES = ("public", "visible surveys", "survey: view")


class Query(Strict):
    format = serializers.ChoiceField(["json"], required=False)


class _JsonOnly(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class ApiView(APIView):
    """`access_rule` says who may read. A write needs a user too, whom the services then judge."""

    access_rule: ClassVar[str]
    content_negotiation_class = _JsonOnly
    metadata_class = None
    survey: Survey
    query: dict[str, Any]

    @classmethod
    def as_view(cls, *args: Any, **kwargs: Any) -> Any:
        view: Any = super().as_view(*args, **kwargs)
        view.access_rule = cls.access_rule
        return view

    def query_class(self) -> type[Query]:
        return Query

    def options(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        return HttpResponse(status=204)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method not in self.allowed_methods:
            raise exceptions.MethodNotAllowed(request.method or "")
        writes = request.method not in SAFE_METHODS and self.access_rule != "public"
        if (writes or self.access_rule not in _OPEN_RULES) and not request.user.is_authenticated:
            raise exceptions.NotAuthenticated("Send the header Authorization: Bearer TOKEN.")
        if writes and isinstance(request.auth, ApiToken) and request.auth.read_only:
            raise PermissionDenied("This token can only read.")
        if action := _SURVEY_RULES.get(self.access_rule):
            self.survey = find_survey(request.user, kwargs["survey_id"], action)
        if twice := [name for name, values in request.query_params.lists() if len(values) > 1]:
            raise exceptions.ValidationError({name: ["Give this only once."] for name in twice})
        self.query = validated_data(self.query_class()(data=request.query_params.dict()))

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return super().finalize_response(request, response, *args, **kwargs)


def validated_data(serializer: serializers.BaseSerializer[Any]) -> Any:
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def json_body(request: Request) -> Any:
    if request.stream is None:
        reject_body("The request has no body, or no Content-Length.")
    try:
        return request.data
    except exceptions.UnsupportedMediaType:
        advice = "Send JSON, with Content-Type: application/json."
        raise exceptions.UnsupportedMediaType(request.content_type, advice) from None
