"""No survey, however senseless, gives a figure of the stock that is NaN or outside its limits."""

import json
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.stock import SurveyStock
from surveys.services.report.blocks import Document, Figure, Section
from surveys.services.report.sections.stock import (
    age_plot,
    catch_curve_plot,
    growth_plot,
    stock_sentences,
    stock_tables,
)
from surveys.services.report.stored import document_as_dict, document_from_dict
from surveys.services.survey_data.size_groups import GRAMS, MILLIMETRES
from tests.services.analysis.test_any_survey import random_survey


def random_stock(random):
    """Bluegills of 5 to 7 in, in any units, some of them weighed and aged."""
    data, pick = random_survey(random), random.choice
    length_unit, weight_unit = pick(list(MILLIMETRES)), pick(list(GRAMS))
    inch = 25.4 / MILLIMETRES[length_unit]
    ages = pick([[None], [0], [None, 1, 2, 3], [1, 1, 1, 2, 2, 3, 4, 5], [None, 0, 1, 2, 200]])

    def regroup(group):
        return group._replace(size=group.size and round(group.size * inch, 6))

    def describe(row):
        grams = pick([None, 1e-9, 60, 90, 1e11])
        return row._replace(
            group=regroup(row.group),
            length=row.length and (row.group.size + random.random()) * inch,
            weight=grams and grams / GRAMS[weight_unit],
            age=pick(ages),
        )

    return replace(
        data,
        length_unit=length_unit,
        weight_unit=weight_unit,
        size_width=inch,
        groups=list(map(regroup, data.groups)),
        fish=list(map(describe, data.fish)),
    )


def check_limits(part):
    if isinstance(part, dict):
        for middle, prefix in [("estimate", ""), ("mean", ""), *((k, f"{k}_") for k in part)]:
            if middle in part:
                figures = (part.get(f"{prefix}lower"), part[middle], part.get(f"{prefix}upper"))
                known = [figure for figure in figures if figure is not None]
                assert len(known) < 2 or known == sorted(known), part
        part = list(part.values())
    for each in part if isinstance(part, list) else ():
        check_limits(each)


@settings(max_examples=150, deadline=None)
@given(st.randoms(use_true_random=True).map(random_stock))
def test_any_survey_has_figures_in_order_and_blocks_that_a_snapshot_can_hold(data):
    report = estimate_survey(data)
    stock = SurveyStock(report).of(report.species[0])
    figures = json.loads(json.dumps(stock.as_dict(), allow_nan=False))
    check_limits(figures)
    if figures["ages"]:
        assert abs(sum(each["proportion"] for each in figures["ages"]) - 1) < 1e-9
        reasons = {flag["code"] for flag in figures["flags"]}
        assert bool(figures["mortality"]) != ("no_mortality" in reasons)
        assert bool(figures["growth"]) != ("no_growth" in reasons)
    plots = filter(None, (draw(stock) for draw in (age_plot, catch_curve_plot, growth_plot)))
    blocks = [*stock_sentences(stock), *stock_tables(stock), *map(Figure, plots)]
    document = Document("Pond", "Random", "", True, [], [Section("stock", "Stock", blocks)])
    stored = json.dumps(document_as_dict(document), allow_nan=False)
    assert document_from_dict(json.loads(stored)) == document
