import html
import random
import re

import pytest

import estimators
from surveys.forms.calculator import inputs_as_text

JEWETT = {"marked": "196", "caught": "90", "recaptured": "9"}


def words(response):
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


@pytest.mark.parametrize("name", estimators.METHODS)
def test_the_example_the_form_the_link_and_the_api_give_one_result(client, name):
    method = estimators.METHODS[name]
    body = {"method": name, **method.example.inputs}
    from_api = client.post("/api/v1/calculate/", body, content_type="application/json").json()
    example = client.get(f"/calculator/{name}/?example")
    posted = client.post(f"/calculator/{name}/", inputs_as_text(method.example.inputs))
    linked = client.get(example.context["link"])
    for page in (example, posted, linked):
        assert page.context["result"].as_dict() == from_api
    assert all(f'name="{spec.name}"' in example.text for spec in method.inputs)
    assert all(assumption.if_broken in words(example) for assumption in method.assumptions)
    assert "result" not in client.get(f"/calculator/{name}/").context


def test_the_index_links_to_every_method(client):
    page = client.get("/calculator/").text
    assert all(f'href="/calculator/{name}/"' in page for name in estimators.METHODS)
    assert client.get("/calculator/guesswork/").status_code == 404


def test_jewett_lake_reads_as_in_example_8_1(client):
    page = words(client.get("/calculator/ricker/", JEWETT))
    assert "Population 1,793 95% limits 990 to 3,585" in page


def test_the_other_convention_is_shown_only_where_it_differs(client):
    page = words(client.get("/calculator/carle_strub/?catches=300;130;69"))
    assert "Population 546" in page
    assert "The modern convention gives 554" in page
    same = client.get("/calculator/ricker/", JEWETT | {"interval": "poisson"})
    assert "convention gives" not in words(same)


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("recaptured", "91"),
        ("recaptured", ""),
        ("marked", "<b>many</b>"),
        ("marked", "1e999"),
        ("marked", "-4"),
        ("level", "120"),
    ],
)
def test_bad_input_is_a_message_at_its_field_and_stays_typed(client, field, typed):
    response = client.post("/calculator/ricker/", JEWETT | {field: typed})
    form = response.context["form"]
    assert (list(form.errors), form[field].value()) == ([field], typed)
    assert f'id="id_{field}_error"' in response.text
    assert "<b>many" not in response.text


def test_a_link_keeps_the_settings(client):
    settings = {"convention": "modern", "level": "68%", "interval": "binomial"}
    link = client.post("/calculator/ricker/", JEWETT | settings).context["link"]
    result = client.get(link).context["result"]
    assert (result.convention, result.level, result.interval) == ("modern", 0.68, "binomial")


def test_a_long_input_gets_a_short_link_and_a_cut_link_is_refused(client):
    estimates = [random.Random(n).randrange(100, 999) for n in range(400)]
    posted = client.post(
        "/calculator/total/", inputs_as_text({"estimates": estimates, "variances": [9] * 400})
    )
    link = posted.context["link"]
    assert "?packed=" in link
    assert client.get(link).context["result"].estimate == sum(estimates)
    assert "This link is damaged" in words(client.get(link[:-20]))


def test_data_too_long_for_any_link_are_still_calculated(client):
    estimates = [random.Random(n).uniform(100, 999) for n in range(1000)]
    posted = client.post(
        "/calculator/total/", inputs_as_text({"estimates": estimates, "variances": estimates[::-1]})
    )
    assert posted.context["result"].estimate == pytest.approx(sum(estimates))
    assert "too long for a link" in words(posted)


def test_thousands_of_pasted_capture_histories_get_a_link_that_works(client):
    chance = random.Random(1)
    fish = [f"{chance.randrange(1, 512):09b}" for _ in range(1684)]
    lines = [f"{number},{','.join(history)}" for number, history in enumerate(fish, 1)]
    pasted = "\r\n".join(["id," + ",".join(f"y{year}" for year in range(1998, 2007)), *lines])
    link = client.post("/calculator/jolly_seber/", {"histories": pasted}).context["link"]
    page = client.get(link)
    assert page.context["result"] == estimators.calculate("jolly_seber", histories=fish)
    caught = [row[1] for row in page.context["tables"][-1].rows]
    assert caught == [str(sum(history[i] == "1" for history in fish)) for i in range(9)]


def test_schnabels_running_estimate_is_tabled(client):
    (table,) = client.get("/calculator/schnabel/?example").context["tables"]
    assert table.rows[1] == ["2", "106", "60", "3", "2,120"]  # 106 × 60 / 3


def test_a_year_by_age_table_gives_the_stock_of_each_year(client):
    typed = {"catch_table": "year,age1,age2\n2001,100,50\n2002,80,40"}
    typed |= {"natural_mortality": "0", "terminal_f": "0.693147"}
    stock, _ = client.post("/calculator/vpa/", typed).context["tables"]
    # With no natural deaths, F = ln 2 catches half: 40 of 80, which were 180 a year before.
    assert stock.rows == [["1", "280", "180", "100"], ["2", "240", "160", "80"]]


def test_a_plan_reads_as_a_plan(client):
    page = words(client.get("/calculator/plan_removal/?example"))
    assert re.search(r"Make \d+ passes .* within 10% of the true number", page)
    assert "Known to be there" not in page
    assert "Decision Below 1,500" in words(client.get("/calculator/sequential_test/?example"))


def zeroed(value):
    return [zeroed(item) for item in value] if isinstance(value, list | tuple) else 0


@pytest.mark.parametrize("name", estimators.METHODS)
def test_zeros_in_any_input_give_a_result_or_a_message(client, name):
    inputs = dict(estimators.METHODS[name].example.inputs)
    for field, value in inputs.items():
        page = client.post(
            f"/calculator/{name}/", inputs_as_text(inputs | {field: zeroed(value)})
        ).context
        assert ("result" in page) != bool(page["form"].errors)
