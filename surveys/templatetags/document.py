"""`{% load document %}`: the parts of a report that a template loop would draw too slowly."""

from collections.abc import Iterable
from html import escape
from itertools import groupby

from django import template
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from surveys.models import Survey
from surveys.models.agency import Paper
from surveys.services.report.blocks import Block, Document, Notice, Table, Working
from surveys.services.report.formatting import (
    ShownColumn,
    cell_text,
    shown_columns,
    shown_note,
    status_text,
)
from surveys.services.setup.agency import agency_settings

register = template.Library()
register.filter(status_text)
register.filter(shown_note)

MOST_IN_HEADLINE = 6
# A column's heading links to this entry of the glossary.
_TERMS = {"Stratum": "stratum", "Estimate": "estimate", "Minimum": "minimum", "SE": "se"}
_TERMS |= {"Catch per effort": "cpe"} | {letter: letter.lower() for letter in "MURC"}


@register.filter
def group_by_kind(blocks: Iterable[Block]) -> list[tuple[str, list[Block]]]:
    """Neighbouring blocks of one kind, which share a list or a row of plots."""
    return [(kind, list(run)) for kind, run in groupby(blocks, lambda block: block.kind)]


@register.filter
def headline(document: Document) -> list[tuple[str, str]]:
    """Return the first few species with their estimates, marked if the summary has a warning."""
    blocks = document.sections[0].blocks
    tables = (block for block in blocks if isinstance(block, Table))
    rows = next((t.records() for t in tables if t.key in ("overview", "totals")), [])
    is_doubted = any(isinstance(b, Notice) and b.severity != "note" for b in blocks)
    return [
        (str(row["species"]), f"{cell_text(row['estimate'], 'whole')}{' △' * is_doubted}")
        for row in [row for row in rows if row.get("estimate") is not None][:MOST_IN_HEADLINE]
    ]


@register.filter
def table_rows(table: Table) -> SafeString:
    columns = list(shown_columns(table))
    classes = [_css(column) for column in columns]
    headings = (
        f'<th scope="col"{css}>{_heading(column.heading)}</th>'
        for column, css in zip(columns, classes, strict=True)
    )
    html = [f"<thead><tr>{''.join(headings)}</tr></thead><tbody>"]
    for index, (first, *rest) in enumerate(zip(*(c.cells for c in columns), strict=True)):
        html.append('<tr class="strong">' if index in table.strong else "<tr>")
        html.append(f'<th scope="row"{classes[0]}>{escape(first)}</th>')
        html += (f"<td{css}>{escape(c)}</td>" for c, css in zip(rest, classes[1:], strict=True))
        html.append("</tr>")
    return SafeString(f"{''.join(html)}</tbody>")


@register.filter
def working_steps(working: Working) -> SafeString:
    return SafeString(
        "".join(
            f'<dt>{escape(step.label)}</dt><dd><span class="formula">{escape(step.formula)}</span> '
            f"{escape(step.substituted)} <b>{'→ ' if step.substituted else ''}"
            f"{escape(step.value)}</b></dd>"
            for step in working.steps
        )
    )


@register.simple_tag
def report_table_links(
    survey: Survey, table: Table, species: str, revision: int | str
) -> SafeString:
    query = {name: v for name, v in {"species": species, "revision": revision}.items() if v}
    links = (
        (reverse("report-table", args=[survey.uuid, table.key, kind.lower()], query=query), kind)
        for kind in ("CSV", "JSON")
    )
    html = '<a href="{0}" aria-label="{2} as {1}">{1}</a>'
    return format_html_join("", html, ((*link, table.title) for link in links))


@register.simple_tag
def other_paper() -> Paper:
    """The paper that the agency does not usually print on."""
    usual = agency_settings().paper
    return next(paper for paper in Paper if paper != usual)


def _css(column: ShownColumn) -> str:
    if column.format == "prose":
        return ' class="text prose"'
    return ' class="text"' if column.is_text else ""


def _heading(heading: str) -> str:
    term = "limits" if heading.lower().endswith("limits") else _TERMS.get(heading)
    text = escape(heading)
    return f'<a class="term" href="/glossary/#{term}">{text}</a>' if term else text
