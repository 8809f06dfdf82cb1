import io
import zipfile

import pytest
import xlsxwriter

from surveys.exchange.catch_file.base import limits

ROWS = "date,species\n" + "2021-04-23,Cisco\n" * 5


def workbook(stray=None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "species"])
        sheet.write_row(1, 0, ["2021-04-23", "Cisco"])
        if stray:
            sheet.write(stray, 1)
    return content.getvalue()


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MOST_BYTES", ROWS, "over 4 bytes"),
        ("MOST_ROWS", ROWS, "over 4 rows"),
        ("MOST_COLUMNS", "date,species,a,b,e\n2021-04-23,Cisco", "over 4 columns"),
        ("MOST_UNPACKED_BYTES", workbook(), "when unpacked"),
    ],
    ids=["bytes", "rows", "columns", "unpacked"],
)
def test_a_file_past_a_limit_is_refused(refusal, monkeypatch, limit, content, words):
    monkeypatch.setattr(limits, limit, 4)
    assert words in str(refusal(content))


def test_a_file_at_the_limit_is_read(survey, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 5)
    assert len(survey(ROWS).fish) == 5


@pytest.mark.parametrize("cell", ["XFD1048576", "CZ1000000"])
def test_a_stray_cell_far_from_the_table_is_refused_before_the_sheet_is_loaded(refusal, cell):
    assert "stray cells" in str(refusal(workbook(cell)))


def test_a_small_sheet_that_only_declares_a_huge_range_is_read(survey):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook())) as old, zipfile.ZipFile(content, "w") as new:
        assert b'"A1:B2"' in old.read("xl/worksheets/sheet1.xml")
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"A1:B2"', b'"A1:XFD1048576"'))
    assert len(survey(content.getvalue()).fish) == 1


def test_frequencies_that_would_make_too_many_rows_are_refused(refusal):
    assert "too large" in str(refusal("11 9000000;", species="Cisco", year=2020))


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_very_long_cell_is_called_too_long(refusal, quote):
    content = f"date,species,notes\n2021-04-23,Cisco,{quote}{'x' * 200_000}{quote}\n"
    assert str(refusal(content)).startswith("Line 2: A cell is too long")


def test_a_quote_left_open_in_a_long_file_is_not_called_a_long_cell(refusal):
    assert "quotation mark" in str(refusal(ROWS + '2021-04-23,"Cisco\n' + ROWS * 2000))
