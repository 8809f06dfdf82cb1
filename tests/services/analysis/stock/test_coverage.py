"""How often the limits hold the truth, in whole simulated surveys. `-s` prints the figures."""

from collections import defaultdict

import numpy as np
import pytest

from tests.services.analysis.stock.catches import caught, stock_of

FISH, Z, AGES = 2000, 0.5, np.arange(1, 16)
MEASURED_A_LIFT, AGED_AN_INCH = 60, 8


def draw_bass(random, fish):
    shares = np.exp(-Z * AGES)
    ages = random.choice(AGES, fish, p=shares / shares.sum())
    return ages, 20 * (1 - np.exp(-0.25 * (ages + 1))) + random.normal(0, 0.9, fish)


def psd_of(lengths):
    return 100 * (lengths >= 12).sum() / (lengths >= 8).sum()


def fish_lake(random, ages, lengths, chances, design):
    """Yield each lift's catch. Some are only counted, and the first of each inch are aged."""
    seen, envelopes = np.zeros(len(ages), bool), defaultdict(int)
    for _ in range(3 if design == "removal" else 5):
        taken = random.random(len(ages)) < chances
        again = np.flatnonzero(taken & seen) if design == "multiple_census" else []
        new = random.permutation(np.flatnonzero(taken & ~seen))
        seen |= taken
        usual = {"species": "Largemouth bass", "mark_given": "t" * (design == "multiple_census")}
        rows = [caught(lengths[i], species="Largemouth bass", marks="t") for i in again]
        for i in new[:MEASURED_A_LIFT]:
            envelopes[inch := int(lengths[i])] += 1
            age = int(ages[i]) if envelopes[inch] <= AGED_AN_INCH else None
            pounds = 10**-3.587 * lengths[i] ** 3.273 * random.normal(0.9, 0.08)
            rows.append(caught(lengths[i], age=age, weight=pounds, **usual))
        yield [*rows, caught(None, max(len(new) - MEASURED_A_LIFT, 0), **usual)]


def judge_catch(random):
    ages, lengths = draw_bass(random, 20_000)
    chances = 0.005
    stock = stock_of(*fish_lake(random, ages, lengths, chances, "catch_only"), weight_unit="lb")
    yield "PSD of the catch", stock["psd"]["quality"], psd_of(lengths)
    yield "Relative weight", stock["relative_weight"], 90
    yield "Mortality", stock["mortality"] and stock["mortality"]["z"], Z
    [third] = (each for each in stock["ages"] if each["age"] == 3)
    for name, truth in (
        ("proportion", (ages == 3).mean()),
        ("mean_length", lengths[ages == 3].mean()),
    ):
        yield (
            f"{name} at age 3",
            {side: third[f"{name}_{side}"] for side in ("lower", "upper")},
            truth,
        )


def judge_population(random, design, convention):
    ages, lengths = draw_bass(random, FISH if design == "multiple_census" else 500)
    chances = (0.06 if design == "multiple_census" else 0.5) * (lengths / 11) ** 0.8
    catches = fish_lake(random, ages, lengths, chances, design)
    stock = stock_of(*catches, design=design, convention=convention, weight_unit="lb")
    psd = stock["population_psd"]
    yield "PSD of the population", psd and psd["quality"], psd_of(lengths)
    [third] = (each for each in stock["ages"] if each["age"] == 3)
    yield "Number at age 3", third["abundance"], (ages == 3).sum()


def judge_growth_and_catch_rate(random):
    ages, lengths = draw_bass(random, 120)
    curve = stock_of([caught(x, age=int(age)) for age, x in zip(ages, lengths, strict=True)])[
        "growth"
    ]
    for name, truth in ("l_infinity", 20), ("k", 0.25), ("t0", -1):
        yield name, curve and curve[name], truth
    efforts = random.integers(1, 4, 8).tolist()
    catches = [[caught(5.0, int(random.poisson(4 * e * random.gamma(2, 0.5))))] for e in efforts]
    yield "Catch per effort", stock_of(*catches, efforts=efforts)["catch_per_effort"][0], 4


@pytest.mark.parametrize(
    ("surveys", "least"), [(30, 0.76), pytest.param(300, 0.89, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize(
    ("judge", "settings"),
    [
        (judge_catch, ()),
        (judge_growth_and_catch_rate, ()),
        (judge_population, ("multiple_census", "modern")),
        (judge_population, ("multiple_census", "manual")),
        (judge_population, ("removal", "modern")),
        (judge_population, ("removal", "manual")),
    ],
)
def test_the_limits_hold_the_truth(judge, settings, surveys, least):
    random, held = np.random.default_rng(1), defaultdict(list)
    for _ in range(surveys):
        for name, limits, truth in judge(random, *settings):
            held[name] += (
                [
                    limits["lower"]
                    <= truth
                    <= (limits["upper"] if limits["upper"] is not None else np.inf)
                ]
                if limits
                else []
            )
    print(settings, {name: f"{np.mean(own):.1%} of {len(own)}" for name, own in held.items()})
    assert min(map(len, held.values())) >= 0.8 * surveys
    assert min(map(np.mean, held.values())) >= least
