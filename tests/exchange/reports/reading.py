"""Reading a report's files back, as their recipient would."""

import io
import zipfile

from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report import build_document
from surveys.services.report.flat_tables import flat_tables


def document_of(data, **options):
    return build_document(estimate_survey(data), **options)


def rows_of(document, key):
    return flat_tables([document])[key].records()


def blocks_of(document, within, kind):
    [top] = [section for section in document.sections if section.key == within]
    return [block for section in top.walk() for block in section.blocks if block.kind == kind]


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(content):
    return " ".join(pdf_pages(content))


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def sheet_rows(content, name):
    headings, *rows = sheets(content)[name]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def workbook_xml(content, part):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return [book.read(name).decode() for name in book.namelist() if part in name]
