import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.test.utils import CaptureQueriesContext

from surveys.exchange.demo.load import load_demo
from surveys.models import Bycatch, Design, GearLift
from surveys.services.across_surveys.catch_rate_ranks import RateKey, rank_catch_rates
from surveys.services.report import current_report
from surveys.services.setup.save_choices import save_choice
from surveys.services.setup.species import find_species
from surveys.services.survey_data.choices import LeftOutChoice
from tests.builders import add_day, enter, new_survey

NETS = RateKey("Bluegill", "rtn", "nets")


def netted(user, site, *catches, date="2020-05-01", **settings):
    """Each catch is of one lift of two nets."""
    survey = new_survey(user, site=site, **{"design": Design.CATCH_ONLY} | settings)
    day = add_day(survey, date, "", "")
    for number, fish in enumerate(catches, 1):
        passes = {"pass_number": number} if survey.design == Design.REMOVAL else {}
        enter(day, {"": fish}, gear=survey.gear.get(name="RTN"), effort=2, **passes)
    return survey


def rank_of(survey, user):
    return rank_catch_rates([survey], user)[survey.pk].get(NETS)


@pytest.fixture
def six_lakes(crew):
    """Their rates are 0, 2, 4, 6, 8 and 10 fish a net."""
    return [netted(crew, f"Lake {fish}", fish, 0) for fish in range(0, 41, 8)]


def test_a_rate_is_ranked_among_the_others_with_empty_lifts_and_surveys(crew, six_lakes):
    ranks = [rank_of(survey, crew) for survey in six_lakes]
    assert [rank.mean for rank in ranks] == [0, 2, 4, 6, 8, 10]
    assert [rank.text for rank in ranks][3:] == ["3rd of 6", "2nd of 6", "1st of 6"]
    assert rank_of(netted(crew, "Twin", 12), crew).text == "joint 3rd of 7"


@pytest.mark.parametrize("unlike", ["hidden", "simulated", "unit", "gear", "bycatch"])
def test_a_survey_that_is_unlike_or_hidden_leaves_too_few_others(crew, six_lakes, unlike):
    other = six_lakes[0]
    {
        "hidden": lambda: other.memberships.all().delete(),
        "simulated": lambda: type(other).objects.filter(pk=other.pk).update(simulated=True),
        "unit": lambda: other.gear.update(effort_unit="net nights"),
        "gear": lambda: other.gear.filter(name="RTN").update(name="Fyke"),
        "bycatch": lambda: Bycatch.objects.create(survey=other, species=find_species("Bluegill")),
    }[unlike]()
    rank = rank_of(six_lakes[3], crew)
    assert (rank.others, rank.rank, rank.text) == (4, None, "")


def test_gear_in_another_letter_case_is_the_same(crew, six_lakes):
    six_lakes[5].gear.filter(name="RTN").update(name="rtn", effort_unit="Nets")
    assert rank_of(six_lakes[4], crew).text == "2nd of 6"


def test_a_stranger_learns_nothing_of_unpublished_surveys(crew, six_lakes):
    assert rank_of(netted(crew, "Open", 3, published=True), AnonymousUser()).others == 0


@pytest.mark.parametrize(
    ("design", "left_out", "expected"),
    [
        (Design.CATCH_ONLY, None, 70 / 6),
        (Design.CATCH_ONLY, 0, 30 / 4),
        (Design.REMOVAL, None, 40 / 2),
        (Design.REMOVAL, 2, 40 / 2),
        (Design.REMOVAL, 0, None),
        (Design.JOLLY_SEBER, 1, 50 / 4),
    ],
)
def test_the_ranked_rate_is_the_reports(crew, design, left_out, expected):
    survey = netted(crew, "Pond", 40, 20, 10, design=design)
    if left_out is not None:
        target = str(GearLift.objects.all()[left_out].uuid)
        save_choice(user=None, survey=survey, decision=LeftOutChoice(target=target, note="Torn"))
    reported = current_report(survey)[0]["species"][0]["stock"]["catch_per_effort"]
    rank = rank_of(survey, crew)
    assert [rate["mean"] for rate in reported] == ([expected] if expected else [])
    assert (rank and rank.mean) == expected


@pytest.mark.slow
def test_every_rate_of_the_demo_is_its_reports(administrator):
    surveys = load_demo()
    ranked, compared = rank_catch_rates(surveys, administrator), 0
    for survey in surveys:
        reported = {
            RateKey.of(species["species"], rate["gear"], rate["unit"]): rate["mean"]
            for species in current_report(survey)[0]["species"]
            for rate in species["stock"]["catch_per_effort"]
            if rate["gear"]
        }
        means = {key: rank.mean for key, rank in ranked[survey.pk].items() if rank.mean}
        assert means == pytest.approx({key: mean for key, mean in reported.items() if mean})
        compared += len(means)
    assert compared > 10


def test_a_lift_with_no_effort_is_in_no_rate(crew):
    survey = netted(crew, "Pond", 8)
    enter(survey.days.get(), {"": 100}, gear=survey.gear.get(name="RTN"))
    assert rank_of(survey, crew).mean == 4


def test_more_surveys_take_no_more_queries(crew, six_lakes):
    counts = []
    for site in ("Seventh", "Eighth"):
        survey = netted(crew, site, 1)
        with CaptureQueriesContext(connection) as queries:
            rank_of(survey, crew)
        counts.append(len(queries))
    assert counts[0] == counts[1] < 12
