"""`{% load plots %}`, then `{{ result|plot }}`."""

from django import template
from django.utils.safestring import SafeString

import estimators
from estimators import Plot, Result
from surveys.services.report.blocks import BarList
from surveys.services.report.charts import as_figure, as_svg, lay_out_chart

register = template.Library()


@register.filter
def plot(subject: Result | Plot | None) -> SafeString:
    """The chart of a result, or a chart made by hand, as a figure with its caption."""
    return as_figure(estimators.plot(subject) if isinstance(subject, Result) else subject or None)


@register.filter
def brief_chart(chart: Plot | BarList) -> SafeString:
    """The chart alone, for the brief, which sets its title above it."""
    return as_svg(lay_out_chart(chart, 320, 140, limits_key=False))
