"""All that a writer must be able to draw. The origin is the top left corner."""

from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]
FONT_SIZE = 12
INK, MUTED, GRID, PAPER = "#16211f", "#4a5754", "#e2ddcc", "#ffffff"
GREEN, BAR_FILL = "#17423f", "#a9c9c2"
# One vast limit would flatten everything else, so past this many times the largest it runs off.
TALLEST_LIMIT = 4


@dataclass(frozen=True, slots=True)
class Line:
    points: tuple[Point, ...]
    colour: str
    width: float = 1
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Polygon:
    points: tuple[Point, ...]
    fill: str
    outline: str


@dataclass(frozen=True, slots=True)
class Circle:
    centre: Point
    radius: float
    fill: str


@dataclass(frozen=True, slots=True)
class Text:
    """Text in `FONT_SIZE`, anchored on its baseline."""

    at: Point
    text: str
    colour: str
    anchor: Literal["start", "middle", "end"] = "start"


Shape = Line | Polygon | Circle | Text


@dataclass(frozen=True, slots=True)
class Drawing:
    """Shapes in painting order, and the same data in words."""

    width: float
    height: float
    shapes: tuple[Shape, ...]
    description: str


def text_width(text: str) -> float:
    """A generous guess, as the reader's font is not known."""
    return FONT_SIZE * sum(0.34 if letter in " ,.:;()iljtfr" else 0.63 for letter in text)
