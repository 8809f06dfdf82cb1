"""Documents laid out on numbered pages, each of which says what it belongs to."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, groupby, islice, pairwise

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
    MARGIN,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    WIDTH,
    paragraph,
    printable,
)
from surveys.services.report.blocks import (
    Block,
    Document,
    Facts,
    Figure,
    Notice,
    Section,
    Sentence,
    Table,
    Working,
)
from surveys.services.report.formatting import SIMULATED, status_text

_MARGIN_SIZE = 7.5
# A table up to this tall is never split between pages.
_KEPT_WHOLE = 300
_bookmarks = count()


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
        self.drawString(PAGE_WIDTH - MARGIN - 14, 32, str(pages))
        self.endForm()
        super().save()


class _Layout(BaseDocTemplate):
    """Makes each part just before it is laid out. All at once, a large report takes 200 MB."""

    def lay_out(self, story: Iterator[Flowable]) -> None:
        self._story, self._next = story, list(islice(story, 1))
        self.build(self._next, canvasmaker=_Pages)

    def filterFlowables(self, flowables: list[Flowable]) -> None:
        if len(self._next) < 2:
            self._next += islice(self._story, 2)


def write_pdf(documents: Sequence[Document]) -> bytes:
    content = io.BytesIO()
    layout = _Layout(
        content,
        pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
        pageTemplates=[_template(str(i), document) for i, document in enumerate(documents)],
        title=printable(documents[0].title) if len(documents) == 1 else "Survey reports",
        subject="Fish population survey report",
        author=", ".join(sorted({d.approval.by for d in documents if d.approval})),
        creator=documents[0].software,
        initialFontName=text.REGULAR,
        lang="en",
    )
    layout.lay_out(_story(documents))
    return content.getvalue()


def _story(documents: Sequence[Document]) -> Iterator[Flowable]:
    for index, document in enumerate(documents):
        if index:
            yield from (NextPageTemplate(str(index)), PageBreak())
        yield from _headings_kept(_document(document))


def _template(name: str, document: Document) -> PageTemplate:
    approval = document.approval
    mark = f"Approved, revision {approval.revision}" if approval else "Draft"
    mark += " · Simulated data" if document.simulated else ""

    def margins(canvas: Canvas, layout: BaseDocTemplate) -> None:
        top, right = PAGE_HEIGHT - 38, PAGE_WIDTH - MARGIN
        canvas.saveState()
        canvas.setFillColor(text.MUTED)
        canvas.setFont(text.BOLD, _MARGIN_SIZE)
        canvas.drawRightString(right, top, mark)
        canvas.setFont(text.REGULAR, _MARGIN_SIZE)
        canvas.drawString(MARGIN, top, _shortened(document.title, WIDTH - 170))
        footer = f"{document.software} · {status_text(document)}"
        canvas.drawString(MARGIN, 32, _shortened(footer, WIDTH - 80))
        canvas.drawRightString(right - 14, 32, f"Page {canvas.getPageNumber()} of ")
        canvas.doForm("pages")
        canvas.restoreState()

    frame = Frame(MARGIN, MARGIN, WIDTH, PAGE_HEIGHT - 2 * MARGIN, 0, 0, 0, 0)
    return PageTemplate(name, [frame], onPage=margins)


def _shortened(line: str, room: float) -> str:
    line = printable(line)
    while stringWidth(line, text.REGULAR, _MARGIN_SIZE) > room:
        line = f"{line[:-2]}…"
    return line


def _document(document: Document) -> Iterator[Flowable]:
    yield _Bookmark(document.title, 0)
    yield paragraph("Fish population survey report", text.SMALL)
    yield paragraph(document.place, text.TITLE)
    yield paragraph(document.survey, text.SUBTITLE)
    yield paragraph("", text.BODY, lead=f"{status_text(document)}.")
    if document.simulated:
        yield paragraph("", text.BODY, lead=SIMULATED)
    for section in document.sections:
        yield from _section(section, 0, several=len(document.species) > 1)


def _section(section: Section, depth: int, *, several: bool) -> Iterator[Flowable]:
    # A page may be read alone, so each table and plot says whose it is.
    named = ", ".join(filter(None, (section.species, section.stratum)))
    scope = f" ({named})" if named and (several or section.folded) else ""
    if section.title:
        if depth < 2:
            yield _Bookmark(section.title, depth + 1)
        yield paragraph(section.title, text.HEADINGS[min(depth, 2)])
    for are_figures, run in groupby(section.blocks, lambda block: isinstance(block, Figure)):
        if are_figures:
            figures = [block for block in run if isinstance(block, Figure)]
            yield from (
                tables.figures(figures[i : i + 2], scope) for i in range(0, len(figures), 2)
            )
        else:
            for block in run:
                yield from _block(block, scope)
    for part in section.sections:
        yield from _section(part, depth + 1, several=several)


def _block(block: Block, scope: str) -> Iterator[Flowable]:
    match block:
        case Table():
            yield from tables.table(block, scope)
        case Sentence():
            yield paragraph(block.text, text.BODY, lead=block.lead and f"{block.lead}:")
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
            *headings, first = (f.wrap(WIDTH, PAGE_HEIGHT)[1] + f.getSpaceBefore() for f in waiting)
            if isinstance(following, Paragraph) and following.style is text.NOTE:
                first += following.wrap(WIDTH, PAGE_HEIGHT)[1] + 3
            needed = first if first <= _KEPT_WHOLE else 90
            yield CondPageBreak(sum(headings) + 4 * len(waiting) + needed)
            yield from waiting
            waiting = []
    yield from waiting
