"""The rows of the two tables that have thousands of cells, too many for a template's loop."""

from collections.abc import Iterable
from html import escape

from django import template
from django.utils.safestring import SafeString
from django.utils.text import slugify

from surveys.forms.grid import Box
from surveys.models import Survey
from surveys.services.progress.daily_sheet import Row

register = template.Library()


@register.simple_tag
def sheet_rows(rows: Iterable[Row], survey: Survey, can_enter: bool) -> SafeString:
    lifts = f"{survey.get_absolute_url()}lifts/" if can_enter else ""
    return SafeString("\n".join(_sheet_row(row, lifts) for row in rows))


def _sheet_row(row: Row, lifts: str) -> str:
    heading, what = escape(row.when), escape(row.what)
    if what:
        what = f'<a href="{lifts}{row.lift_uuid}/">{what}</a>' if row.lift_uuid and lifts else what
        heading = f'<span class="when">{heading}</span> {what}'
    # The figures are numbers that we formatted, never a user's text.
    figures = "".join([f'<td class="edge">{"</td><td>".join(cells)}</td>' for cells in row.cells])
    return (
        f'<tr class="{row.kind}"><th scope="row" class="text">{heading}</th> {figures} '
        f'<td class="text edge notes">{escape("; ".join(row.notes))}</td></tr>'
    )


@register.filter
def grid_cells(boxes: Iterable[Box]) -> SafeString:
    return SafeString("".join(map(_grid_cell, boxes)))


def _grid_cell(box: Box) -> str:
    edge = ' class="edge"' if box.starts_section else ""
    fault = f' aria-invalid="true" aria-describedby="{slugify(box.name)}"' if box.error else ""
    return (
        f'<td{edge}><input name="{escape(box.name)}" value="{escape(box.text)}" '
        f'aria-label="{escape(box.label)}" inputmode="numeric" enterkeyhint="next" '
        f'autocomplete="off"{fault}></td>'
    )
