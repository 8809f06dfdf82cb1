"""Filters that every template has."""

from collections.abc import Iterable

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

import estimators
from surveys.services.survey_data import formatting

register = template.Library()
for _filter in (
    formatting.whole,
    formatting.limits_text,
    formatting.estimate_text,
    formatting.percent,
    formatting.effort_text,
    formatting.method_title,
):
    register.filter(_filter)
register.filter("working", estimators.working)


@register.filter
def plain(number: float | None) -> str:
    return "" if number is None else f"{number:,.10g}"


@register.simple_tag
def term(word: str, anchor: str = "") -> SafeString:
    """A statistical word, linked to its plain explanation."""
    return format_html('<a class="term" href="/glossary/#{}">{}</a>', anchor or word.lower(), word)


@register.filter
def options(values: Iterable[object]) -> SafeString:
    return format_html_join("", '<option value="{}"></option>', ((value,) for value in values))
