"""Documents laid out on numbered pages, each of which says what it belongs to."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, groupby, islice, pairwise
from typing import NamedTuple

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    NextPageTemplate,
    PageBreak,
    PageTemplate,
    Paragraph,
)

from surveys.exchange.reports.pdf import tables, text
from surveys.exchange.reports.pdf.text import (
    WIDTH,
    paragraph,
    printable,
)
from surveys.models.agency import Paper
from surveys.services.report.blocks import (
    Block,
    Document,
    Facts,
    Figure,
    Notice,
    Prose,
    Section,
    Sentence,
    Table,
    Working,
)
from surveys.services.report.formatting import SIMULATED, status_text

_PAPERS: dict[str, tuple[float, float]] = {Paper.LETTER: LETTER, Paper.A4: A4}
_MARGIN, _FOOT = 54, 32
_UNLIMITED = 10_000
_PLOT_SHAPES = (0.55, 0.45, 0.36, 0.28)
_MARGIN_SIZE = 7.5
# A table up to this tall is never split between pages.
_KEPT_WHOLE = 300
_bookmarks = count()


class _Place(NamedTuple):
    """Where in the PDF a section stands. `level` is that of its top section's bookmark."""

    level: int
    in_brief: bool = False
    names_species: bool = False
    shape: float = _PLOT_SHAPES[1]


_IN_BRIEF = _Place(level=1, in_brief=True)


class _Bookmark(Flowable):
    def __init__(self, title: str, level: int) -> None:
        super().__init__()
        self.title, self.level = printable(title), level

    def draw(self) -> None:
        key = str(next(_bookmarks))
        self.canv.bookmarkHorizontal(key, 0, 0)
        self.canv.addOutlineEntry(self.title, key, self.level, closed=self.level > 0)


class _Pages(Canvas):
    """The number of pages is known last, so each page refers to a form that holds it."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        self.beginForm("pages")
        self.setFont(text.REGULAR, _MARGIN_SIZE)
        self.setFillColor(text.MUTED)
        self.drawString(0, _FOOT, str(pages))
        self.endForm()
        self.showOutline()
        super().save()


class _Layout(BaseDocTemplate):
    """Makes each part just before it is laid out. All at once, a large report takes 200 MB."""

    def lay_out(self, story: Iterator[Flowable]) -> None:
        self._story, self._next = story, list(islice(story, 1))
        self.build(self._next, canvasmaker=_Pages)

    def filterFlowables(self, flowables: list[Flowable]) -> None:
        if len(self._next) < 2:
            self._next += islice(self._story, 2)


def write_pdf(
    documents: Sequence[Document], *, brief: bool = False, paper: str = Paper.LETTER
) -> bytes:
    content, size = io.BytesIO(), _PAPERS[paper]
    authors = {d.agency or (d.approval.by if d.approval else "") for d in documents}
    layout = _Layout(
        content,
        pagesize=size,
        pageTemplates=[_template(str(i), document, size) for i, document in enumerate(documents)],
        title=printable(documents[0].title) if len(documents) == 1 else "Survey reports",
        subject="Fish population survey report",
        author=printable(", ".join(sorted(authors - {""}))),
        creator=documents[0].software,
        initialFontName=text.REGULAR,
        lang="en",
    )
    layout.lay_out(_story(documents, size[1] - 2 * _MARGIN, brief=brief))
    return content.getvalue()


def _story(documents: Sequence[Document], room: float, *, brief: bool) -> Iterator[Flowable]:
    for index, document in enumerate(documents):
        if index:
            yield from (NextPageTemplate(str(index)), PageBreak())
        yield from _brief(document, room)
        if document.appendix and not brief:
            yield PageBreak()
            yield from _headings_kept(_appendix(document))


def _template(name: str, document: Document, size: tuple[float, float]) -> PageTemplate:
    mark = f"Revision {document.revision}" if document.approval else "Draft"
    mark += " · Simulated data" if document.simulated else ""
    left = (size[0] - WIDTH) / 2
    top, right = size[1] - 38, left + WIDTH

    def margins(canvas: Canvas, layout: BaseDocTemplate) -> None:
        canvas.saveState()
        canvas.setFillColor(text.MUTED)
        canvas.setFont(text.BOLD, _MARGIN_SIZE)
        canvas.drawRightString(right, top, mark)
        canvas.setFont(text.REGULAR, _MARGIN_SIZE)
        canvas.drawString(left, top, _shortened(document.title, WIDTH - 170))
        footer = " · ".join(filter(None, (document.software, document.agency)))
        canvas.drawString(left, _FOOT, _shortened(footer, WIDTH - 80))
        canvas.drawRightString(right - 14, _FOOT, f"Page {canvas.getPageNumber()} of ")
        canvas.translate(right - 14, 0)
        canvas.doForm("pages")
        canvas.restoreState()

    frame = Frame(left, _MARGIN, WIDTH, size[1] - 2 * _MARGIN, 0, 0, 0, 0)
    return PageTemplate(name, [frame], onPage=margins)


def _shortened(line: str, room: float) -> str:
    line = printable(line)
    while stringWidth(line, text.REGULAR, _MARGIN_SIZE) > room:
        line = f"{line[:-2]}…"
    return line


def _brief(document: Document, room: float) -> Iterator[Flowable]:
    yield _Bookmark(document.title, 0)
    if document.agency:
        yield paragraph(document.agency, text.AGENCY)
    yield paragraph(document.place, text.TITLE)
    yield paragraph(f"Fish survey report: {document.survey}", text.SUBTITLE)
    yield paragraph(
        SIMULATED if document.simulated else "", text.BODY, lead=f"{status_text(document)}."
    )
    summary, *rest = document.brief
    yield from _headings_kept(_section(summary, 0, _IN_BRIEF))
    # Each species, and then the biologist's words, start a page unless they fit on this one.
    pages = [[species] for section in rest for species in section.sections]
    for sections in (*pages, [section for section in rest if section.blocks]):
        page, height = _fit_to_page(sections, room)
        if page:
            yield CondPageBreak(min(height, room - 1))
            yield from page if height <= room else _headings_kept(page)


def _fit_to_page(sections: list[Section], room: float) -> tuple[list[Flowable], float]:
    """Return the sections with the tallest plots that let them fit, and their height."""
    for shape in _PLOT_SHAPES:
        place = _IN_BRIEF._replace(shape=shape)
        page = [part for section in sections for part in _section(section, 0, place)]
        if (height := sum(map(_height, page))) <= room:
            break
    return page, height


def _appendix(document: Document) -> Iterator[Flowable]:
    yield _Bookmark("Appendix", 1)
    yield paragraph("Appendix", text.TITLE)
    for section in document.appendix:
        yield from _section(section, 0, _Place(level=2, names_species=len(document.species) > 1))


def _section(section: Section, depth: int, place: _Place) -> Iterator[Flowable]:
    # A page may be read alone, so each table and plot says whose it is.
    named = ", ".join(filter(None, (section.species, section.stratum)))
    scope = f" ({named})" if named and (place.names_species or section.folded) else ""
    # A stratum's working has its name in its caption.
    if section.title and not (section.folded and section.stratum):
        if depth < 2:
            yield _Bookmark(section.title, place.level + depth)
        yield paragraph(section.title, text.HEADINGS[min(depth, 2)])
    for are_figures, run in groupby(section.blocks, lambda block: isinstance(block, Figure)):
        if are_figures:
            figures = [block for block in run if isinstance(block, Figure)]
            columns = 1 if section.key == "summary" else 2 if len(figures) in (1, 2, 4) else 3
            for start in range(0, len(figures), columns):
                row = figures[start : start + columns]
                yield tables.figures(
                    row, columns, scope, shape=place.shape, in_brief=place.in_brief
                )
        else:
            for block in run:
                yield from _block(block, scope)
    for part in section.sections:
        yield from _section(part, depth + 1, place)


def _height(flowable: Flowable) -> float:
    return (
        flowable.wrap(WIDTH, _UNLIMITED)[1] + flowable.getSpaceBefore() + flowable.getSpaceAfter()
    )


def _block(block: Block, scope: str) -> Iterator[Flowable]:
    match block:
        case Table():
            yield from tables.table(block, scope)
        case Sentence():
            yield paragraph(block.text, text.BODY, lead=block.lead and f"{block.lead}:")
        case Prose():
            yield paragraph(block.text, text.PROSE)
        case Facts():
            yield tables.facts(block)
        case Notice():
            yield tables.notice(block)
        case Working() if not block.aside:
            yield from tables.working(block, scope)


def _headings_kept(story: Iterable[Flowable]) -> Iterator[Flowable]:
    """Start a new page rather than strand headings or cut a short table.

    ReportLab's own `keepWithNext` would move a long table whole, and leave a page half empty.
    """
    waiting: list[Flowable] = []
    for flowable, following in pairwise(chain(story, [None])):
        assert flowable is not None
        waiting.append(flowable)
        is_heading = isinstance(flowable, Paragraph) and (
            flowable.style in (*text.HEADINGS, text.CAPTION)
        )
        if not is_heading and not isinstance(flowable, _Bookmark):
            *headings, first = map(_height, waiting)
            if isinstance(following, Paragraph) and following.style is text.NOTE:
                first += _height(following)
            needed = first if first <= _KEPT_WHOLE else 90
            yield CondPageBreak(sum(headings) + needed)
            yield from waiting
            waiting = []
    yield from waiting
