"""Files as people save them give the same surveys as clean ones, or a message."""

import csv
import datetime as dt
import io

import pytest
import xlsxwriter

from surveys.services.analysis.estimate_survey import estimate_survey
from tests.conftest import EXAMPLES

JEWETT = (EXAMPLES / "jewett-lake.csv").read_text()
HEADER, BODY = JEWETT.split("\n", 1)
USUAL_HEADER = (
    "Lake,Survey Name,Sample Date,PERIOD,Gear Type,Effort (h),Common Name,Size Group (in),"
    "Marks Seen,Mark Given,Fate,Number of Fish,Comments"
)


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, 2):
                sheet.write_row(number, 1, row)
    return content.getvalue()


def typed(cell):
    if cell.startswith("1998"):
        return dt.date.fromisoformat(cell)
    return int(cell) if cell.isdigit() else cell


JEWETT_CELLS = [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(JEWETT))]
SAVED_AS = {
    "clean": JEWETT,
    "byte-order mark": JEWETT.encode("utf-8-sig"),
    "unicode text": JEWETT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": JEWETT.encode("utf-16-le"),
    "old mac line ends": JEWETT.replace("\n", "\r"),
    "semicolons": JEWETT.replace(",", ";"),
    "sep line": "sep=:\n" + JEWETT.replace(",", ":"),
    "title": "Bluegill, fall\nDate:,1998-10-08,Species:,all\n\n" + JEWETT,
    "blank rows": JEWETT.replace("\n", "\n,,,\n\n"),
    "NA and dashes": JEWETT.replace(",,", ",NA,").replace(",,", ",-,"),
    "stray spaces": JEWETT.replace(",", " ,\u00a0"),
    "mixed case": JEWETT[:700] + JEWETT[700:].upper(),
    "marks in another order": JEWETT.replace("t+b", "B + T"),
    "closing stop": JEWETT.replace("Bluegill", "Bluegill.", 1).replace("Lake", "Lake.", 2),
    "wide letters": JEWETT.replace("Jewett", "Ｊｅｗｅｔｔ", 1),
    "usual headings": f"{USUAL_HEADER}\n{BODY}",
    "run for period": JEWETT.replace("period", "Run"),
    "scientific name": JEWETT.replace("Bluegill", "Lepomis macrochirus", 5),
    "repeated header": JEWETT.replace("beach\n", f"beach\n{HEADER}\n"),
    "workbook": workbook(About=[["Read me"], ["Date", "Notes"]], Catch=JEWETT_CELLS),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_jewett_lake_gives_the_sheet_of_example_8_1_however_it_is_saved(survey, content):
    data = survey(content)
    [species] = estimate_survey(data).species
    [stratum] = species.strata
    assert (species.name, data.design, len(data.lifts)) == ("Bluegill", "combination", 15)
    assert [entry.marked for entry in stratum.ledger.entries] == [0, 106, 162, 196, 246]
    assert [entry.haul.recaptured for entry in stratum.ledger.entries] == [0, 3, 5, 6, 6]
    assert stratum.result.estimate == pytest.approx(197 * 91 / 10)


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
def test_a_western_code_page_is_read_and_named(read, encoding):
    file = read("site,date,species\nLac Témiscamingue,2021-04-23,Doré\n".encode(encoding))
    assert file.surveys[0].site == "Lac Témiscamingue"
    assert any(encoding in note for note in file.notes)


def test_any_other_code_page_must_be_named(survey, refusal):
    content = "site,date,species\nБайкал,2021-04-23,Омуль\n".encode("cp1251")
    assert "--encoding" in str(refusal(content))
    assert "--encoding" in str(refusal("site,date,species\n陀卸表,2021-04-23,Ayu".encode("cp932")))
    assert survey(content, encoding="cp1251").site == "Байкал"
    assert "names no encoding" in str(refusal(content, encoding="klingon"))


@pytest.mark.parametrize(
    "text",
    [
        *("2021/4/23", "20210423", "4/23/2021", "23.04.2021", "4/23/21", "23-Apr-21", "44309"),
        *("April 23rd, 2021", "Fri 23 Apr 2021", "2021-04-23T08:30:00Z", "4/23/2021 8:30 PM"),
    ],
)
def test_usual_spellings_of_a_date_are_read(survey, text):
    assert survey(f'date,species\n"{text}",Cisco').days[0].date == dt.date(2021, 4, 23)


def test_one_plain_date_settles_the_order_of_the_others(survey):
    days = survey("date,species\n03/04/2021,Cisco\n13/04/2021,Cisco").days
    assert [day.date for day in days] == [dt.date(2021, 4, 3), dt.date(2021, 4, 13)]


def test_dates_in_two_orders_are_refused(refusal):
    assert "different ways" in str(refusal("date,species\n13/4/2021,Cisco\n4/14/2021,Cisco"))


@pytest.mark.parametrize(
    ("text", "option", "value", "date"),
    [
        ("03/04/2021", "date_order", "dmy", dt.date(2021, 4, 3)),
        ("03/04/2021", "date_order", "mdy", dt.date(2021, 3, 4)),
        ("17-Apr", "year", 2006, dt.date(2006, 4, 17)),
    ],
)
def test_an_ambiguous_date_names_its_option(survey, refusal, text, option, value, date):
    content = f"date,species\n{text},Cisco"
    assert f"--{option.replace('_', '-')}" in str(refusal(content))
    assert survey(content, **{option: value}).days[0].date == date


@pytest.mark.parametrize("text", ["2", "2.0", "2E+00", "2nd", "Second", "Pass 2"])
def test_usual_spellings_of_a_pass_are_read(survey, text):
    assert survey(f"date,species,pass\n2021-04-23,Cisco,{text}").lifts[0].pass_number == 2


def test_decimal_commas_settle_what_a_point_means(survey):
    [fish] = survey("date;species;Length (cm);Weight (g)\n2021-04-23;Walleye;50,5;1.234").fish
    assert (fish.length, fish.weight, fish.group.size) == (50.5, 1234, 50)


def test_a_number_that_reads_two_ways_names_its_option(survey, refusal):
    content = "date;species;weight\n2021-04-23;Walleye;1,234"
    assert "--decimal" in str(refusal(content))
    assert survey(content, decimal="comma").fish[0].weight == 1.234
    assert survey(content, decimal="point").fish[0].weight == 1234
    assert "--decimal" in str(refusal("date\tspecies\tcount\n2021-04-23\tCisco\t2.000"))


def test_a_count_in_a_comma_separated_file_may_set_off_thousands(survey):
    assert survey('date,species,count\n2021-04-23,Cisco,"1,234"').fish[0].number == 1234


def test_a_numeric_cell_of_a_workbook_is_never_in_doubt(survey):
    rows = [["date", "species", "length", "weight (kg)"], ["2021-04-23", "Walleye", "20,5", 1.234]]
    assert survey(workbook(Catch=rows)).fish[0].weight == 1.234


def test_a_likely_slip_in_a_name_gets_a_warning(read):
    notes = read(JEWETT.replace("Bluegill", "Bluegil", 1)).notes
    assert any(note.startswith("WARNING") and "“Bluegil”" in note for note in notes)


def test_two_sheets_of_catches_need_a_choice(survey, refusal):
    content = workbook(Fall=JEWETT_CELLS, Spring=JEWETT_CELLS[:2])
    assert "--sheet" in str(refusal(content))
    assert [fish.number for fish in survey(content, sheet="spring").fish] == [54]
    assert "“Fall”, “Spring”" in str(refusal(content, sheet="Winter"))


def test_a_workbook_that_is_cut_short_is_refused(refusal):
    assert "not a workbook" in str(refusal(SAVED_AS["workbook"][:900]))
