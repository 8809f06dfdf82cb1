from contextlib import suppress

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import METHODS
from surveys.forms.calculator import CalculatorForm, inputs_as_text
from surveys.forms.calculator_paste import read_histories, read_matrix


def form_of(method, **boxes):
    form = CalculatorForm(METHODS[method], boxes)
    form.is_valid()
    return form


@pytest.mark.parametrize(
    "pasted",
    [
        "1300\r\n130\r\n69\r\n\r\n\r\n",
        "Catch\n1,300\n130\n69",
        "Fish per pass\n1 300\n130\n69",
        "1\xa0300\n130\n69.0",
        "1,300\t130\t69\n",
        "1300,130,69",
        "1300, 130, 69",
        "1300 130 69",
        "1300;130;69;",
        '"1,300",130,69',
        "Bluegill\t1300\t130\t69",
        "Pass 1\tPass 2\tPass 3\n1300\t130\t69",
        "pass,catch\n1,1300\n2,130\n3,69",
        "Pass\tCatch\n1\t1,300\n2\t130\n3\t69\n\t\n",
    ],
)
def test_a_column_is_read_however_it_was_pasted(pasted):
    assert form_of("zippin", catches=pasted).inputs["catches"] == [1300, 130, 69]


@pytest.mark.parametrize(
    ("pasted", "complaint"),
    [
        ("300\n\n69", "Row 2 is blank"),
        ("\n130\n69", "Row 1 is blank"),
        ("300\t\t69", "Row 1, value 2 is blank"),
        ("P1\tP2\tP3\n300\t130\t", "Row 2, value 3 is blank"),
        ("NA\n130\n69", "Row 1: “NA” is not a number"),
        ("l30\n69\n20", "Row 1: “l30” is not a number"),
        ("Catch\n300\n13o", "Row 3: “13o” is not a number"),
        ("300\n13.5", "Row 2: “13.5” is not a whole number"),
        ("1.000\n130", "Row 1: “1.000” may be a decimal or thousands"),
        ("300,130", "Row 1: “300,130” can be read in two ways"),
        ("300 130", "Row 1: “300 130” can be read in two ways"),
        ("1,300, 130", "Row 1: “1,300, 130” can be read in two ways"),
        ("1,300 130 69", "Row 1, value 2"),
        ("pass,catch\n1,300\n2,130", "Row 2: “1,300” can be read in two ways"),
        ("1\t300\n2\t130", "Row 1 has 2 cells"),
        ("site\tp1\tp2\n7\t300\t130", "Row 2 has 3 cells"),
    ],
)
def test_a_doubtful_paste_is_refused_with_its_row(pasted, complaint):
    assert complaint in form_of("zippin", catches=pasted).errors["catches"][0]


@pytest.mark.parametrize(
    "pasted",
    [
        "0\t107\t0\n106\t60\t3",
        "0,107,0\n106,60,3",
        "Date;R;C;M\n21 Sep;0;107;0\n22 Sep;3;60;106",
        "caught recaptured marked\n107 0 0\n60 3 106",
        "M\t0\t106\nC\t107\t60\nR\t0\t3",
    ],
)
def test_a_whole_table_in_the_first_box_fills_the_others(pasted):
    inputs = form_of("schnabel", marked=pasted).inputs
    assert [inputs[n] for n in ("marked", "caught", "recaptured")] == [[0, 106], [107, 60], [0, 3]]


@pytest.mark.parametrize(
    "boxes",
    [
        {"marked": "0\t107\t0\n106\t\t3"},
        {"marked": "1\t0\t107\t0\n2\t106\t60\t3"},
        {"marked": "day\tM\tC\n1\t0\t107\n2\t106\t60"},
        {"marked": "0\t107\t0\n106\t60\t3", "caught": "107\n60"},
    ],
)
def test_a_table_whose_columns_are_in_doubt_is_refused(boxes):
    assert form_of("schnabel", **boxes).errors["marked"][0].startswith("Row ")


def test_decimal_commas_are_read_and_announced_but_never_mixed_with_points():
    form = form_of("total", estimates="1,5\n1,250", variances="1.234,5\n2")
    assert (form.inputs["estimates"], form.inputs["variances"]) == ([1.5, 1.25], [1234.5, 2])
    assert form.notes == ["Commas within numbers were read as decimal commas."]
    assert "estimates" in form_of("total", estimates="1,5\n2.5", variances="1\n2").errors


@pytest.mark.parametrize(
    "pasted",
    [
        "1,200\t0\n3\t4\n",
        "1200,0\n3,4",
        "\tWeek 1\tWeek 2\nEarly\t1200\t0\nLate\t3\t4",
        "Season,age1,age2\n1998,1200,0\n1999,3,4",
        "year,age1,age2\n1998,1200,0\n1999,3,4",
        "Year\t1\t2\n1998\t1200\t0\n1999\t3\t4",
        "\t1\t2\n1998\t1200\t0\n1999\t3\t4",
    ],
)
def test_a_matrix_is_read_without_its_labels(pasted):
    assert read_matrix(pasted, whole=True, notes=[]) == [[1200, 0], [3, 4]]


def test_a_column_of_years_with_no_heading_is_not_taken_for_catches():
    with pytest.raises(ValidationError, match="Row 2 has 3 cells"):
        read_matrix("age1,age2\n1998,12,0\n1999,3,4", whole=True, notes=[])


def test_a_hole_in_a_matrix_is_named():
    with pytest.raises(ValidationError, match="Row 2, value 1 is blank"):
        read_matrix("1\t2\n\t4", whole=True, notes=[])


@pytest.mark.parametrize(
    "pasted",
    [
        "011\n011\n100\n",
        "history\n011\n011\n100",
        "011;011;100",
        "0 1 1\n0 1 1\n1 0 0",
        "id,y1998,y1999,y2000\n1,0,1,1\n2,0,1,1\n3,1,0,0",
        "id\thistory\n10\t011\n11\t011\n12\t100",
        "011 2;\n100 1;",
        "a\tb\tc\tfreq\n0\t1\t1\t2\n1\t0\t0\t1",
    ],
)
def test_capture_histories_are_read_however_they_were_pasted(pasted):
    assert read_histories(pasted, []) == ["011", "011", "100"]


@pytest.mark.parametrize("pasted", ["100\n11", "100\n130", "1,0,0\n1,,1", "1,0,0\n3,0,1"])
def test_a_broken_capture_history_is_named(pasted):
    with pytest.raises(ValidationError, match="Row 2"):
        read_histories(pasted, [])


@given(st.lists(st.floats(0, 1e12) | st.integers(0, 2000), min_size=1, max_size=4))
def test_the_text_of_a_link_reads_back_as_the_same_numbers(values):
    form = form_of(
        "total", **inputs_as_text({"estimates": values, "variances": values}, between=";")
    )
    assert form.inputs["estimates"] == values


@settings(max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*'01,;.\t\n "-M', "100", "id", "freq", "Catch"])).map("".join))
def test_any_paste_gives_values_or_a_message(pasted):
    form = form_of("schnabel", marked=pasted)
    assert form.errors or form.inputs["marked"]
    for read in (read_histories, lambda text, notes: read_matrix(text, whole=False, notes=notes)):
        with suppress(ValidationError):
            assert isinstance(read(pasted, []), list)


def test_an_impossible_count_in_a_pasted_table_is_reported_at_the_box_that_holds_it():
    form = form_of("schnabel", marked="M\tC\tR\n0\t107\t0\n106\t60\t61")
    assert form.calculate() is None
    assert form.errors["marked"][0].startswith("Recaptured (R): Row 2")


def test_a_table_of_histories_and_lengths_fills_the_three_boxes(client):
    table = "History\tLength (in)\tFish\n" + "".join(
        f"{history}\t{length}\t{fish}\n"
        for length, counts in ((6.5, (90, 90, 10)), (12, (50, 50, 50)))
        for history, fish in zip(("10", "01", "11"), counts, strict=True)
    )
    page = client.post("/calculator/huggins/", {"histories": table})
    assert page.context["result"].estimate == pytest.approx(100 * 100 / 10 + 100 * 100 / 50)
    bare = client.post("/calculator/huggins/", {"histories": "10\t12\n11\t9"})
    assert "Head the columns" in bare.context["form"].errors["histories"][0]


def test_samples_of_unequal_passes_keep_their_groups_in_a_link(client):
    typed = {"catches": "120\t60\n80\t20\n30\t\n30", "groups": "Fry\nOld parr\r\nFry\nOld parr\n"}
    link = client.post("/calculator/shared_removal/", typed).context["link"]
    assert client.get(link).context["result"].estimate == pytest.approx(240 + 320 / 3 + 60 + 40)
