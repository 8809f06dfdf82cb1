"""Simulated files with a column that no heading explains, made from known counts."""

import datetime as dt
import io
import random

import pytest
import xlsxwriter
from django.core.management import CommandError

from surveys.exchange.catch_file.read import NamedFile, read_catch_file
from tests.exchange.catch_file.answering import counts, follow_messages, run, suggested, warnings
from tests.exchange.catch_file.test_other_peoples_files import DAY, FOLDER, A, B, table

BOTH = [[a + b for a, b in zip(A, B, strict=True)]]
OF_FISH = "date,species,pass,length (mm)"
MARKING, RECAPTURE = "2022-05-10,marking,Walleye", "2022-05-24,recapture,Walleye"


def fish(*sites, catches=(A, B)):
    chance = random.Random(1)
    return [
        (site, DAY, number, chance.randint(60, 240))
        for site, passes in zip(sites, catches, strict=True)
        for number, caught in enumerate(passes, 1)
        for _ in range(caught)
    ]


def shuffled(rows):
    return random.Random(2).sample(rows, len(rows))


def totals(*sites):
    pairs = zip(sites, (A, B), strict=True)
    return [(site, DAY, p, n) for site, passes in pairs for p, n in enumerate(passes, 1)]


LARGE = [3000, 1200, 400]
STOPPED = {
    "shuffled names": (table(f"q,{OF_FISH}", *shuffled(fish("oben", "unten"))), [A, B]),
    "shuffled letters": (table(f"q,{OF_FISH}", *shuffled(fish("U", "M"))), [A, B]),
    "shuffled numbers": (table(f"q,{OF_FISH}", *shuffled(fish(101, 205))), [A, B]),
    "sorted by pass and length": (
        table(f"q,{OF_FISH}", *sorted(fish("oben", "unten"), key=lambda row: row[2:])),
        [A, B],
    ),
    "numbers sorted by pass": (
        table(f"q,{OF_FISH}", *sorted(fish(4, 5), key=lambda row: row[2])),
        [A, B],
    ),
    "a small site after a large one": (
        table(f"q,{OF_FISH}", *fish("Norr", "Syd", catches=(LARGE, B))),
        [LARGE, B],
    ),
    "one bulk count deep in a large file": (
        table(
            f"q,{OF_FISH}",
            *(rows := fish(1, catches=[LARGE]))[:2700],
            (500, DAY, 1, ""),
            *rows[2700:],
        ),
        [[3500, 1200, 400]],
    ),
    "tags of a large file": (
        table(
            "date,period,species,q",
            *((MARKING, f"K{n * 7}") for n in range(3000)),
            *((RECAPTURE, f"K{n * 7}") for n in range(2960, 3100)),
        ),
        [[3100, 40]],
    ),
    "dates with times": (
        table(
            "q,date,species,pass,count",
            *((s, f"2022-07-05 9:{n:02}", "Cisco", p, n) for s, _, p, n in totals("Aa", "Bb")),
        ),
        [A, B],
    ),
    **{
        f"sites by {heading}": (
            table(f"{heading},date,species,pass,count", *totals(*sites)),
            [A, B],
        )
        for heading, sites in (("rkm", (1.5, 7.2)), ("lat", (45.1, 46.3)), ("sample_id", "ST"))
    },
    "count headed like gear": (
        table("date,species,pass,net catch", *((DAY, p, n) for p, n in enumerate(A, 1))),
        [A],
    ),
    **{
        f"recaptures under {heading}": (
            table(
                f"date,period,species,{heading},count",
                *((MARKING, no, 50), (RECAPTURE, no, 30), (RECAPTURE, yes, 10)),
            ),
            [[80, 10]],
        )
        for heading, yes, no in (("Recap", 1, 0), ("Clip", "Y", "N"), ("status", "recap", "new"))
    },
    **{
        f"passes under {headings}": (
            table(f"site,date,species,{headings}", ("Aa", DAY, *A), ("Bb", DAY, *B)),
            [A, B],
        )
        for headings in (
            *("Fang 1,Fang 2,Fang 3", "I,II,III", "1,2,3"),
            *("Pass 1,Pass 2,Pass 3 (if done)", "Run 1,Run 2,Last run"),
        )
    },
    "bulk counts on rows of measured fish": (
        table(
            f"{OF_FISH},Stk",
            *((DAY, p, 90 - n, n) for p, n in ((1, 1), (1, 1), (1, 38), (2, 1), (2, 15))),
        ),
        [[40, 16]],
    ),
    "days whose catch leaves out the recaptures": (
        table(
            "date,species,Number,Recaptured,Summe",
            *((f"2022-05-1{n}", "Cisco", 20, 3 * n, 20 + 3 * n) for n in range(3)),
        ),
        [[60, 9]],
    ),
    **{
        f"tags in order under {heading}": (
            table(
                f"date,species,{heading}",
                *(("2022-05-10,Cisco", n) for n in range(501, 541)),
                *(("2022-05-20,Cisco", n) for n in (*range(541, 561), 507, 508, 509)),
            ),
            [[60, 3]],
        )
        for heading in ("q", "Fish ID")
    },
    "ids that recur in later passes": (
        table(
            "date,species,pass,id",
            *((DAY, 1, n) for n in range(501, 521)),
            *((DAY, 2, n) for n in (*range(521, 531), 504, 509, 517, 518)),
        ),
        [[30, 4]],
    ),
    "days of one recapture or none": (
        table(
            "date,species,catch,recap", *((f"2022-05-1{n}", "Cisco", 20, n % 2) for n in range(4))
        ),
        [[78, 2]],
    ),
}


@pytest.mark.parametrize("name", STOPPED)
def test_the_file_is_stopped_and_the_first_suggestion_gives_its_counts(write, name):
    content, expected = STOPPED[name]
    read, messages = follow_messages(write(content))
    assert messages
    assert counts(read) == sorted(expected)


@pytest.mark.parametrize("passes_in_order", [False, True])
def test_what_may_be_sites_or_grades_is_warned_of_until_the_user_says(write, passes_in_order):
    rows = shuffled(fish(1, 2))
    if passes_in_order:
        rows.sort(key=lambda row: row[2])
    path = write(table(f"q,{OF_FISH}", *rows))
    assert counts(run(path, *suggested(warnings(run(path))))) == [B, A]
    assert not warnings(run(path, "--ignore-column", "q"))


def test_sites_in_merged_cells_are_warned_of(read):
    rows = [(site if p == 1 else "", day, p, n) for site, day, p, n in totals("Aa", "Bb")]
    assert "may be places" in warnings(read(table("q,date,species,pass,count", *rows)))


@pytest.mark.parametrize("values", ["mw", ("ja", "nein"), (0, 1, 2), ("adult", "juvenile")])
def test_a_trait_of_shuffled_fish_is_no_site(read, values):
    rows = [(values[row[3] % len(values)], *row[1:]) for row in shuffled(fish(1, 2))]
    found = read(table(f"q,{OF_FISH}", *rows))
    assert (counts(found), warnings(found)) == (BOTH, "")


@pytest.mark.parametrize("values", ["mw", ("0+", "1+"), ("Brut", "Adult"), ("<10cm", ">10cm")])
def test_counts_by_sex_age_or_size_are_added(read, values):
    found = read(table("q,date,species,pass,count", *totals(*values)))
    assert (counts(found), warnings(found)) == (BOTH, "")


def test_a_yes_under_dead_is_suggested_as_the_fate(write):
    rows = [(MARKING, 0, int(n < 4)) for n in range(30)] + [(RECAPTURE, 1, 0)]
    read, _ = follow_messages(write(table("date,period,species,recap,Dead", *rows)))
    assert sum(each.number for each in read.surveys[0].fish if each.fate == "dead") == 4


@pytest.mark.parametrize(("heading", "unit"), [("nets", "nets"), ("Angler hours", "hours")])
def test_a_unit_beside_each_days_catch_is_its_effort(read, heading, unit):
    content = table(
        f"day,catch,{heading},gear", (1, 90, 10, "T"), (2, 60, 12, "T"), (3, 41, 9, "T")
    )
    [survey] = read(content, species="Cisco", year=2022).surveys
    assert survey.design == "catch_effort"
    assert [(lift.effort, lift.effort_unit) for lift in survey.lifts] == [
        (effort, unit) for effort in (10, 12, 9)
    ]


def test_an_unknown_figure_beside_each_days_catch_may_be_its_effort(write):
    content = table("day,catch,Reusen", (1, 90, 10), (2, 60, 12), (3, 41, 9))
    arguments = write(content), "--species", "Cisco", "--year", "2022"
    answer = suggested(warnings(run(*arguments)))
    assert run(*arguments, *answer).surveys[0].design == "catch_effort"


@pytest.mark.parametrize(
    "content", [(FOLDER / "history_live_dead.csv").read_text(), "ch,freq\nL0L0,4\nLD00,2\n"]
)
def test_live_dead_histories_are_refused_before_anything_is_asked(refusal, content):
    [fault] = refusal(content).faults
    assert "live-dead" in fault.message


def test_a_workbook_keeps_the_time_of_a_set_and_one_date_for_a_day():
    content = io.BytesIO()
    times = dt.datetime(2022, 5, 9, 16, 30), dt.datetime(2022, 5, 10)
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["date", "species", "lift_set_at", "lift_pulled_at"])
        for row in (2, 3):
            sheet.write_row(row, 1, [dt.datetime(2022, 5, 10, row), "Cisco", *times])
    [lift] = read_catch_file(NamedFile("nets.xlsx", content.getvalue())).surveys[0].lifts
    assert [str(time).replace("T", " ")[:16] for time in (lift.set_at, lift.pulled_at)] == [
        "2022-05-09 16:30",
        "2022-05-10 00:00",
    ]


def marked_in_part(heading, yes="Y", no="N"):
    """Of 30 fish, 20 are marked. Then 15 are caught, and 5 of them have the mark."""
    rows = (MARKING, yes, "N", 20), (MARKING, no, "N", 10), (RECAPTURE, no, "N", 10)
    return table(f"date,period,species,{heading},recap,count", *rows, (RECAPTURE, no, "Y", 5))


def marks_at_large(catch_file):
    return sum(each.number for each in catch_file.surveys[0].fish if each.mark_given)


@pytest.mark.parametrize("words", [("TRUE", "FALSE"), (1, 0), ("y", "n"), ("T", "F"), ("x", "")])
def test_a_yes_under_clipped_is_suggested_as_the_mark_given(write, words):
    read, _ = follow_messages(write(marked_in_part("Clipped", *words)))
    assert (marks_at_large(read), counts(read)) == (20, [[40, 5]])


def test_a_yes_for_some_fish_of_the_marking_run_may_be_the_mark_given(write):
    path = write(marked_in_part("Merkt"))
    assert marks_at_large(run(path, *suggested(warnings(run(path))))) == 20


def test_a_clip_that_new_fish_have_in_both_runs_is_no_mark_given(write):
    content = marked_in_part("Ad clip") + f"{RECAPTURE},Y,N,8\n"
    read, _ = follow_messages(write(content))
    assert (marks_at_large(read), counts(read)) == (30, [[48, 5]])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Pass 2 effort", 9), ("Pass 3 secs", 30), ("Passes", 2), ("Runs done", 2)],
)
def test_a_figure_about_the_passes_is_no_further_pass(read, heading, cell):
    found = read(table(f"date,species,Pass 1,Pass 2,{heading}", (DAY, 40, 16, cell)))
    assert (counts(found), warnings(found)) == ([[40, 16]], "")


MEASURED = ((1, 88, 0), (1, 97, 0), (1, 71, 37), (2, 90, 0), (2, 64, 14), (3, 80, 0), (3, 75, 4))


@pytest.mark.parametrize(
    "content",
    [
        table("date,species,pass,Adults,q", (DAY, 1, 30, 10), (DAY, 2, 12, 4), (DAY, 3, 4, 2)),
        "species,ch,Males,q\nCisco,11,12,3\nCisco,10,40,22\nCisco,01,27,30\n",
        table(f"{OF_FISH},q", *((DAY, p, mm, more or "") for p, mm, more in MEASURED)),
        table(f"{OF_FISH},q,count", *((DAY, *row, 1) for row in MEASURED)),
    ],
    ids=["stages", "groups of histories", "plus count", "plus count beside a count"],
)
def test_a_second_column_of_fish_is_warned_of(write, content):
    read, _ = follow_messages(write(content), "--year", "2022")
    assert "column “q” holds" in warnings(read)
    assert "further fish" in warnings(read)


def test_a_second_column_of_fish_beside_an_effort_is_warned_of(write):
    content = table("day,effort,Adults,q", (1, 7, 90, 31), (2, 8, 61, 25), (3, 6, 30, 12))
    read, _ = follow_messages(write(content), "--year", "2022", "--species", "Cisco")
    assert "“q” holds “31”, “25”, “12”, which may be further fish" in warnings(read)


@pytest.mark.parametrize(
    "headings",
    [
        "Net 1,Net 2",
        "day1,day2",
        "year73,year74",
        "Site A,Site B",
        "Trap net,Gill net",
        "6 in,7 in",
    ],
)
def test_counts_in_a_column_for_each_net_or_year_are_not_one_fish_a_row(write, headings):
    content = table(f"species,{headings}", ("Bluegill", 34, 51), ("Cisco", 3, 0), ("Walleye", 7, 9))
    read, [message] = follow_messages(write(content), "--year", "2022")
    second = headings.split(",")[1]
    assert f"as may those under “{second}”" in message
    assert sum(fish.number for fish in read.surveys[0].fish) == 44
    assert f"“{second}” holds “51”, “0”, “9”, which may be further fish" in warnings(read)


def test_a_table_of_catch_at_age_is_not_one_fish_of_each_age(write):
    content = table("age,year73,year74", (0, 5, 240), (1, 56, 120), (2, 61, 50), (3, 14, 9))
    with pytest.raises(CommandError, match=r"“year73”: It holds .* numbers of fish"):
        run(write(content), "--year", "2022", "--species", "Cisco")


def test_numbered_figures_beside_single_fish_are_no_counts(read):
    rows = [(DAY, 2 + n % 3, 2 + n % 4) for n in range(9)]
    found = read(table("date,species,Reader 1,Reader 2", *rows))
    assert (sum(fish.number for fish in found.surveys[0].fish), warnings(found)) == (9, "")


def test_a_figure_on_the_first_row_of_each_pass_is_no_further_count(read):
    rows = [(DAY, p, 90 + n, "" if n else 700 - p * 90) for p in (1, 2) for n in range(5)]
    assert not warnings(read(table(f"{OF_FISH},q", *rows)))


def test_the_weights_of_fry_are_no_count(read):
    rows = [(DAY, 1, 40 + n % 4, 1) for n in range(9)] + [(DAY, 2, 150, 31), (DAY, 2, 131, 22)]
    assert counts(read(table(f"{OF_FISH},Gewicht", *rows))) == [[9, 2]]


@pytest.mark.parametrize("code", ["{}", "F{}", "10{}"])
@pytest.mark.parametrize("by_pass", [False, True])
def test_ids_that_start_afresh_are_no_tags(read, code, by_pass):
    rows = [
        (f"2022-05-1{0 if by_pass else p}", "Cisco", p if by_pass else "", code.format(n))
        for p, caught in ((1, 9), (2, 6))
        for n in range(1, caught + 1)
    ]
    assert counts(read(table("date,species,pass,Fish ID", *rows))) == [
        [9, 6] if by_pass else [15, 0]
    ]
