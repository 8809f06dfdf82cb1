import pytest

from surveys.services.survey_data.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("13.4", 13.4), (" 13,4 ", 13.4), ("1.234", 1.234), (",5", 0.5), ("5.", 5)],
        *[("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("0,125", 0.125)],
        *[("−84,25", -84.25), ("1e3", 1000), ("1,234,567", 1234567), ("1,2340", 1.234)],
    ],
)
def test_a_number_is_read_with_either_decimal_mark(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1,2,3", "1..2", "6 in", "-", "12 34"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="Enter a number"):
        parse_number(text)


def test_a_comma_that_may_set_off_thousands_is_asked_about():
    with pytest.raises(ValueError, match="Write 1234 or 1,2340"):
        parse_number("1,234")
    assert parse_number("1,234", decimal_comma=True) == 1.234
