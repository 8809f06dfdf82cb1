"""Charts: `lay_out` turns an `estimators.Plot` into shapes, which any writer can draw."""

from surveys.services.report.charts.layout import lay_out
from surveys.services.report.charts.svg import as_figure, as_svg

__all__ = ["as_figure", "as_svg", "lay_out"]
