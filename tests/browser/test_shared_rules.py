"""The cases of tests/shared_rules, run by the field page's own modules."""

import random
from urllib.parse import urlsplit

import pytest
from django.test import Client

from surveys.models import Design
from tests.shared_rules.cases import FOLDER, check_case, fill_survey, read_cases
from tests.shared_rules.in_python import RULES

LOAD_RULES = """async () => {
  const main = document.querySelector("script[type=module]").src;
  window.RULES = (await import(new URL("in_javascript.js", main))).RULES;
}"""


@pytest.fixture(scope="module")
def run_on_device(browser):
    """One page for every case. Django's test client serves it, so it needs no server."""

    def serve(route):
        path = urlsplit(route.request.url).path
        if path.endswith("/in_javascript.js"):
            return route.fulfill(path=FOLDER / "in_javascript.js", content_type="text/javascript")
        if not path.startswith("/field/"):
            return route.abort()
        response = Client().get(path)
        return route.fulfill(body=response.content, content_type=response["Content-Type"])

    with browser.new_context(service_workers="block") as context:
        context.route("**/*", serve)
        page = context.new_page()
        page.goto("http://testserver/field/")
        page.evaluate(LOAD_RULES)
        yield lambda rule, case: page.evaluate("([rule, x]) => RULES[rule](x)", [rule, case])


@pytest.mark.parametrize(("rule", "case"), read_cases())
def test_the_device_gives_the_answer_that_was_worked_out(run_on_device, rule, case):
    check_case(case, run_on_device(rule, case))


def random_survey(seed):
    """Messy on purpose: foreign clips, repeated tags, losses, gaps in the passes."""
    chance = random.Random(seed)
    pick = chance.choice
    design = pick(Design.values)
    lifts, fish = {}, []
    for day in range(1, chance.randint(2, 6)):
        for name in "ab"[: chance.randint(1, 2)]:
            lift = lifts[f"{day}{name}"] = {"date": f"2020-05-0{day}", "gear": pick("AB")}
            if design == "removal":
                lift["pass_number"] = day + pick([0] * 9 + [1])
            elif design in ("combination", "two_sample", "stratified"):
                lift["period"] = "marking" if day < 3 else "recapture"
    for _ in range(chance.randint(1, 60)):
        name, fate = pick(list(lifts)), pick(["released"] * 8 + ["dead", "lost"])
        tag, size = pick(["", "", "", "", "x1", "X1", "x2", "x3"]), pick([None, 5, 6, 7])
        length = size + 0.5 if size and chance.random() < 0.3 else None
        row = {"species": pick(["Perch", "Perch", "Pike"]), "sex": pick(["", "", "F"])}
        row |= {"size": size, "length": length, "tag": tag, "fate": fate}
        row["marks"] = pick(["", "", "", "", "t", "b", "b+t", "hatchery"])
        row["count"] = 1 if tag or length else chance.randint(0, 9)
        given = pick(["", "b" if lifts[name].get("period") == "recapture" and seed % 4 else "t"])
        caught = {"lift": name, "mark_given": given}
        fish.append(row | ({"date": lifts[name]["date"]} if fate == "lost" else caught))
    survey = {"design": design, "split_by_sex": seed % 3 == 0}
    return fill_survey({"survey": survey, "lifts": lifts, "fish": fish})


def random_fishing(seed):
    """Any design, from a handful of fish to plenty, so that every verdict comes up."""
    chance = random.Random(seed)
    design, days = Design.values[seed % len(Design.values)], []
    fall, share = chance.choice([0.3, 0.6, 0.8, 1]), chance.choice([0.01, 0.05, 0.3])
    for number in range(chance.randint(1, 8)):
        day = {"mark": "t", "effort": chance.choice([2, 2, 2, 2, 3, None])}
        if design in ("removal", "catch_effort"):
            day |= {"mark": "", "pass_number": number + 1 if design == "removal" else None}
        elif design in ("triple_catch", "jolly_seber"):
            day["mark"] = chance.choice(["", "tb"[number // 3 % 2], "tb"[number // 3 % 2]])
        elif design in ("combination", "two_sample", "stratified"):
            day |= {"period": "marking"} if number < 3 else {"period": "recapture", "mark": "b"}
        for group, first in (("Perch 5", 300), ("Perch 6", 40), ("Pike", 6)):
            caught = first * fall**number * chance.uniform(0.8, 1.2)
            day[group] = [round(caught), round(caught * share * min(number, 2) * bool(day["mark"]))]
        days.append(day)
    survey = {"design": design, "convention": chance.choice(["manual", "modern"])}
    aside = ["2"] if len(days) > 2 and design in ("combination", "multiple_census") else []
    return fill_survey({"survey": survey, "days": days, "set_aside": aside[: seed % 2]})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "make"),
    [("ledger", random_survey), ("verdict", random_survey), ("verdict", random_fishing)],
)
def test_the_two_agree_where_the_rules_meet_by_chance(run_on_device, rule, make):
    for seed in range(270):
        case = make(seed)
        assert run_on_device(rule, case) == RULES[rule](case), f"seed {seed}"
