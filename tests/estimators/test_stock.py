"""Any ages and lengths give a fit whose figures are finite and in order, or give none."""

import math
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators.stock import growth, mortality

pytestmark = pytest.mark.filterwarnings("error")
levels = st.sampled_from([0.5, 0.95, 0.999])


def check_figure(figure):
    assert all(math.isfinite(value) for value in figure if value is not None)
    known = [value for value in (figure.lower, figure.estimate, figure.upper) if value is not None]
    assert known == sorted(known)


@settings(max_examples=300, deadline=None)
@given(
    ages=st.sets(st.integers(0, 12) | st.integers(0, 200), min_size=growth.FEWEST_AGES, max_size=9),
    k=st.floats(0.001, 6),
    top=st.sampled_from([1e-6, 20, 900, 1e11]),
    scatter=st.sampled_from([0, 1e-9, 0.01, 0.1, 1]),
    number=st.sampled_from([1, 1, 10**7]),
    level=levels,
    random=st.randoms(use_true_random=True),
)
def test_any_growth(ages, k, top, scatter, number, level, random):
    aged = Counter()
    for age in [*ages] * 3:
        aged[age, -top * math.expm1(-k * (age + 1)) * random.lognormvariate(0, scatter)] += number
    if curve := growth.fit_growth(aged, level):
        for figure in (curve.l_infinity, curve.k, curve.t0):
            check_figure(figure)
        assert math.isfinite(curve.length_at(min(ages)))


@settings(max_examples=300, deadline=None)
@given(
    st.dictionaries(st.integers(0, 8) | st.integers(0, 200), st.floats(1, 1e9), min_size=1), levels
)
def test_any_catch_at_age(by_age, level):
    catches = [by_age.get(age, 0) for age in mortality.choose_ages(by_age)]
    assert catches[0] == pytest.approx(max(by_age.values()))
    if fit := mortality.fit_chapman_robson(catches, level):
        for figure in (fit.original, fit.hoenig, fit.smith):
            check_figure(figure)
    for weighted in (False, True):
        if line := mortality.fit_catch_curve(catches, level, weighted=weighted):
            check_figure(line.z)
