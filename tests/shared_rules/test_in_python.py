"""tests/browser/test_shared_rules.py runs the same cases in Chromium."""

import pytest

from tests.shared_rules.cases import check_case, read_cases
from tests.shared_rules.in_python import NEED_A_DATABASE, RULES

CASES = [
    pytest.param(*each.values, id=each.id, marks=pytest.mark.django_db)
    if each.values[0] in NEED_A_DATABASE
    else each
    for each in read_cases()
]


@pytest.mark.parametrize(("rule", "case"), CASES)
def test_the_server_gives_the_answer_that_was_worked_out(rule, case):
    check_case(case, RULES[rule](case))
