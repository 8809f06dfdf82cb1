"""Fonts and paragraphs. All text passes through `paragraph` or `printable`."""

import re
import unicodedata
from html import escape
from pathlib import Path
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

# Of the text, on either paper, so that both break their lines alike.
WIDTH = 504
INK, MUTED, GREEN = HexColor("#16211f"), HexColor("#4a5754"), HexColor("#17423f")
RULE, WASH = HexColor("#d9d4c1"), HexColor("#f4f1e6")

# The PDF's built-in fonts lack Greek, subscripts and most accents.
REGULAR, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
for _name in (REGULAR, BOLD):
    pdfmetrics.registerFont(TTFont(_name, Path(__file__).parent / "fonts" / f"{_name}.ttf"))
pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD)


def _style(size: float, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    settings: dict[str, Any] = {
        "fontName": font,
        "fontSize": size,
        "leading": size * 1.3,
        "textColor": INK,
    }
    return ParagraphStyle("", **settings | more)


TITLE = _style(20, BOLD, textColor=GREEN)
SUBTITLE = _style(13, spaceAfter=6)
HEADINGS = (
    _style(14, BOLD, textColor=GREEN, spaceBefore=14, spaceAfter=2),
    _style(11.5, BOLD, spaceBefore=11, spaceAfter=2),
    _style(10, BOLD, spaceBefore=9, spaceAfter=2),
)
BODY = _style(9, spaceBefore=3, spaceAfter=3)
PROSE = _style(10, leading=14, spaceBefore=4, spaceAfter=4, rightIndent=40)
AGENCY = _style(11, BOLD, textColor=MUTED, spaceAfter=2)
CHART_TITLE = _style(9, BOLD, spaceAfter=3)
FINDING = _style(8.5, spaceBefore=2)
CAPTION = _style(9, BOLD, textColor=MUTED, spaceBefore=8, spaceAfter=3)
SMALL = _style(7.5, textColor=MUTED, spaceBefore=3, spaceAfter=3)
NOTE = _style(7.5, textColor=MUTED, spaceBefore=3, spaceAfter=4)
CELL = _style(8)
LABEL = _style(8, textColor=MUTED)
STRONG_CELL = _style(8, BOLD)
HEAD_LEFT = _style(7.5, BOLD)
HEAD_RIGHT = _style(7.5, BOLD, alignment=2)


def printable(text: str) -> str:
    """On one line, with accents joined to their letters."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", unicodedata.normalize("NFC", text))


def paragraph(text: str, style: ParagraphStyle, *, lead: str = "", end: str = "") -> Paragraph:
    """`lead` and `end` are bold. ReportLab reads tags in a paragraph, so all is escaped."""
    parts = [f"<b>{_escaped(lead)}</b>" if lead else "", _escaped(text)]
    parts.append(f"<b>{_escaped(end)}</b>" if end else "")
    return Paragraph(" ".join(filter(None, parts)), style)


def _escaped(text: str) -> str:
    return "<br/>".join(escape(printable(line), quote=False) for line in text.splitlines())
