"""How the OpenAPI document is put together."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from surveys.api import shapes
from surveys.api.fields import Identified, Strict

_ERRORS = {
    "400": "Invalid input. `fields` names what is at fault.",
    "401": "No token, or one that no longer works.",
    "403": "You may not do this.",
    "404": "It does not exist, or you may not see it.",
    "409": "It clashes with what is stored, or the survey is approved and so locked.",
    "412": "It has changed since you read it.",
    "415": "The body is not application/json.",
    "429": "Too many requests. Retry-After gives the seconds to wait.",
}
_ERRORS_OF = {
    "GET": "400 401 403 404 429",
    "POST": "400 401 403 404 409 415 429",
    "PATCH": " ".join(_ERRORS),
    "DELETE": "400 401 403 404 409 412 429",
}


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "surveys.api.guards.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer", "description": "Make one at /tokens/."}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            rule = getattr(self.view, "access_rule", "")
            for status in ("400 429" if rule == "public" else _ERRORS_OF[self.method]).split():
                content = {"application/json": {"schema": shapes.ref("Error")}}
                operation["responses"][status] = {
                    "description": _ERRORS[status],
                    "content": content,
                }
            if self.method != "GET" or rule in ("signed in", "survey: enter"):
                security = [scheme for scheme in operation.get("security", ()) if scheme]
                operation["security"] = security
            if "requestBody" in operation:
                operation["requestBody"]["required"] = True
        return operation

    def _is_list_view(self, serializer: Any = None) -> bool:
        # A list's reply is a page, which its view describes whole.
        return False

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if isinstance(serializer, Strict) and direction == "request":
            schema["additionalProperties"] = False
        elif isinstance(serializer, Strict):
            schema["required"] = [n for n in schema["properties"] if n not in serializer.not_always]
        if isinstance(serializer, Identified) and direction == "response":
            schema["properties"]["id"].pop("description", None)
        return schema


def add_shapes(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    result["components"]["schemas"] |= shapes.COMPONENTS
    return result
