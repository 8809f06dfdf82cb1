import pytest

GOOD = {
    **{"date": "2021-04-23", "period": "", "pass": "", "lift": "", "effort": ""},
    **{"species": "Bluegill", "size": "6", "length": "", "tag": "", "marks": ""},
    **{"mark_given": "", "fate": "", "count": "1", "site": "Mud Lake"},
}


def table(*rows):
    return "\n".join([",".join(GOOD), *(",".join((GOOD | row).values()) for row in rows)])


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ({"count": "-3"}, "count", "negative"),
        ({"count": "2.5"}, "count", "fraction"),
        ({"count": "many"}, "count", "not a number"),
        ({"count": "inf"}, "count", "not a number"),
        ({"count": "1e30"}, "count", "at most"),
        ({"count": "NA"}, "count", "unknown"),
        ({"date": "2999-01-01"}, "date", "future"),
        ({"date": "2021-02-30"}, "date", "not a date"),
        ({"date": ""}, "date", "missing"),
        ({"species": ""}, "species", "missing"),
        ({"species": "Total"}, "species", "twice"),
        ({"species": "x" * 101}, "species", "Shorten it to 100"),
        ({"site": ""}, "site", "other rows have one"),
        ({"period": "spring"}, "period", "marking or recapture"),
        ({"pass": "0"}, "pass", "from 1"),
        ({"effort": "-2.5"}, "effort", "above 0"),
        ({"fate": "eaten"}, "fate", "released, dead or lost"),
        ({"fate": "lost"}, "marks", "Only a marked fish"),
        ({"tag": "A1", "count": "2"}, "tag", "one fish"),
        ({"tag": "9.85E+14"}, "tag", "rounded"),
        ({"length": "7.2"}, "size", "in group 7"),
        ({"mark_given": "t+b"}, "mark_given", "one mark at a time"),
    ],
)
def test_a_bad_cell_is_named_by_line_and_column(refusal, row, column, words):
    [fault] = refusal(table({}, row)).faults
    assert (fault.line, fault.column) == (3, column)
    assert words in fault.message


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"mark_given": "t"}, {"date": "2021-04-22", "marks": "t"}, "does not exist yet"),
        ({"mark_given": "t"}, {"marks": "t t"}, "Join them with +"),
        ({"lift": "1", "effort": "2"}, {"lift": "1", "effort": "3"}, "one effort"),
        ({"pass": "1"}, {}, "needs a pass"),
    ],
)
def test_rows_that_contradict_each_other_are_refused(refusal, first, second, words):
    [fault] = refusal(table(first, second)).faults
    assert fault.line == 3
    assert words in fault.message


def test_every_fault_is_kept_and_only_some_are_printed(refusal):
    error = refusal(table(*({"count": f"-{n}"} for n in range(1, 201))))
    assert [fault.line for fault in error.faults] == list(range(2, 202))
    assert str(error).startswith("Line 2, column “count”, value “-1”: A count cannot be negative.")
    assert str(error).endswith("and 170 more.")


def test_a_line_number_allows_for_blank_lines_and_cells_of_several_lines(refusal):
    content = 'date,species,notes\n\n2021-04-23,Cisco,"torn\nnet"\nsoon,Cisco,'
    assert [fault.line for fault in refusal(content).faults] == [5]


@pytest.mark.parametrize("heading", ["Recaptures", "pass1", "Dead", "cuont", "Total", "No. caught"])
def test_a_column_that_looks_like_figures_is_left_out_only_on_request(read, refusal, heading):
    content = f"date,species,{heading}\n2021-04-23,Cisco,4"
    assert "--ignore-column" in str(refusal(content))
    assert f"Ignored columns: “{heading}”." in read(content, ignore_columns=[heading]).notes


def test_harmless_columns_are_listed(read):
    notes = read("date,species,County,Country,Crew\n2021-04-23,Cisco,Ogemaw,US,AB").notes
    assert "Ignored columns: “Country”, “Crew”." in notes


def test_an_ignored_column_that_tells_of_deaths_gets_a_warning(read):
    notes = read("date,species,count,state\n2021-04-23,Cisco,1,Dead").notes
    assert any(note.startswith("WARNING") and "“state”" in note for note in notes)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("date,species\n", "no rows"),
        ("day,fish\n1,2", "No column is headed “date”"),
        ("date,species,count,Number\n2021-04-23,Cisco,1,2", "both give the count"),
        ("date,species,count\n2021-04-23,Cisco,1,234", "has 4 cells"),
        ('date,species,notes\n2021-04-23,Cisco,"torn\n2021-04-23,Cisco,', "quotation mark"),
        ('date,species,n,notes\n2021-04-23,Cisco,1,"\n2021-04-23,Cisco,2,"', "quotation mark"),
        ("2021-04-23,Cisco\ndate,species\n2021-04-24,Cisco", "above the header"),
        ("date,species\n2021-04-23,Cisco\ndate,species,count\n2021-04-24,Cisco,2", "has 3 cells"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a table"),
    ],
)
def test_a_file_of_the_wrong_shape_loses_no_row_in_silence(refusal, content, words):
    assert words in str(refusal(content))
