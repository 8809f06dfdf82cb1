"""Cases small enough to work by hand. A bluegill is stock at 3 in, quality at 6, preferred at 8."""

import math
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.stock import SurveyStock
from surveys.services.report.sections.stock import growth_plot, growth_sentence
from surveys.services.survey_data.choices import ApportionChoice, Choices, PoolingChoice
from tests.builders import survey_data
from tests.services.analysis.stock.catches import caught, messages, netted, stock_of


def test_psd_counts_a_fish_at_a_length_and_has_wilsons_limits():
    psd = stock_of([caught(2.9, 7), caught(3.0, 5), caught(6.0, 4), caught(8.0)])["psd"]
    assert (psd["stock_fish"], psd["preferred"]["estimate"]) == (10, approx(10))
    # Wilson's 95% limits for 5 of 10.
    assert list(psd["quality"].values()) == approx([50, 15.81, 23.66, 76.34], abs=0.01)
    assert psd["incremental"]["quality"]["estimate"] == approx(40)


@pytest.mark.parametrize(
    ("unit", "length", "psd"), [("in", 5.95, 0), ("mm", 151, 100), ("cm", 15, 100)]
)
def test_each_system_has_its_own_lengths(unit, length, psd):
    assert stock_of([caught(length)], length_unit=unit)["psd"]["quality"]["estimate"] == psd


@pytest.mark.parametrize(("section", "psd"), [(None, 0), ("Upper", 100)])
def test_a_trout_has_the_lengths_of_its_kind_of_water(section, psd):
    stock = stock_of([caught(10.0, species="Brown trout")], section=section)
    assert stock["psd"]["quality"]["estimate"] == psd


def test_counted_fish_take_the_sizes_of_their_own_lift_and_add_no_false_precision():
    small, large = [caught(4.5, 8), caught(6.5, 2)], [caught(4.5, 2), caught(6.5, 8)]
    psd = stock_of([*small, caught(None, 80)], large)["psd"]
    assert (psd["stock_fish"], psd["quality"]["estimate"]) == (100, approx(2 + 16 + 8))
    # The first lift's share is known from 10 fish, and is 0.9 of the answer.
    assert psd["quality"]["se"] == approx(90 * math.sqrt(0.2 * 0.8 / 10), rel=0.1)


def test_tallied_fish_share_the_lengths_measured_in_their_group_or_else_spread_evenly():
    metric = {"length_unit": "mm", "size_width": 100}
    tallied = caught(None, 16, size=100)
    stock = stock_of([caught(120.0, 3), caught(160.0), tallied], **metric)
    assert stock["psd"]["quality"]["estimate"] == approx(25)
    stock = stock_of([tallied], **metric)
    assert stock["psd"]["quality"]["estimate"] == approx(50)
    assert "100 mm" in messages(stock)["length_cuts_group"]


def test_a_recaptured_fish_counts_once_but_in_every_lift_that_caught_it():
    first = [caught(4.5, mark_given="t", weight=30, age=1), caught(6.5, tag="A")]
    again = [caught(4.5, marks="t", weight=30, age=1), caught(6.5, tag="a", weight=90, age=3)]
    stock = stock_of(first, again, [caught(6.5, tag="A", weight=90, age=3)])
    assert (stock["psd"]["stock_fish"], stock["relative_weight"]["fish"]) == (2, 2)
    assert [each["aged"] for each in stock["ages"]] == [1, 1]
    assert stock["catch_per_effort"][0]["catch"] == 5


def test_the_populations_psd_goes_by_each_sizes_estimate():
    # Two passes give c1² / (c1 − c2): 400 small fish and 100 large.
    passes = [[caught(4.5, small), caught(6.5, large)] for small, large in ((200, 80), (100, 16))]
    stock = stock_of(*passes, design="removal")
    assert stock["psd"]["quality"]["estimate"] == approx(100 * 96 / 396)
    assert stock["population_psd"]["quality"]["estimate"] == approx(20, abs=0.1)
    assert stock["catch_per_effort"][0]["catch"] == 280


def population_of(data):
    report = estimate_survey(data)
    return report.species[0].total.estimate, SurveyStock(report).of(report.species[0]).as_dict()


def shared_by_seine(net, seine, *, design, cuts):
    pools = PoolingChoice(species="Bluegill", cuts=cuts)
    choices = Choices((pools, ApportionChoice(species="Bluegill", gear="Seine")))
    data = netted(net, seine, design=design, choices=choices)
    object.__setattr__(data.lifts[1], "gear", "Seine")
    return population_of(data)


def test_a_pool_that_the_chosen_gear_missed_is_not_taken_for_no_fish():
    net = [caught(4.5, 100, age=2), caught(5.5, 100, age=3), caught(6.5, 40, age=3)]
    seine = [caught(6.5, 8), caught(7.5, 8, age=4)]
    _, stock = shared_by_seine([*net, caught(7.5, 40)], seine, design="removal", cuts=[6])
    assert stock["population_psd"] is None
    assert "4–5 in" in messages(stock)["no_population_psd"]
    assert [bool(each["abundance"]) for each in stock["ages"]] == [False, False, True]


def test_the_populations_psd_is_only_as_sure_as_the_chosen_gears_catch():
    net = [caught(length, 100, mark_given="t") for length in (4.5, 6.5)]
    seine = [caught(4.5, 10), caught(6.5, 10), caught(4.5, 4, marks="t")]
    number, stock = shared_by_seine(net, seine, design="multiple_census", cuts=[])
    psd = stock["population_psd"]["quality"]
    assert (psd["estimate"], psd["se"]) == approx((50, 50 * math.sqrt((1 - 20 / number) / 20)))
    assert "repeats" not in messages(stock)["one_pool"]


def test_an_open_populations_psd_is_only_as_sure_as_its_occasions_catch():
    tags = [range(40), range(30, 70), [*range(10), *range(60, 90)]]
    days = [[caught(4.5 + 2 * (tag % 2), tag=f"T{tag}") for tag in own] for own in tags]
    number, stock = population_of(netted(*days, design="jolly_seber"))
    psd = stock["population_psd"]["quality"]
    assert (psd["estimate"], psd["se"]) == approx((50, 50 * math.sqrt((1 - 40 / number) / 40)))


def test_a_population_with_no_upper_limit_has_no_psd_or_number_at_age():
    fish = [caught(4.5, 30, mark_given="t", age=2)]
    stock = stock_of(fish, fish, design="multiple_census")
    assert (stock["population_psd"], stock["ages"][0]["abundance"]) == (None, None)
    assert {"no_population_psd", "no_abundance_at_age"} <= messages(stock).keys()


@pytest.mark.parametrize(
    ("unit", "pound"), [("lb", 1), ("oz", 16), ("g", 453.59237), ("kg", 0.45359237)]
)
def test_relative_weight_in_each_unit_leaves_out_short_fish_and_slips(unit, pound):
    standard = 10 ** (-3.371 + 3.316) * pound
    fish = [caught(10.0, weight=standard * share) for share in (0.8, 1.0, 10)]
    stock = stock_of([*fish, caught(2.5, weight=standard / 100)], weight_unit=unit)
    found = stock["relative_weight"]
    assert (found["mean"], found["se"], found["fish"]) == approx((90, 10, 2))
    assert list(found["by_category"]) == ["memorable"]
    assert "leaves out 1 fish" in messages(stock)["unlikely_weight"]


def test_a_doubted_value_is_left_out():
    stock = stock_of([caught(20.0, species="Saugeye")])
    assert stock["psd"]["preferred"] is None
    # The redear's equation in inches is doubted, so the metric one serves.
    weight = 10**-4.968 * 254**3.119
    stock = stock_of([caught(10.0, species="Redear sunfish", weight=weight)])
    assert stock["relative_weight"]["mean"] == approx(100)


def test_catch_per_effort_counts_empty_lifts_and_not_those_without_effort():
    stock = stock_of(
        [caught(5.0, 10)], [], [caught(5.0, 2)], [caught(5.0, 50)], efforts=[2, 1, 1, None]
    )
    [rate] = stock["catch_per_effort"]
    # The catches miss 3 × effort by 4, −3 and −1.
    assert (rate["mean"], rate["se"], rate["lifts"]) == approx((3, math.sqrt(26 * 3 / 2) / 4, 3))
    assert "1 lift" in messages(stock)["no_effort"]


def test_the_key_spreads_ages_over_each_size_group_and_names_one_without_any():
    small = [caught(4.2, 2, age=1), caught(4.8, 2, age=2), caught(4.5, 56)]
    stock = stock_of([*small, caught(6.5, 2, age=2), caught(6.5, 38), caught(9.5, 5)])
    young, old = stock["ages"]
    assert (young["proportion"], old["proportion"]) == approx((0.3, 0.7))
    variance = 0.6**2 * 0.25 / 3 + (0.6 * 0.2**2 + 0.4 * 0.3**2) / 100
    assert young["proportion_se"] == approx(math.sqrt(variance))
    assert old["mean_length"] == approx((0.3 * 4.8 + 0.4 * 6.5) / 0.7)
    assert "No fish of 9 in was aged" in messages(stock)["unaged_size_group"]
    assert (stock["mortality"], stock["growth"]) == (None, None)


def test_a_number_at_age_has_the_doubt_of_both_the_estimate_and_the_key():
    first = [caught(4.5, 2, age=1), caught(4.5, 2, age=2), caught(4.5, 196)]
    number = stock_of(first, [caught(4.5, 100)], design="removal")["ages"][0]["abundance"]
    of_number, of_share = 200**2 * 100**2 * 300 / 100**4, 0.25 / 3
    variance = 400**2 * of_share + 0.25 * of_number - of_share * of_number
    assert (number["estimate"], number["se"]) == approx((200, math.sqrt(variance)), rel=0.01)


def aged(*catches):
    return stock_of([caught(None, number, age=age) for age, number in enumerate(catches)])


def test_mortality_runs_from_the_most_caught_age_to_the_first_gap():
    found = aged(10, 80, 40, 20, 10, 0, 1)["mortality"]
    assert found["ages_used"] == [1, 2, 3, 4]
    assert found["catch_curve"]["estimate"] == approx(math.log(2))
    # n = 150 and T = 40 + 2 × 20 + 3 × 10.
    assert found["chapman_robson"]["survival"] == approx(110 / 259)
    assert found["z"]["estimate"] == approx(-math.log(110 / 259) - 149 * 148 / (150 * 111 * 259))


def test_a_failed_year_class_does_not_end_the_ages():
    assert aged(80, 0, 40, 20, 10)["mortality"]["ages_used"] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("catches", "why"),
    [((5, 50, 20), "needs 3 ages"), ((8, 4, 2), "needs 20 aged fish"), ((20, 20, 20), "not fall")],
)
def test_mortality_says_why_there_is_none(catches, why):
    assert why in messages(aged(*catches))["no_mortality"]


def grown(length_at):
    return stock_of(
        [caught(length_at(age) + gap, age=age) for age in range(1, 7) for gap in (-0.1, 0.1)]
    )


def test_growth_finds_the_curve_that_the_fish_straddle():
    curve = grown(lambda age: 10 * (1 - math.exp(-0.3 * (age + 0.5))))["growth"]
    assert [curve[name]["estimate"] for name in ("l_infinity", "k", "t0")] == approx(
        [10, 0.3, -0.5], rel=1e-5
    )
    assert curve["residual_sd"] == approx(math.sqrt(12 * 0.01 / 9))


def test_growth_uses_the_part_of_a_year_and_the_key_does_not():
    ages = [1, 2, 3.3, 4.3, 5.3, 6.3]
    lengths = {age: 10 * (1 - math.exp(-0.3 * (age + 0.5))) for age in ages}
    fish = [caught(lengths[age] + gap, age=age) for age in ages for gap in (-0.1, 0.1)]
    stock = stock_of(fish)
    found = [stock["growth"][name]["estimate"] for name in ("l_infinity", "k", "t0")]
    assert found == approx([10, 0.3, -0.5], rel=1e-5)
    assert [each["age"] for each in stock["ages"]] == [1, 2, 3, 4, 5, 6]
    report = estimate_survey(netted(fish))
    means, _ = growth_plot(SurveyStock(report).of(report.species[0])).series
    assert means.x == approx(ages)


@pytest.mark.parametrize(
    ("ages", "severities"),
    [((1, 2, 3), []), ((1.3, 2.3, 3), ["note"]), ((1.2, 1.3, 2.2), ["warning"])],
)
def test_decimal_ages_that_may_be_a_salmons_draw_a_warning(ages, severities):
    flags = stock_of([caught(5.0, age=age) for age in ages])["flags"]
    assert [flag["severity"] for flag in flags if flag["code"] == "decimal_ages"] == severities


@pytest.mark.parametrize("length_at", [lambda age: age + 2, lambda age: 5, lambda age: 3 + 6 / age])
def test_lengths_that_do_not_rise_and_level_off_have_no_curve(length_at):
    assert "level off" in messages(grown(length_at))["no_growth"]


@pytest.mark.parametrize(("aged_of_the_small", "is_said"), [(5, True), (50, False)])
def test_the_curve_says_so_where_fish_were_aged_by_size(aged_of_the_small, is_said):
    data = survey_data("catch_only", ("", [(5, "", "", "released", 1)]))
    [row], fish = data.fish, []
    for age, number, aged in ((1, 100, aged_of_the_small), *((n, 10, 5) for n in (2, 3, 4, 5))):
        length = 10 * (1 - math.exp(-0.5 * age))
        sized = row._replace(group=row.group._replace(size=int(length)), length=length)
        fish += [sized._replace(number=aged, age=age), sized._replace(number=number - aged)]
    report = estimate_survey(replace(data, fish=fish, groups=list({f.group for f in fish})))
    text = growth_sentence(SurveyStock(report).of(report.species[0])).text
    assert ("by size" in text) == is_said
