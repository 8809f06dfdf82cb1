"""Expected figures: Schneider 1998, Example 8.1; Lockwood and Schneider 2000, 7.3 and 7.4."""

import csv
import datetime as dt
import io
import subprocess
import sys
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command

from surveys import __version__
from surveys.exchange.reports.excel import write_workbook
from surveys.exchange.reports.formats import file_name, table_csv
from surveys.exchange.reports.pdf import write_pdf
from surveys.services.report.blocks import Column, Section, Table
from tests.conftest import EXAMPLES
from tests.exchange.reports.reading import (
    document_of,
    pdf_pages,
    pdf_text,
    sheet_rows,
    workbook_xml,
)
from tests.services.report import samples
from tests.services.report.samples import jewett_data

REMOVALS = EXAMPLES / "stream-removal.csv"


def named(text):
    """Jewett Lake with this text wherever a user's can go."""
    data = jewett_data(site=text, name=text, notes=text)
    for lift in data.lifts:
        object.__setattr__(lift, "gear", text)
    fish = [row._replace(group=row.group._replace(species=text)) for row in data.fish]
    return document_of(replace(data, fish=fish, groups=[fish[0].group]))


def estimate(*arguments, stdout):
    call_command("estimate", *map(str, arguments), stdout=stdout, stderr=io.StringIO())


def test_the_pdf_opens_with_the_summary_and_goes_on_in_order():
    pages = pdf_pages(write_pdf([document_of(jewett_data())]))
    for words in ("1,793 (990 to 3,585)", "21 Sep 1998 to 7 Oct 1998", "RTN, STN, ES"):
        assert words in pages[0]
    text = " ".join(pages)
    parts = ("Summary", "Tables", "Plots", "Methods side by side", "assume", "Warnings and notes")
    assert sorted(parts, key=text.index) == list(parts)
    assert "N = ΣCM² / ΣRM" in text
    assert "1,611 1,318 to 2,070" in text


def test_every_page_has_its_number_the_version_and_the_standing_of_the_figures():
    pages = pdf_pages(write_pdf([document_of(jewett_data(simulated=True))]))
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert f"fishtally {__version__}" in page
        assert "Draft · Simulated data" in page


@pytest.mark.parametrize(
    "text", ["Lac Saint-Éloi, Żółć Λίμνη", "<b>A</i> &amp; <img src='absent.png'/> <unclosed"]
)
def test_a_users_text_is_printed_as_it_was_typed(text):
    assert f"{text}, 6 in: 1,793" in pdf_text(write_pdf([named(text)]))


def test_notes_longer_than_a_page_run_on_to_the_next():
    text = pdf_text(write_pdf([document_of(jewett_data(notes="A long day.\n" * 150 + "The end."))]))
    assert text.count("A long day.") == 150


def test_a_table_wider_than_the_page_is_continued():
    columns = [Column(f"c{n}", f"Age {n}") for n in range(30)]
    table = Table("wide", "Wide", columns, [[1000 + n for n in range(30)]])
    document = replace(document_of(jewett_data()), sections=[Section("summary", "S", [table])])
    text = pdf_text(write_pdf([document]))
    assert "Wide, continued" in text
    assert "1,029" in text


def test_the_workbook_has_unrounded_numbers_real_dates_and_frozen_headings():
    content = write_workbook([document_of(jewett_data())])
    [total] = sheet_rows(content, "Totals")
    assert total["Estimate"] == pytest.approx(197 * 91 / 10)
    assert total["Upper 95% limit"] == pytest.approx(197 * 91 / 5)
    days = sheet_rows(content, "Ledger")
    assert [day["M"] for day in days] == [0, 106, 162, 196, 246]
    assert (days[0]["Species"], days[0]["Date"]) == ("Bluegill", dt.date(1998, 9, 21))
    _, *tables = workbook_xml(content, "worksheets/sheet")
    assert {'state="frozen"' in sheet for sheet in tables} == {True}
    assert "yyyy-mm-dd" in workbook_xml(content, "styles")[0]


def test_the_workbook_tells_an_unbounded_limit_from_a_missing_one():
    rows = sheet_rows(write_workbook([document_of(samples.conflicting())]), "Estimates")
    assert [row["Upper 95% limit"] for row in rows[:2]] == ["", "unbounded"]


@pytest.mark.parametrize("text", ["=1+1", "{=SUM(A1)}", "mailto:a@example.org", "<r>&</r>"])
def test_a_users_text_is_only_text_in_the_workbook(text):
    content = write_workbook([named(text)])
    assert sheet_rows(content, "Effort")[0]["Gear"].strip() == text
    for sheet in workbook_xml(content, "worksheets/sheet"):
        assert "<f" not in sheet
        assert "<hyperlink" not in sheet


def test_a_users_text_is_no_formula_in_a_tables_csv():
    rows = [["=1+1", -2], ["a\r=1+1", 3]]
    content = table_csv(Table("t", "T", [Column("gear", "G", "text"), Column("n", "N")], rows))
    read = list(csv.reader(io.StringIO(content.decode(), newline="")))
    assert read == [["gear", "n"], ["'=1+1", "-2"], ["a\n=1+1", "3"]]


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ('../Étang "Noir":\r\n 2020/21', "etang-noir-2020-21-draft"),
        ("琵琶湖", "report-draft"),
        ("x" * 400, f"{'x' * 80}-draft"),
    ],
)
def test_a_files_name_is_plain_whatever_the_surveys(title, name):
    assert file_name(title, None, simulated=False) == name


def test_a_file_of_many_surveys_gives_one_pdf_and_one_workbook(tmp_path):
    for name in ("out.pdf", "out.xlsx"):
        estimate(REMOVALS, "--output", tmp_path / name, stdout=io.StringIO())
    pages = pdf_pages((tmp_path / "out.pdf").read_bytes())
    upper, lower = (page for page in pages if "Summary" in page)
    assert "546 (523 to 569)" in upper
    assert "Upper" not in lower
    totals = sheet_rows((tmp_path / "out.xlsx").read_bytes(), "Totals")
    found = {row["Place"]: round(row["Estimate"]) for row in totals}
    assert found == {"Example Creek, Upper": 546, "Example Creek, Lower": 381}


def test_a_pdf_can_be_piped():
    pipe = io.TextIOWrapper(io.BytesIO())
    estimate(REMOVALS, "--format=pdf", stdout=pipe)
    assert "546 (523 to 569)" in pdf_text(pipe.buffer.getvalue())


@pytest.mark.parametrize("kind", ["pdf", "xlsx"])
def test_a_terminal_is_spared_a_binary_file(kind):
    class Terminal(io.TextIOWrapper):
        def isatty(self):
            return True

    terminal = Terminal(io.BytesIO())
    with pytest.raises(CommandError, match=f"--output report.{kind}"):
        estimate(REMOVALS, f"--format={kind}", stdout=terminal)
    assert terminal.buffer.getvalue() == b""


def test_the_site_starts_without_the_pdf_and_excel_libraries():
    code = (
        "import django, sys; django.setup(); import surveys.config.urls; "
        "print(sorted({'reportlab', 'xlsxwriter'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
