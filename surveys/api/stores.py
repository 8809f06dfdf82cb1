"""Listing, adding and editing, which work alike for every kind of row."""

import re
from collections.abc import Callable
from typing import Any, ClassVar
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSetMixin

from surveys.api import shapes
from surveys.api.base import ApiView, Query, json_body, validated_data
from surveys.api.fields import Identified
from surveys.api.paging import PageQuery, paginate
from surveys.services.entry.rest.base import Store, faults_of
from surveys.services.history import SurveyLocked

IF_MATCH = OpenApiParameter(
    "If-Match", str, "header", description="The ETag that you read; 412 if it is stale."
)
ETAG = OpenApiParameter("ETag", str, "header", response=[200, 201, 304])


class StoreViewSet(ViewSetMixin, ApiView):
    store_class: ClassVar[type[Store[Any]]]
    serializer_class: ClassVar[type[Identified]]
    queries: ClassVar[dict[str, type[Query]]] = {"list": PageQuery}
    most_in_bulk = 1000
    lookup_url_kwarg = "id"
    lookup_value_converter = "uuid"

    @classmethod
    def as_view(cls, *args: Any, **kwargs: Any) -> Any:
        view: Any = super().as_view(*args, **kwargs)
        view.access_rule = cls.access_rule
        return view

    def query_class(self) -> type[Query]:
        return self.queries.get(self.action, Query)

    def store(self) -> Store[Any]:
        return self.store_class(self.request.user)

    def listed(self) -> list[QuerySet[Any]]:
        return self.store().visible()

    def filters(self) -> dict[str, Any]:
        return {k: v for k, v in self.query.items() if k not in ("format", "cursor", "page_size")}

    def _shown(self, rows: list[Any]) -> list[dict[str, Any]]:
        serializer = self.serializer_class(context={"user": self.request.user})
        return [serializer.to_representation(row) for row in rows]

    def _one(self, row: Any, status: int = 200) -> Response:
        [shown] = self._shown([row])
        return Response(shown, status, headers={"ETag": f'"{shown["version"]}"'})

    def base_versions(self, sent: int | None = None) -> set[int] | None:
        """Those that both If-Match and the body's `version` allow. None is any."""
        header = self.request.headers.get("If-Match", "*").strip()
        if header == "*":
            return None if sent is None else {sent}
        tags = (re.fullmatch(r'(?:W/)?"?([0-9]{1,15})"?', tag.strip()) for tag in header.split(","))
        return {int(tag[1]) for tag in tags if tag and sent in (None, int(tag[1]))}

    def retrieve(self, request: Request, id: UUID, **_: Any) -> Response:
        return self._one(self.store().get(id))

    def create(self, request: Request, **_: Any) -> Response:
        store, values = self.store(), validated_data(self.serializer_class(data=json_body(request)))
        try:
            added = store.add([values])
        except SurveyLocked:
            raise
        except ValidationError as error:
            faults = {name.removeprefix("0."): texts for name, texts in faults_of(error).items()}
            raise type(error)(faults) from None
        return self._one(store.get(added.ids[0]), 201 if added.created else 200)

    @action(detail=False, methods=["post"])
    def bulk(self, request: Request, **_: Any) -> Response:
        items = serializers.ListSerializer[Any](
            child=self.serializer_class(), data=json_body(request), max_length=self.most_in_bulk
        )
        added = self.store().add(validated_data(items))
        counts = {"created": added.created, "existing": len(added.ids) - added.created}
        return Response(counts | {"ids": added.ids}, 201 if added.created else 200)

    def partial_update(self, request: Request, id: UUID, **_: Any) -> Response:
        store = self.store()
        store.get(id)
        values = validated_data(self.serializer_class(data=json_body(request), partial=True))
        if values.pop("id", id) != id:
            raise ValidationError({"id": "An id cannot be changed."})
        versions = self.base_versions(values.pop("version", None))
        return self._one(store.edit(id, values, versions))

    def list(self, request: Request, **_: Any) -> Response:
        page = paginate(self.listed(), request, self.query)
        return Response(page.around(self._shown(page.rows)))


def described(plural: str) -> Callable[[type[StoreViewSet]], Any]:
    """Describe a `StoreViewSet` in the OpenAPI document."""

    def decorate(view: type[StoreViewSet]) -> Any:
        row, noun = view.serializer_class, view.store_class.noun
        resend = "200 if it is stored already under its `id`; 409 if that differs."

        def operation(name: str, summary: str, **details: Any) -> Any:
            return extend_schema(
                operation_id=f"{plural}_{name}", summary=summary, tags=[plural], **details
            )

        operations = {
            "list": operation(
                "list",
                f"List {plural}",
                parameters=[view.queries["list"]],
                responses={200: shapes.page(shapes.ref(noun.capitalize()))},
            ),
            "retrieve": operation("retrieve", f"Read a {noun}", parameters=[ETAG], responses=row),
            "create": operation(
                "create",
                f"Add a {noun}",
                description=resend,
                parameters=[ETAG],
                request=row,
                responses={200: row, 201: row},
            ),
            "bulk": operation(
                "bulk",
                f"Add up to {view.most_in_bulk:,} {plural}, all or none",
                description=f"Each is judged as if sent alone: {resend}",
                request=row(many=True),
                responses=dict.fromkeys((200, 201), shapes.ref("Added")),
            ),
            "partial_update": operation(
                "update", f"Edit a {noun}", parameters=[IF_MATCH, ETAG], request=row, responses=row
            ),
        }
        if "destroy" in view.queries:
            operations["destroy"] = operation(
                "delete",
                f"Delete a {noun}",
                parameters=[IF_MATCH, view.queries["destroy"]],
                responses={204: None},
            )
        return extend_schema_view(**operations)(view)

    return decorate
