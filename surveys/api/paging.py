"""Pages that start at a row, never at a count, so that rows added or deleted shift none."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import F, QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from surveys.api.base import Query


class PageQuery(Query):
    cursor = serializers.RegexField(
        r"^[ab][0-9]{1,15}$",
        required=False,
        help_text="Comes in the `next` and `previous` links.",
        error_messages={"invalid": "Take the cursor from a `next` or `previous` link."},
    )
    page_size = serializers.IntegerField(min_value=1, max_value=1000, default=100)


class Page(NamedTuple):
    rows: list[Any]
    next: str | None
    previous: str | None

    def around(self, results: Any) -> dict[str, Any]:
        return {"next": self.next, "previous": self.previous, "results": results}


def paginate(tables: Sequence[QuerySet[Any]], request: Request, query: dict[str, Any]) -> Page:
    """Return the page that the query asks for, oldest first.

    Several tables are interleaved, by a position that no two rows share.
    """
    cursor, size = query.get("cursor", ""), query["page_size"]
    back, start = cursor.startswith("b"), int(cursor[1:] or 0)
    found: list[Any] = []
    for index, table in enumerate(tables):
        position = F("pk") * len(tables) + index if len(tables) > 1 else F("pk")
        bound = {"position__lt" if back else "position__gt": start}
        rows = table.annotate(position=position).filter(**bound)
        found += rows.order_by("-position" if back else "position")[: size + 1]
    found.sort(key=lambda row: row.position, reverse=back)
    more, page = len(found) > size, sorted(found[:size], key=lambda row: row.position)

    def link(cursor: str) -> str:
        return replace_query_param(request.build_absolute_uri(), "cursor", cursor)

    later, earlier = (True, more) if back else (more, bool(cursor))
    return Page(
        page,
        link(f"a{page[-1].position}") if page and later else None,
        link(f"b{page[0].position}") if page and earlier else None,
    )
