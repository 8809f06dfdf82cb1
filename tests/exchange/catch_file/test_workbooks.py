"""Workbooks that are small on disk and would be vast in memory, in each format that is read."""

import io
import re
import zipfile

import pytest
import python_calamine
import xlsxwriter

from surveys.exchange.catch_file.base.problems import BadFile
from surveys.exchange.catch_file.files.excel import Workbook

TABLE = {(0, 0): "date", (0, 1): "species", (1, 0): "2021-04-23", (1, 1): "Cisco"}


def fill(add_sheet, sheets):
    for number, cells in enumerate(sheets, 1):
        sheet = add_sheet(f"Day {number}")
        for (row, column), value in cells.items():
            sheet.write(row, column, value)


def xlsx(*sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        fill(book.add_worksheet, sheets)
    return content.getvalue()


def xlsx_without_addresses(*sheets):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx(*sheets))) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<c r="\w+"', b"<c", old.read(name)))
    return content.getvalue()


def xls(*sheets):
    import xlwt

    content, book = io.BytesIO(), xlwt.Workbook()
    fill(book.add_sheet, sheets)
    book.save(content)
    return content.getvalue()


def ods(*sheets):
    """With runs of empty rows and cells, the last to the sheet's end, as LibreOffice writes."""

    def gap(count):
        return f'<table:table-cell table:number-columns-repeated="{count}"/>' * (count > 0)

    def empty_rows(count):
        start = f'<table:table-row table:number-rows-repeated="{count}">'
        return f"{start}{gap(1024)}</table:table-row>" * (count > 0)

    xml = ""
    for number, cells in enumerate(sheets, 1):
        xml += f'<table:table table:name="Day {number}">'
        next_row = 0
        for row in sorted({row for row, _ in cells}):
            xml += empty_rows(row - next_row) + "<table:table-row>"
            next_row, next_column = row + 1, 0
            for column in sorted(column for at, column in cells if at == row):
                xml += gap(column - next_column) + '<table:table-cell office:value-type="string">'
                xml += f"<text:p>{cells[row, column]}</text:p></table:table-cell>"
                next_column = column + 1
            xml += gap(1024 - next_column) + "</table:table-row>"
        xml += empty_rows(2**20 - next_row) + "</table:table>"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{xml}</office:spreadsheet>")
    return content.getvalue()


@pytest.fixture
def nothing_is_loaded(monkeypatch):
    class Unloadable:
        sheet_names = ["Day 1"]

        @classmethod
        def from_filelike(cls, file):
            assert b"xl/workbook.xml" in file.getvalue(), "Other formats load as they open."
            return cls()

    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Unloadable)


@pytest.mark.usefixtures("nothing_is_loaded")
@pytest.mark.parametrize(
    ("save", "strays", "said"),
    [
        (xlsx, [(1048575, 27)], "“Day 1” is nearly empty, yet reaches row 1,048,576 and column AB"),
        (xlsx, [(1048575, 0), (0, 27)], "row 1,048,576 and column AB"),
        (xlsx_without_addresses, [(1048575, n) for n in range(28)], "1,048,576 and column AB"),
        (ods, [(1048575, 27)], "“Day 1” is nearly empty, yet reaches row 1,048,576 and column AB"),
        (xls, [(65535, 255)], "row 65,536 and column IV"),
        (xls, [(65535, 254), (65535, 255)], "row 65,536 and column IV"),
    ],
)
def test_a_far_stray_cell_is_refused_before_the_sheet_is_loaded(refusal, save, strays, said):
    assert said in str(refusal(save(TABLE | dict.fromkeys(strays, 1))))


@pytest.mark.parametrize("save", [xls, ods])
def test_sheets_that_load_together_share_the_limit(save):
    with pytest.raises(BadFile, match="stray cells"):
        Workbook(save(*[{(0, 0): 1, (9999, 99): 1}] * 4))


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_cells_keep_their_rows_and_columns(save):
    book = Workbook(save({(2, 1): "a", (2, 2): "b", (50_000, 2): 0}))
    assert list(book.lines("Day 1")) == [(3, ["", "a", "b"]), (50_001, ["", "", "0"])]


def test_a_stray_cell_in_a_sheet_that_is_not_read_does_no_harm(survey):
    assert len(survey(xlsx({(0, 0): 1, (1048575, 27): 1}, TABLE), sheet="Day 2").fish) == 1


def test_a_very_long_cell_is_called_too_long(refusal):
    content = ods(TABLE | {(0, 2): "notes", (1, 2): "x" * 200_000})
    assert "A cell is too long" in str(refusal(content))


@pytest.mark.parametrize("save", [xlsx, xls, ods])
@pytest.mark.parametrize("kept", [10, 520, -300])
def test_a_workbook_that_was_cut_short_is_refused(refusal, save, kept):
    assert "not a workbook that can be read" in str(refusal(save(TABLE)[:kept]))
