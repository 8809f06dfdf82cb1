"""Charts: `lay_out_chart` turns an `estimators.Plot` into shapes that any writer can draw."""

from surveys.services.report.charts.layout import lay_out_chart
from surveys.services.report.charts.svg import as_figure, as_svg

__all__ = ["as_figure", "as_svg", "lay_out_chart"]
