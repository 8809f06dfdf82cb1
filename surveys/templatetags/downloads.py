"""`{% load downloads %}`: the links to a table's CSV and JSON."""

from django import template
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from surveys.models import Record

register = template.Library()


@register.simple_tag
def download_links(
    route: str, title: str, owner: Record | None = None, /, *parts: str, **query: object
) -> SafeString:
    """`owner` is the survey or the water that the route names, and `parts` follow it there."""
    which = [owner.uuid, *parts] if owner else []
    query = {name: value for name, value in query.items() if value}
    links = (
        (reverse(route, args=[*which, kind.lower()], query=query), title, kind)
        for kind in ("CSV", "JSON")
    )
    anchors = format_html_join("", '<a href="{0}" aria-label="{1} as {2}">{2}</a>', links)
    return format_html('<span class="twins screen-only">{}</span>', anchors)
