"""Plain data that explains a result: the lines of its working, and its plot."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Step:
    """One line of the working behind a result.

    Attributes:
        label: What the line finds, such as "Estimate".
        formula: The formula, in symbols.
        substituted: The same with the survey's numbers in it. It is empty where there is
            nothing to put in.
        value: What it comes to, rounded for reading.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1):

        >>> import estimators
        >>> result = estimators.ricker(marked=196, caught=90, recaptured=9)
        >>> [step] = [step for step in estimators.working(result) if step.label == "Estimate"]
        >>> step.substituted, step.value
        ('(196 + 1)(90 + 1) / (9 + 1)', '1,793')
    """

    label: str
    formula: str
    substituted: str
    value: str


@dataclass(frozen=True, slots=True)
class Series:
    """One set of values in a `Plot`.

    Attributes:
        label: Its name in the legend.
        kind: How to draw it: "points", "line" or "bars".
        x: Each value's place on the horizontal axis.
        y: The values. `None` is a gap.
        lower: The lower limit of each value, if the series has limits.
        upper: The upper limit of each value. A `None` among them is unbounded.

    Example:
        >>> import estimators
        >>> chart = estimators.plot(estimators.total_count(counts=[12, 85, 3]))
        >>> [(series.kind, series.x, series.y) for series in chart.series]
        [('bars', (1, 2, 3), (12, 85, 3))]
    """

    label: str
    kind: Literal["points", "line", "bars"]
    x: tuple[float, ...]
    y: tuple[float | None, ...]
    lower: tuple[float | None, ...] | None = None
    upper: tuple[float | None, ...] | None = None


@dataclass(frozen=True, slots=True)
class Plot:
    """A chart for the caller to draw.

    Attributes:
        title: The chart's heading.
        x_label: The name of the horizontal axis.
        y_label: The name of the vertical axis.
        series: Each `Series` to draw on those axes.
        caption: How to read the chart.

    Example:
        >>> import estimators
        >>> chart = estimators.plot(estimators.total_count(counts=[12, 85, 3]))
        >>> chart.x_label, chart.y_label
        ('Unit', 'Fish')
    """

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    caption: str = ""
