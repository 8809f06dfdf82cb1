import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from surveys.services.analysis.density import estimate_quantities
from surveys.services.analysis.density.length_weight import fit_curve
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.survey_data.choices import Choices, MethodChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.place_size import Measures
from tests.builders import survey_data


def quantities(data):
    built = estimate_quantities(estimate_survey(data))
    json.dumps(built.as_dict(), allow_nan=False)
    return built


def by_code(data):
    species = quantities(data).species[0]
    return {quantity.code: quantity.amount for quantity in species.density + species.biomass}


def removal(passes, weighed=(), **settings):
    """`passes` gives each size's catches. The weighed fish are among the first pass's."""
    occasions = [
        (index + 1, [(size, "", "", "dead", catches[index]) for size, catches in passes.items()])
        for index in range(2)
    ]
    data = survey_data("removal", *occasions, section="A", **settings)
    for size, length, weight in weighed:
        index = list(passes).index(size)
        row = data.fish[index]
        data.fish[index] = row._replace(number=row.number - 1)
        data.fish.append(row._replace(number=1, length=length, weight=weight))
    return data


def test_jewett_lakes_bluegills_per_acre_and_hectare(jewett):
    jewett.lake.area = 12.9
    amounts = by_code(load_survey(jewett))
    assert list(amounts) == ["fish_per_acre", "fish_per_hectare"]
    acre = amounts["fish_per_acre"]
    expected = [1792.7 / 12.9, 990.44 / 12.9, 3585.4 / 12.9]
    assert [acre.estimate, acre.lower, acre.upper] == pytest.approx(expected, rel=1e-4)
    assert amounts["fish_per_hectare"].estimate == pytest.approx(expected[0] * 2.47105, rel=1e-5)


def test_a_metric_section_leads_with_metric_units():
    amounts = by_code(removal({6: (120, 60)}, measures=Measures(500, 100, True)))
    assert {code: amount.estimate for code, amount in amounts.items()} == pytest.approx(
        {
            "fish_per_hectare": 4800,
            "fish_per_kilometre": 2400,
            "fish_per_acre": 1942.49,
            "fish_per_mile": 3862.43,
        },
        rel=1e-5,
    )
    assert next(iter(amounts)) == "fish_per_hectare"


def test_what_is_missing_is_asked_for():
    messages = [flag.message for flag in quantities(removal({6: (120, 60)})).flags]
    assert "length and mean width" in messages[0]
    assert "enter the weights" in messages[1]


def test_biomass_carries_the_error_of_both_the_number_and_the_mean_weight():
    weights = [80, 90, 100, 110, 120]
    amounts = by_code(removal({6: (120, 60)}, [(6, None, weight) for weight in weights]))
    # Example 7.5: N = 240 with variance 720. The mean of 5 of 240 fish has (250/5)(1 − 5/240).
    variance = 100**2 * 720 + 240**2 * 50 * (1 - 5 / 240)
    assert amounts["kg"].estimate == pytest.approx(24)
    assert amounts["kg"].se == pytest.approx(math.sqrt(variance) / 1000)
    assert amounts["kg"].upper > 0.1 * (240 + 2 * math.sqrt(720)) + 1
    assert amounts["lb"].estimate == pytest.approx(52.911, rel=1e-4)


def test_a_pool_is_weighted_by_its_catch_and_not_by_the_fish_weighed():
    weighed = [(5, None, 10)] * 8 + [(6, None, 100)] * 2
    species = quantities(removal({5: (10, 10), 6: (70, 10)}, weighed)).species[0]
    assert [mean.mean for mean in species.mean_weights] == [pytest.approx(0.2 * 10 + 0.8 * 100)]


def test_the_curve_is_least_squares_without_the_outliers_and_gives_the_mean():
    rng = np.random.default_rng(1)
    lengths = rng.uniform(4, 12, 200)
    weights = 0.2 * lengths**3.2 * np.exp(rng.uniform(-0.4, 0.4, 200))
    slips = [(12.0, 5.0), (11.5, 4.0), (4.0, 900.0)]
    curve = fit_curve([*zip(lengths, weights, strict=True), *slips])
    line = stats.linregress(np.log(lengths), np.log(weights))
    assert curve.outliers == set(slips)
    assert (curve.b, curve.as_dict()["b_se"]) == pytest.approx((line.slope, line.stderr))
    assert np.mean(weights / (curve.a * lengths**curve.b)) == pytest.approx(1)
    assert curve.correction == pytest.approx(math.sinh(0.4) / 0.4, abs=0.005)


@pytest.mark.parametrize(
    "pairs",
    [[(x, x**3) for x in range(1, 10)], [(6, 50)] * 20, [(x, 50) for x in range(4, 24)]],
    ids=["too few", "one length", "no slope"],
)
def test_fish_that_cannot_bear_a_curve_get_none(pairs):
    assert fit_curve(pairs) is None


def test_a_size_without_weights_takes_the_curves_mean_and_a_slip_is_named():
    weighed = [(int(x), x, x**3) for x in np.arange(4, 6, 0.125).tolist()] + [(4, 4.5, 911)]
    data = removal({4: (40, 10), 5: (40, 10), 9: (40, 10)}, weighed)
    species = quantities(data).species[0]
    assert species.mean_weights[2].mean == pytest.approx((10**4 - 9**4) / 4, rel=1e-3)
    flags = {flag.code: flag.message for flag in species.flags}
    assert "911 g at 4.5 in" in flags["weight_outliers"]
    assert "9 in" in flags["curve_extrapolated"]


def test_sizes_with_no_weight_at_all_leave_the_biomass_unbounded_and_are_named():
    data = removal({5: (120, 60), 6: (120, 60)}, [(5, None, 40), (5, None, 60)])
    assert (by_code(data)["kg"].estimate, by_code(data)["kg"].upper) == (pytest.approx(12), None)
    assert "6 in" in quantities(data).species[0].flags[0].message


def test_a_stratum_without_an_estimate_adds_its_minimum_and_says_so():
    weighed = [(5, None, 50), (5, None, 50), (6, None, 100), (6, None, 100)]
    data = removal({5: (120, 60), 6: (10, 90)}, weighed, convention="modern")
    choices = Choices((MethodChoice(method="two_pass"),))
    data = replace(data, measures=Measures(10_000, None, True), choices=choices)
    amounts = by_code(data)
    assert amounts["kg"].estimate == pytest.approx(12 + 10)
    assert amounts["kg"].upper is amounts["fish_per_hectare"].upper is None
    assert [flag.code for flag in quantities(data).species[0].flags] == ["incomplete_total"]


def test_a_run_of_migrating_fish_has_no_density(jewett):
    closed = replace(load_survey(jewett), measures=Measures(square_metres=40_000))
    assert "fish_per_hectare" in by_code(closed)
    assert by_code(replace(closed, design="stratified")) == {}
