"""Program CAPTURE's models, Huggins' and the shared removal."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import estimators
from estimators import METHODS, InvalidInput, calculate, huggins, shared_removal
from tests.estimators.pike import pike_inputs
from tests.estimators.strategies import COUNTS, LEVELS, assert_sound, codes

BY_HISTORY = ["m0", "mt", "mb", "chao", "jackknife", "sample_coverage"]
PIKE = METHODS["m0"].example.inputs
searching = settings(max_examples=60, deadline=None, derandomize=True)


@pytest.mark.parametrize(
    ("name", "estimate", "se"),
    [
        ("m0", 142.922, 34.579),
        ("mt", 136.196, 32.326),
        ("mb", 62.86, 4.64),
        ("chao", 153.182, 41.733),
        ("jackknife", 118.592, 13.032),
        ("sample_coverage", 201.303, 60.643),
    ],
)
def test_buckhorn_marsh_pike_are_as_secr_computes_them(name, estimate, se):
    """New York Power Authority 2004, Table C-1, by secr 5.4.1."""
    result = calculate(name, **PIKE)
    assert (result.estimate, result.se) == pytest.approx((estimate, se), rel=1e-3)
    factor = math.exp(1.96 * math.sqrt(math.log(1 + (se / (estimate - 57)) ** 2)))
    limits = 57 + (estimate - 57) / factor, 57 + (estimate - 57) * factor
    assert (result.lower, result.upper) == pytest.approx(limits, rel=1e-3)


@pytest.mark.parametrize(
    ("curve", "estimate", "se"),
    [
        ("flat", 49535.524, 3628.57),
        ("linear", 49562.696, 3634.944),
        ("linear_by_occasion", 49587.095, 3643.208),
        ("quadratic_by_occasion", 59207.389, 9364.221),
    ],
)
def test_mille_lacs_pike_are_as_the_petersen_package_computes_them(curve, estimate, se):
    result = huggins(**pike_inputs(), curve=curve)
    assert (result.estimate, result.se) == pytest.approx((estimate, se), rel=5e-3)


def test_aic_charges_mt_for_occasions_that_are_alike():
    even = {"histories": ["10", "01", "11"], "frequencies": [40, 40, 10]}
    assert calculate("mt", **even).details["aic"] - calculate("m0", **even).details[
        "aic"
    ] == pytest.approx(2)


def test_an_occasion_with_no_catch_changes_neither_mt_nor_huggins():
    padded = PIKE | {"histories": [f"{h[:2]}0{h[2:]}" for h in PIKE["histories"]]}
    assert estimators.mt(**padded).estimate == pytest.approx(136.196, rel=1e-3)
    assert huggins(**padded, curve="flat").estimate == pytest.approx(
        huggins(**PIKE, curve="flat").estimate
    )


def test_a_flat_curve_is_petersens_estimate_or_the_two_pass_one():
    marked = huggins(histories=["10", "01", "11"], frequencies=[187, 81, 9], curve="flat")
    assert marked.estimate == pytest.approx(196 * 90 / 9)
    assert marked.se**2 == pytest.approx(196 * 90 * 187 * 81 / 9**3, rel=1e-5)
    removed = huggins(histories=["10", "01"], frequencies=[120, 60], curve="flat", removal=True)
    assert (removed.estimate, removed.se**2) == pytest.approx((240, 720), rel=1e-5)


def test_a_curve_for_each_occasion_through_two_lengths_adds_their_petersen_estimates():
    result = huggins(
        histories=["10", "01", "11"] * 2,
        frequencies=[90, 40, 10, 20, 60, 30],
        lengths=[6] * 3 + [12] * 3,
        curve="linear_by_occasion",
    )
    assert [row["estimate"] for row in result.details["by_length"]] == pytest.approx([500, 150])
    recaptured = [6] * 10 + [12] * 30
    for test, known in zip(
        result.details["selectivity"], ([6] * 50 + [12] * 90, [6] * 100 + [12] * 50), strict=True
    ):
        distance = stats.ks_2samp(known, recaptured).statistic
        chance = stats.kstwobign.sf(distance / math.sqrt(1 / 40 + 1 / len(known)))
        assert test == pytest.approx({"distance": distance, "p_value": chance})


def test_one_pass_borrows_the_two_pass_probability_and_its_variance():
    result = shared_removal(catches=[[120, 60], [30]])
    both, once = result.details["samples"]
    # p = 1 − 60/120 has the variance 60 × 180/120³, and N = 30/p.
    variance = 30 * 0.5 / 0.5**2 + (30 / 0.5**2) ** 2 * 60 * 180 / 120**3
    assert (both["estimate"], both["se"] ** 2) == pytest.approx((240, 720), rel=1e-5)
    assert (once["estimate"], once["se"] ** 2) == pytest.approx((60, variance), rel=1e-5)
    assert codes(result) == ["spread_unknown"]


def test_groups_and_later_passes_have_their_own_probabilities():
    grouped = shared_removal(catches=[[120, 60], [80, 20], [30], [30]], groups=["a", "b"] * 2)
    assert [s["estimate"] for s in grouped.details["samples"][2:]] == pytest.approx([60, 40])
    # Of 1,000 fish the first pass takes 60%, and the others half.
    wary = shared_removal(catches=[[600, 200, 100], [60]], later_passes_differ=True)
    assert wary.estimate == pytest.approx(1100)


def test_sites_that_differ_widen_the_limits_of_a_one_pass_site():
    alike = shared_removal(catches=[[200, 100]] * 4 + [[100]])
    unlike = shared_removal(catches=[[230, 70], [170, 130]] * 2 + [[100]])
    table = [[230, 70], [170, 130]] * 2
    assert unlike.details["spread"]["statistic"] == pytest.approx(stats.chi2_contingency(table)[0])
    assert (codes(alike), codes(unlike)) == ([], ["sites_differ"])
    narrow, wide = alike.details["samples"][-1], unlike.details["samples"][-1]
    assert (narrow["estimate"], wide["estimate"]) == pytest.approx((200, 200))
    assert wide["lower"] < narrow["lower"] < narrow["upper"] < (wide["upper"] or math.inf)


def test_a_site_that_caught_nothing_may_still_hold_a_few_fish():
    empty = shared_removal(catches=[[200, 100], [100, 50], [0]]).details["samples"][-1]
    # Five fish all escape a pass one time in 32.
    assert empty["estimate"] == empty["lower"] == 0
    assert 3 < empty["upper"] < 6


def test_empty_second_passes_do_not_make_one_pass_certain():
    few, many = (
        shared_removal(catches=[[n, 0], [n, 0], [20]]).details["samples"][2] for n in (3, 100)
    )
    assert (few["estimate"], many["estimate"]) == pytest.approx((20, 20))
    # Six fish of six come first one time in ten even if a pass misses 45%.
    assert few["upper"] is None or few["upper"] > 20 / 0.55
    assert 20 < many["upper"] < 24


TWO = ["10", "01", "11"]


@pytest.mark.parametrize(
    ("name", "inputs", "code", "minimum"),
    [
        *(
            (name, {"histories": ["10", "01"]}, "no_recaptures", 2)
            for name in BY_HISTORY
            if name != "mb"
        ),
        ("mb", {"histories": TWO, "frequencies": [5, 20, 5]}, "no_depletion", 30),
        ("m0", {"histories": TWO, "frequencies": [0, 0, 0]}, "no_catch", 0),
        ("chao", {"histories": ["100", "111"]}, "none_caught_twice", 2),
        ("huggins", {"histories": ["10", "01"], "lengths": [5, 6]}, "no_recaptures", 2),
        ("huggins", {"histories": TWO, "lengths": [5, 5, 5]}, "too_few_lengths", 3),
        ("huggins", {"histories": TWO, "lengths": [5, 5, 9]}, "not_converged", 3),
        ("huggins", {"histories": TWO[:2], "lengths": [5, 6], "removal": True}, "no_depletion", 2),
        ("shared_removal", {"catches": [[5, 9], [4, 4], [7]]}, "no_depletion", 29),
        ("shared_removal", {"catches": [[5], [7]]}, "too_few_passes", 12),
        ("shared_removal", {"catches": [[9, 3], [7]], "groups": ["a", "b"]}, "too_few_passes", 19),
        (
            "shared_removal",
            {"catches": [[9, 3]], "later_passes_differ": True},
            "too_few_passes",
            12,
        ),
        (
            "shared_removal",
            {"catches": [[9, 3, 5]], "later_passes_differ": True},
            "not_converged",
            17,
        ),
    ],
)
def test_poor_data_give_a_flag_and_the_minimum(name, inputs, code, minimum):
    result = calculate(name, **inputs)
    assert (result.estimate, codes(result), result.minimum) == (None, [code], minimum)


@pytest.mark.parametrize(
    ("name", "inputs", "field", "words"),
    [
        ("m0", {"histories": ["10", "00"]}, "histories", "Row 2: A fish that was never caught"),
        ("m0", {"histories": ["10", "011"]}, "histories", "Row 2: Needs 2 occasions"),
        ("m0", {"histories": ["12"]}, "histories", "Leave out a fish that died"),
        ("huggins", {"histories": TWO}, "lengths", "flat curve"),
        ("huggins", {"histories": TWO, "curve": "flat", "removal": True}, "histories", "Row 3"),
        ("shared_removal", {"catches": [[5, 2]], "groups": [" "]}, "groups", "label"),
    ],
)
def test_impossible_input_names_the_field_and_the_cause(name, inputs, field, words):
    with pytest.raises(InvalidInput, match=words) as caught:
        calculate(name, **inputs)
    assert caught.value.field == field


@st.composite
def tagged_fish(draw, removal=False):
    t = draw(st.integers(1, 7))
    numbers = st.sampled_from([2**j for j in range(t)]) if removal else st.integers(1, 2**t - 1)
    lengths = st.one_of(st.integers(1, 5), st.floats(0.01, 1e6))
    rows = draw(st.lists(st.tuples(numbers, COUNTS, lengths), min_size=1, max_size=12))
    return [(f"{number:0{t}b}", fish, length) for number, fish, length in rows]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [*BY_HISTORY, "huggins"])
@searching
@given(data=st.data(), level=LEVELS)
def test_any_histories_give_a_sound_result_in_any_order(name, data, level):
    settings, names = {"level": level}, ["histories", "frequencies"]
    if name == "huggins":
        curves = METHODS[name].inputs[-1].choices
        settings["removal"] = removal = data.draw(st.booleans())
        settings["curve"] = data.draw(st.sampled_from(curves[:3] if removal else curves))
        names.append("lengths")
    rows = data.draw(tagged_fish(settings.get("removal", False)))
    forward, backward = (
        calculate(name, **dict(zip(names, zip(*each, strict=True), strict=False)), **settings)
        for each in (rows, rows[::-1])
    )
    assert_sound(forward)
    assert forward == backward
    assert forward.minimum == sum(fish for _, fish, _ in rows)


@pytest.mark.filterwarnings("error")
@searching
@given(
    samples=st.lists(
        st.tuples(st.lists(COUNTS, min_size=1, max_size=4), st.sampled_from("aab")),
        min_size=1,
        max_size=6,
    ),
    falling=st.booleans(),
    differ=st.booleans(),
    level=LEVELS,
)
def test_any_removals_give_sound_samples_that_add_to_the_total(samples, falling, differ, level):
    catches = [sorted(row, reverse=True) if falling else row for row, _ in samples]
    groups = [label for _, label in samples]
    result = shared_removal(catches=catches, groups=groups, later_passes_differ=differ, level=level)
    assert_sound(result)
    if result.estimate is not None:
        rows = result.details["samples"]
        assert sum(row["estimate"] for row in rows) == pytest.approx(result.estimate)
        for row in rows:
            assert row["minimum"] <= row["lower"] <= row["estimate"] <= (row["upper"] or math.inf)
