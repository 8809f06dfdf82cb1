"""Made-up files in the layouts of real ones, with the counts that their rows were made from."""

import json
import re
from pathlib import Path

import pytest

from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict
from tests.exchange.catch_file.answering import (
    answer_questions,
    counts,
    follow_messages,
    run,
    suggested,
    warnings,
)

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "cases.json").read_text())
FACTS = {"species": "Walleye", "year": 2022}
A, B = [40, 16, 6], [12, 9, 7]


def table(header, *rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def passes(header, row, sites=(("Nord", A), ("Süd", B)), *, by_pass=False, singly=False):
    """`row` is a pattern of {site}, {p} for the pass, {n} for its catch and {i} for the row."""
    cells = [(site, p, n) for site, catches in sites for p, n in enumerate(catches, 1)]
    cells = sorted(cells, key=lambda cell: cell[1]) if by_pass else cells
    cells = [cell for cell in cells for _ in range(cell[2] if singly else 1)]
    lines = (
        row.format(site=site, p=p, n=n, i=i, mm=60 + i * 37 % 90)
        for i, (site, p, n) in enumerate(cells, 1)
    )
    return "\n".join([header, *lines])


def tagging(header, first, second, *, date=("2022-05-10", "2022-05-24")):
    rows = [(date[0], "Walleye", cells) for cells in first]
    return table(header, *rows, *((date[1], "Walleye", cells) for cells in second))


ONE = (("Ash Run", A),)
DAY = "2022-07-05,Brown trout"
NEW = [f"K{n * 7}" for n in range(10, 20)]
MISREAD = {
    "site in German": (passes("Ort,date,species,pass,count", "{site}," + DAY + ",{p},{n}"), [A, B]),
    "numbered reach of a named stream, sorted by pass": (
        passes(
            "site,Abschnitt,date,species,pass,count",
            "Ash Run,{site}," + DAY + ",{p},{n}",
            ((1, A), (2, B)),
            by_pass=True,
        ),
        [A, B],
    ),
    **{
        f"site under {heading}": (
            passes(f"stream,{heading},date,species,pass,count", "Ash,{site}," + DAY + ",{p},{n}"),
            [A, B],
        )
        for heading in ("Site", "Sample site", "Area", "Unit")
    },
    "site of single fish": (
        passes("Kohde,date,species,pass,length (mm)", "{site}," + DAY + ",{p},{mm}", singly=True),
        [A, B],
    ),
    "site and count both unknown": (
        passes("Kohde,date,species,pass,Yksilöt", "{site}," + DAY + ",{p},{n}"),
        [A, B],
    ),
    "count beside a row number and a time": (
        passes("rad,date,species,pass,slut,Fångst", "{i}," + DAY + ",{p},1{p}:30,{n}", ONE),
        [A],
    ),
    "count of the unmeasured": (
        table(
            "date,species,pass,length (mm),Stk",
            *((DAY, 1, 60 + n, 1) for n in range(10)),
            *((DAY, p, "", n) for p, n in ((1, 30), (2, 16), (3, 6))),
        ),
        [A],
    ),
    "row numbers headed like a count": (
        passes(
            "Number,date,species,pass,length (mm)", "{i}," + DAY + ",{p},{mm}", ONE, singly=True
        ),
        [A],
    ),
    "pass in Finnish": (passes("date,species,Kerta,count", DAY + ",{p},{n}", ONE), [A]),
    "pass of single fish": (
        passes("date,species,Kerta,length (mm)", DAY + ",K{p},{mm}", ONE, singly=True),
        [A],
    ),
    "pass among other methods": (
        table(
            "date,species,method,count",
            *((DAY, f"Run {p}", n) for p, n in enumerate(A, 1)),
            (DAY, "Spot shock", 9),
            (DAY, "Practice run 1", 3),
        ),
        [A],
    ),
    "run of a salmon": (
        table("date,species,Run,count", (DAY, "Spring", 46), (DAY, "Late fall", 9), (DAY, "", 5)),
        [[46, 0], [9, 0], [5, 0]],
    ),
    "tag in Polish": (tagging("date,species,Znaczek", NEW, [*NEW[2:5], "", ""]), [[12, 3]]),
    "old tag beside a known column": (
        tagging("date,species,tag,Alt", [f"{t}," for t in NEW], ["Z1,", "Z2,", ",K70", ",K77"]),
        [[12, 2]],
    ),
    "retagged fish": (
        tagging("date,species,Tag applied,Tag found", [f"{t}," for t in NEW], ["Z1,K70", ",K77"])
        + "2022-05-25,Walleye,,Z1\n",
        [[10, 3]],
    ),
    "a word for no tag": (
        tagging("date,species,tag", NEW, [*NEW[:3], "ingen", "ingen", "ingen"]),
        [[13, 3]],
    ),
    "a number for no tag": (
        tagging("date,species,tag", NEW, [*NEW[:3], *["9999"] * 5]),
        [[15, 3]],
    ),
    **{
        f"{code} twice for no tag": (
            tagging("date,species,tag", [*NEW, code], [*NEW[:3], code]),
            [[12, 3]],
        )
        for code in ("0", "9999", "-9")
    },
    "dots for no tag": (tagging("date,species,tag", NEW, [*NEW[:3], "...", "..."]), [[12, 3]]),
    "codes for not measured": (
        table(
            "date,species,pass,length (mm),weight (g),count",
            *((DAY, 1, 80, "k.A.", 1), (DAY, 1, 999, -1, 39)),
            *((DAY, 2, -99, 0, 16), (DAY, 3, "", "", 6)),
        ),
        [A],
    ),
    "fish of a form, without their visits": (
        passes("_parent_index,species,pass,count", "{site},Cisco,{p},{n}", ((1, A), (2, B))),
        [A, B],
    ),
    "history in Spanish": ("Historial,Peces\n10,46\n11,14\n01,61\n", [[121, 14]]),
    "first and second as sightings": ("first,second\n" + "1,0\n1,1\n0,1\n0,1\n" * 3, [[12, 3]]),
    "total in an unknown word": (
        "lake,M,C,R\nLoon,60,45,20\nHeron,30,25,6\nYhteensä,90,70,26\n",
        [[49, 6], [85, 20]],
    ),
    "total under an unread heading": (
        table(
            "date,species,pass,Klasse,count",
            *((DAY, 1, k, n) for k, n in (("a", 30), ("b", 10), ("All", 40))),
            (DAY, 2, "c", 16),
        ),
        [[40, 16]],
    ),
    "two kinds of total": (
        passes("site,date,species,pass,count", "{site}," + DAY + ",{p},{n}")
        + "\nNord,2022-07-05,Brown trout,Sum,62\nGrand total,,,,90",
        [A, B],
    ),
    "filler with zeros and a closing line": (
        passes("date,site,species,pass,count", "2022-07-05,{site},Brown trout,{p},{n}", ONE)
        + "\n,Ash Run,,,0\n,Ash Run,,,0\nBitte keine Zeilen unten einfügen,,,,",
        [A],
    ),
    "stated passes with no row": (
        passes("date,species,passes,pass,count", DAY + ",4,{p},{n}", ONE),
        [[*A, 0]],
    ),
    "stated passes in French": (
        "site,species,Nb passages,P1,P2,P3\nA,Truite,3,40,16,6\nA,Chabot,3,22,9,\nB,Truite,2,8,3,",
        [A, [22, 9, 0], [8, 3]],
    ),
    "one tag in two passes": (
        table(
            "date,species,pass,tag", *((DAY, 1, t) for t in NEW), (DAY, 2, "Z1"), (DAY, 2, "K70")
        ),
        [[10, 1]],
    ),
    **{
        f"days under {header}": (
            table(f"date,{header}", *((f"2022-05-0{day}", row) for day, row in enumerate(rows, 1))),
            [[70, 13]],
        )
        for header, rows in {
            "Recaptured,Total": ("0,30", "4,25", "9,28"),
            "Marked,Unmarked": ("0,30", "4,21", "9,19"),
            "Unmarked,Clipped": ("30,0", "21,4", "19,9"),
        }.items()
    },
    "days of two lakes": (
        table(
            "Järvi,date,catch,recap,newly marked",
            *((lake, f"2022-05-0{d}", 20, r, 20 - r) for lake in "AB" for d, r in ((1, 0), (2, 4))),
        ),
        [[36, 4], [36, 4]],
    ),
}
HARMLESS = {
    "row": "{i}",
    "Nr.": "{i}",
    "lfd": "10{i}",
    "Ende": "1{p}:45",
    "Sekunden": "6{p}0",
    "Wasser": "1{p}.5",
    "Leiter": "Crew {p}",
    "key": "a-{i}-x",
    "Projekt": "P7",
    "Water temp": "1{p}",
    "Dead": "NA",
    "mortalities": "0",
    "mort": "No",
    "catch_raw_id": "4{mm}",
    "num_fish_caught": "1",
    "Gewicht": "{mm}",
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["files"][0])
def test_a_case_gives_its_counts_once_the_messages_are_followed(case):
    arguments = [*(FOLDER / name for name in case["files"]), *case.get("options", [])]
    read, messages = follow_messages(*arguments)
    if "or_warns_of" in case:
        assert case["or_warns_of"] in warnings(read)
    else:
        assert counts(read) == sorted(case["counts"])
    if messages:
        assert case["or_stops_naming"] in messages[0]
    if "answer" in case:
        assert counts(run(*arguments, *case["answer"])) == sorted(case["counts"])


@pytest.mark.parametrize("name", MISREAD)
def test_the_first_suggestion_and_the_first_answer_give_the_right_counts(write, name):
    content, expected = MISREAD[name]
    path = write(content)
    read, messages = follow_messages(path, "--species", "Walleye", "--year", "2022")
    assert counts(read) == sorted(expected)
    assert counts(answer_questions(path, **FACTS)) == sorted(expected)
    for quoted in re.findall("“([^”]*)”", " ".join(messages)):
        assert quoted in content or quoted in ("no tag", "not measured")


@pytest.mark.parametrize("singly", [False, True])
@pytest.mark.parametrize("heading", HARMLESS)
def test_a_harmless_column_stops_no_removal(read, heading, singly):
    header, last = ("length (mm)", "{mm}") if singly else ("count", "{n}")
    row = f"{{site}},{DAY},{{p}},{last},{HARMLESS[heading]}"
    content = passes(f"site,date,species,pass,{header},{heading}", row, singly=singly)
    assert counts(read(content)) == [B, A]


@pytest.mark.parametrize(
    "cell",
    [
        lambda day, n: n + 1,
        lambda day, n: day * 20 + n,
        lambda day, n: 300 + (n * 37 + day * 11) % 60,
        lambda day, n: ("sunny", "rain")[day],
        lambda day, n: f"{8 + n // 6}:{n % 6}0",
        lambda day, n: 1 + (n * 7 + day) % 4,
        lambda day, n: 1 + n // 4,
    ],
    ids=["fish of the day", "row", "girth", "weather", "time", "grade", "pool"],
)
def test_a_harmless_column_stops_no_list_of_fish(read, cell):
    rows = [
        (f"2022-05-1{day}", "Walleye", 400 + (n * n * 13 + day * 5) % 97, cell(day, n))
        for day in (0, 1)
        for n in range(20)
    ]
    assert counts(read(table("date,species,length (mm),Xyz", *rows))) == [[40, 0]]


def test_a_question_shows_the_values_and_has_the_likeliest_answer_first(refusal):
    [question] = refusal(MISREAD["site in German"][0]).preview.questions
    assert (question.heading, question.choices[0][0]) == ("Ort", "site")
    assert "“Nord”, “Süd”" in question.text


def test_a_slip_under_recap_is_a_fault_of_its_row(refusal):
    content = tagging("date,species,tag,recap", [f"{t},0" for t in NEW], ["K70,1", "K77,7"])
    assert [(fault.line, fault.column) for fault in refusal(content).faults] == [(13, "recap")]


def test_a_file_without_a_header_is_told_so(refusal):
    [fault] = refusal("2022-05-10,Walleye,Mark\n2022-05-11,Walleye,Recapture\n").faults
    assert (fault.line, "no header" in fault.message) == (1, True)


def test_keep_and_drop_choose_rows(read, refusal):
    content = passes("site,date,species,pass,count", "{site}," + DAY + ",{p},{n}")
    assert counts(read(content, keep=["Site=süd"])) == [B]
    assert counts(read(content, keep=["site=Süd", "site=Nord"], drop=["pass=3.0"])) == [
        B[:2],
        A[:2],
    ]
    assert "“Nord”, “Süd”" in warnings(read(content, drop=["site=West"]))
    assert "“Nord”, “Süd”" in str(refusal(content, keep=["site=West"]))
    assert "names no column" in str(refusal(content, keep=["lake=Nord"]))


def test_a_site_with_no_fish_is_a_survey_of_zeros(read):
    rows = "Dry Beck,2022-07-06,1,,\nLow Beck,2022-07-07,1,No fish,0\nMill,2022-07-08,1,Cisco,4"
    surveys = read(f"site,date,pass,species,count\n{rows}").surveys
    assert [(len(s.lifts), len(s.fish)) for s in surveys] == [(1, 0), (1, 0), (1, 1)]


def test_tags_that_differ_by_o_for_zero_are_warned_of(read):
    assert "“K7O” and “K70”" in warnings(read(tagging("date,species,tag", NEW, ["K7O"])))


@pytest.mark.parametrize(
    ("first", "again"), [("Y-71", "Y71"), ("3D9.1BF2", "3D91BF2"), ("412", "412.0"), ("A 5", "A-5")]
)
def test_tags_that_differ_by_punctuation_are_warned_of(read, first, again):
    text = warnings(read(tagging("date,species,tag", [*NEW, first], [again])))
    assert f"“{first}”" in text
    assert f"“{again}”" in text


def test_tags_of_a_series_are_no_placeholders_and_no_lookalikes(read):
    tags = ["0", "1", "998", "999", "1-23", "12-3"]
    found = read(tagging("date,species,tag", tags, ["0", "999", "12-3"]))
    assert (counts(found), warnings(found)) == ([[6, 3]], "")


def test_a_spreadsheets_error_is_no_tag(refusal):
    [fault] = refusal(tagging("date,species,tag", NEW, ["#REF!"])).faults
    assert (fault.line, fault.value) == (12, "#REF!")


def test_a_two_sample_design_suggests_the_first_day_of_recapture():
    read, [message] = follow_messages(FOLDER / "period_by_date_only.csv", "--design", "two_sample")
    assert (suggested(message), counts(read)) == (["--recapture-from", "2022-06-28"], [[30, 5]])


def test_fall_marking_and_spring_recapture_stay_together(read):
    first = tagging("date,species,tag", NEW, NEW[:3], date=("2020-10-10", "2021-04-20"))
    second = tagging("", ["Z1", "Z2"], ["Z1"], date=("2021-10-12", "2022-04-22"))
    assert counts(read(first + second)) == [[2, 1], [10, 3]]


def test_recaptures_alone_are_warned_of_under_their_own_heading():
    text = warnings(run(FOLDER / "recap_file_alone_late.csv"))
    assert "“recap” shows a recapture before any fish was marked, on lines 2, 9, 10" in text


def estimates(catch_file):
    [data] = catch_file.surveys
    [stratum] = report_as_dict(estimate_survey(data))["species"][0]["strata"]
    return {name: result["estimate"] for name, result in stratum["estimates"].items()}


def test_a_weekly_trap_table_is_one_stratified_season():
    read = run(FOLDER / "trap_weeks.csv", "--species", "Chinook")
    assert estimates(read)["ricker"] == pytest.approx(331 * 1599 / 49)
    assert estimates(read)["schaefer"] == pytest.approx(100 * 41 + 150 * 31 + 80 * 258 / 8)
    assert "not fished in week 10" in warnings(read)


def test_marked_beside_the_unmarked_and_recaptured_is_not_suggested_as_the_catch(write):
    rows = (DAY, 28, 0, 30), ("2022-07-06,Brown trout", 0, 4, 21)
    read, _ = follow_messages(write(table("date,species,Marked,Recaptured,Unmarked", *rows)))
    assert sum(fish.number for fish in read.surveys[0].fish if fish.mark_given) == 28
    assert counts(read) == [[51, 4]]


def test_days_that_start_with_recaptures_may_be_a_traps_weeks(write):
    path = write(table("Week,Released,Recaptured,Catch", (10, 100, 10, 400), (11, 150, 30, 900)))
    arguments = path, "--species", "Coho", "--year", "2022"
    assert "--shape weeks" in warnings(run(*arguments))
    read = run(*arguments, "--shape", "weeks", "--map", "Released=marked")
    assert estimates(read)["schaefer"] == pytest.approx(100 * 400 / 10 + 150 * 900 / 30)


def test_a_trap_season_runs_over_the_new_year_and_names_a_missing_week(read):
    rows = (2021, 51, 50, 5, 100), (2021, 52, 60, 6, 90), (2022, 2, 40, 8, 70)
    found = read(table("year,Stat week,Released,Recaps,Unmarked", *rows), species="Coho")
    assert [(s.name, s.design) for s in found.surveys] == [("2021–2022", "stratified")]
    assert "not fished in week 1." in warnings(found)


@pytest.mark.parametrize("note", ["mortality", "Died in net", "poisson mort"])
def test_a_note_of_death_warns_and_its_suggestion_takes_the_fish_out(write, note):
    content = (FOLDER / "notes_mortality.csv").read_text().replace("mortality", note)
    path = write(content.replace("no,30,", "no,30,no mortality"))
    warning = warnings(run(path))
    assert "on line 3," in warning
    assert estimates(run(path, *suggested(warning)))["ricker"] == pytest.approx(41 * 41 / 11)


def test_dates_of_a_month_and_a_year_are_its_first_day(read):
    found = read("site,date,first,second\nA,Jul-74,45,11\nA,oct75,53,22", species="Brook trout")
    assert [survey.name for survey in found.surveys] == ["1974-07-01", "1975-10-01"]


def test_a_row_with_an_ordinal_and_a_year_is_no_header(refusal):
    error = refusal("sample,id\nfirst,2001\nfirst,2002\nsecond,2001\nsecond,2003\n")
    assert [column.heading for column in error.preview.columns] == ["sample", "id"]


@pytest.mark.parametrize("cells", ["NA,151", "151,"])
def test_an_empty_column_gives_way_to_a_filled_one_of_its_field(survey, cells):
    data = survey(f"date,species,Fork length (mm),Total length (mm)\n{DAY},{cells}")
    assert [each.length for each in data.fish] == [151]


@pytest.mark.parametrize("singly", [False, True])
def test_two_files_with_the_same_passes_are_warned_of(write, singly):
    header, last = ("length (mm)", "{mm}") if singly else ("count", "{n}")

    def reach(name, catches, fish=DAY):
        row = f"{fish},{{p}},{last}"
        return write(
            passes(f"date,species,pass,{header}", row, [("", catches)], singly=singly), name
        )

    upper = reach("upper.csv", A)
    assert "upper.csv and lower.csv both have" in warnings(run(upper, reach("lower.csv", B)))
    assert not warnings(run(upper, reach("cisco.csv", B, "2022-07-05,Cisco")))
    assert not warnings(run(FOLDER / "measured_fish.csv", FOLDER / "measured_bulk.csv"))
