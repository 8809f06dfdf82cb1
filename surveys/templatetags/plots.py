"""`{% load plots %}`, then `{{ result|plot }}`."""

from django import template
from django.utils.safestring import SafeString

import estimators
from estimators import Plot, Result
from surveys.services.report.charts import as_figure

register = template.Library()


@register.filter
def plot(subject: Result | Plot | None) -> SafeString:
    """The chart of a result, or a chart made by hand, as a figure with its caption."""
    return as_figure(estimators.plot(subject) if isinstance(subject, Result) else subject or None)
