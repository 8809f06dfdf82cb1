"""A plot's shapes, drawn on the page."""

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable

from estimators import Plot
from surveys.exchange.reports.pdf.text import REGULAR, printable
from surveys.services.report.blocks import BarList
from surveys.services.report.charts import lay_out_chart
from surveys.services.report.charts.shapes import FONT_SIZE, Circle, Line, Polygon, Text

# In points, whatever the size of the chart.
_LETTERING = 7.8


class Chart(Flowable):
    def __init__(
        self, plot: Plot | BarList, width: float, *, shape: float, limits_key: bool
    ) -> None:
        """`shape` is the height of the data area as a share of the width."""
        super().__init__()
        self.scale = _LETTERING / FONT_SIZE
        across = width / self.scale
        self.drawing = lay_out_chart(plot, across, shape * min(across, 250), limits_key=limits_key)
        self.width, self.height = width, self.drawing.height * self.scale

    def draw(self) -> None:
        canvas = self.canv
        # The shapes measure down from the top, and a PDF up from the bottom.
        canvas.translate(0, self.height)
        canvas.scale(self.scale, self.scale)
        canvas.setLineJoin(1)
        canvas.setFont(REGULAR, FONT_SIZE)
        for shape in self.drawing.shapes:
            if isinstance(shape, Text):
                self._text(shape)
            elif isinstance(shape, Circle):
                canvas.setFillColor(HexColor(shape.fill))
                canvas.circle(shape.centre[0], -shape.centre[1], shape.radius, stroke=0, fill=1)
            else:
                self._outline(shape)

    def _text(self, shape: Text) -> None:
        canvas = self.canv
        canvas.setFillColor(HexColor(shape.colour))
        text = printable(shape.text)
        shift = {"start": 0, "middle": 0.5, "end": 1}[shape.anchor] * canvas.stringWidth(text)
        canvas.drawString(shape.at[0] - shift, -shape.at[1], text)

    def _outline(self, shape: Line | Polygon) -> None:
        canvas = self.canv
        path = canvas.beginPath()
        for index, (x, y) in enumerate(shape.points):
            (path.lineTo if index else path.moveTo)(x, -y)
        is_line = isinstance(shape, Line)
        if isinstance(shape, Line):
            colour, width, dashes = shape.colour, shape.width, shape.dashes
        else:
            colour, width, dashes = shape.outline, 1, ()
            path.close()
            canvas.setFillColor(HexColor(shape.fill))
        canvas.setStrokeColor(HexColor(colour))
        canvas.setLineWidth(width)
        canvas.setDash(list(dashes))
        canvas.drawPath(path, stroke=1, fill=int(not is_line))
