"""A drawing as inline SVG. Presentation attributes only: the site forbids inline styles."""

from html import escape

from django.utils.html import format_html
from django.utils.safestring import SafeString

from estimators import Plot
from surveys.services.report.charts.layout import lay_out_chart
from surveys.services.report.charts.shapes import FONT_SIZE, Circle, Drawing, Polygon, Shape, Text


def as_figure(plot: Plot | None) -> SafeString:
    """The chart with its title and caption, or nothing if there is no chart."""
    if plot is None:
        return SafeString("")
    return format_html(
        '<figure class="plot">{}<figcaption><b>{}.</b> {}</figcaption></figure>',
        as_svg(lay_out_chart(plot)),
        plot.title,
        plot.caption,
    )


def as_svg(drawing: Drawing) -> SafeString:
    return SafeString(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {drawing.width:g} '
        f'{drawing.height:g}" role="img" aria-label="{escape(drawing.description)}" '
        f'font-size="{FONT_SIZE}" stroke-linejoin="round">'
        f"{''.join(map(_element, drawing.shapes))}</svg>"
    )


def _element(shape: Shape) -> str:
    if isinstance(shape, Text):
        return (
            f'<text x="{shape.at[0]:.1f}" y="{shape.at[1]:.1f}" fill="{shape.colour}" '
            f'text-anchor="{shape.anchor}">{escape(shape.text)}</text>'
        )
    if isinstance(shape, Circle):
        x, y = shape.centre
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{shape.radius}" fill="{shape.fill}"/>'
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
    if isinstance(shape, Polygon):
        return f'<polygon points="{points}" fill="{shape.fill}" stroke="{shape.outline}"/>'
    dashes = f' stroke-dasharray="{" ".join(map(str, shape.dashes))}"' if shape.dashes else ""
    return (
        f'<polyline points="{points}" fill="none" stroke="{shape.colour}" '
        f'stroke-width="{shape.width}"{dashes}/>'
    )
