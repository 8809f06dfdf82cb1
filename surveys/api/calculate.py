"""The registry of methods over HTTP. Nothing is stored, so nobody need sign in."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

import estimators
from estimators import Input, Method, checks
from surveys.api.base import ApiView
from surveys.api.results import ResultSerializer

_COUNT = {"type": "integer", "minimum": 0}
_NUMBER = {"type": "number"}


def _list_of(item: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": 1}


_KINDS: dict[str, dict[str, Any]] = {
    "count": _COUNT,
    "number": _NUMBER,
    "counts": _list_of(_COUNT),
    "numbers": _list_of(_NUMBER),
    "count_matrix": _list_of(_list_of(_COUNT)),
    "number_matrix": _list_of(_list_of(_NUMBER)),
    "histories": _list_of({"type": "string", "pattern": "^[012]+$"}),
    "labels": _list_of({"type": "string", "minLength": 1}),
    "boolean": {"type": "boolean"},
    "choice": {"type": "string"},
}


def _input_schema(spec: Input) -> dict[str, Any]:
    schema = _KINDS[spec.kind] | {"title": spec.label, "description": spec.help}
    if spec.choices:
        schema["enum"] = list(spec.choices)
    if spec.default is not None:
        schema["default"] = spec.default
    return schema if spec.required else schema | {"nullable": True}


def _request_schema(method: Method) -> dict[str, Any]:
    properties = {
        "method": {"type": "string", "enum": [method.name]},
        **{spec.name: _input_schema(spec) for spec in method.inputs},
        "convention": {"type": "string", "enum": list(checks.CONVENTIONS), "default": "manual"},
        "level": _NUMBER
        | {"minimum": checks.MIN_LEVEL, "maximum": checks.MAX_LEVEL, "default": 0.95},
    }
    if method.intervals:
        properties["interval"] = {"type": "string", "enum": list(method.intervals)}
    return {
        "type": "object",
        "title": method.title,
        "description": method.summary,
        "required": ["method", *(spec.name for spec in method.inputs if spec.required)],
        "properties": properties,
        "additionalProperties": False,
    }


class _OpenView(ApiView):
    access_rule = "public"
    # Without a session there is no CSRF check to fail.
    authentication_classes = ()
    permission_classes = ()


class CalculateView(_OpenView):
    @extend_schema(
        operation_id="calculate",
        request={
            "application/json": {"oneOf": [*map(_request_schema, estimators.METHODS.values())]}
        },
        responses=ResultSerializer,
        summary="Run a method on your own numbers",
        tags=["calculator"],
        examples=[
            OpenApiExample(
                "Jewett Lake bluegill",
                {"method": "ricker", **estimators.METHODS["ricker"].example.inputs},
                request_only=True,
            )
        ],
    )
    def post(self, request: Request) -> Response:
        """Run one method of the registry on the inputs given."""
        inputs = _body(request)
        try:
            result = estimators.calculate(inputs.pop("method", None), **inputs)
        except estimators.InvalidInput as error:
            raise _invalid(error.field, error.message) from None
        return Response(ResultSerializer(result).data)


def _invalid(field: str, message: str) -> exceptions.ValidationError:
    return exceptions.ValidationError({field: [message]})


def _body(request: Request) -> dict[str, Any]:
    try:
        body = request.data
    except exceptions.UnsupportedMediaType:
        raise _invalid("__all__", "Send JSON, with Content-Type: application/json.") from None
    if not isinstance(body, dict):
        raise _invalid("__all__", 'Send a JSON object: {"method": ..., and its inputs}.')
    if body.get("method") is None:
        raise _invalid("method", "This input is required. /api/v1/methods/ lists the methods.")
    return dict(body)


class MethodInputSerializer(serializers.Serializer[Input]):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    kind = serializers.CharField(help_text=", ".join(_KINDS))
    help = serializers.CharField()
    required = serializers.BooleanField()  # type: ignore[assignment]
    default = serializers.JSONField(allow_null=True)
    choices = serializers.ListField(child=serializers.CharField())
    table = serializers.CharField(allow_null=True, help_text="What a row is, for a column.")


class AssumptionSerializer(serializers.Serializer[estimators.Assumption]):
    statement = serializers.CharField()
    if_broken = serializers.CharField()


class MethodExampleSerializer(serializers.Serializer[estimators.Example]):
    inputs = serializers.DictField()
    citation = serializers.CharField()


class MethodSerializer(serializers.Serializer[Method]):
    name = serializers.CharField()
    title = serializers.CharField()
    family = serializers.CharField()
    summary = serializers.CharField()
    quantity = serializers.CharField(help_text="What the estimate is of.")
    source = serializers.CharField()  # type: ignore[assignment]
    inputs = MethodInputSerializer(many=True)
    intervals = serializers.ListField(child=serializers.CharField())
    assumptions = AssumptionSerializer(many=True)
    example = MethodExampleSerializer()


class MethodListSerializer(serializers.Serializer[Any]):
    results = MethodSerializer(many=True)


class MethodsView(_OpenView):
    @extend_schema(
        operation_id="methods_list",
        summary="List the methods",
        tags=["calculator"],
        responses=MethodListSerializer,
    )
    def get(self, request: Request) -> Response:
        """Every method that `calculate` takes, with its inputs and an example."""
        return Response(MethodListSerializer({"results": estimators.METHODS.values()}).data)
