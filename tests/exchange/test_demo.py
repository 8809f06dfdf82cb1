import datetime as dt
import io

import pytest
from django.core.management import call_command
from django.utils import timezone

from surveys.exchange.demo.load import load_demo, simulated_lake
from surveys.exchange.demo.simulated_stream import SECTIONS, simulate_removal
from surveys.models import Catch, Lake, Stream, Survey
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.survey_data.load import load_survey
from tests.builders import enter
from tests.conftest import EXAMPLES


@pytest.mark.django_db
def test_the_demo_is_published_credited_and_loaded_once():
    load_demo()
    assert Survey.objects.filter(published=True).count() == 18
    simulated = Survey.objects.filter(simulated=True)
    assert ["Simulated" in survey.name for survey in simulated] == [True] * 15
    jewett = Survey.objects.get(lake__name="Jewett Lake", lake__area=12.9)
    assert "Schneider 1998, Example 8.1" in jewett.notes
    assert jewett.gear.get(name="ES").effort_unit == "hours"
    assert round(estimate_survey(load_survey(jewett)).species[0].total.estimate) == 1793

    Survey.objects.filter(pk=jewett.pk).update(name="Renamed", published=False)
    catches = Catch.objects.count()
    assert load_demo() == []
    assert Catch.objects.count() == catches


@pytest.mark.django_db
def test_the_demo_leaves_a_real_survey_of_the_same_name_alone():
    call_command("import", EXAMPLES / "jewett-lake.csv", stdout=io.StringIO(), stderr=io.StringIO())
    assert len(load_demo()) == 17
    lake = Lake.objects.get(name="Jewett Lake")
    assert (lake.area, lake.surveys.get().published) == (None, False)


@pytest.mark.django_db
def test_the_demo_is_removed_but_for_a_survey_that_someone_worked_on(capsys):
    jewett = load_demo()[-1]
    enter(jewett.days.first(), {"": 3})
    call_command("demo", remove=True)
    said = capsys.readouterr().out
    assert (said.count("Removed "), said.count("Kept Jewett Lake")) == (17, 1)
    assert ([*Survey.objects.all()], [*Lake.objects.all()]) == ([jewett], [jewett.lake])
    assert not Stream.objects.exists()
    assert len(load_demo()) == 17


def test_the_survey_in_progress_ends_yesterday_with_some_groups_met_and_some_short():
    data = simulated_lake().data
    census = estimate_survey(data).census
    assert data.days[-1].date == timezone.localdate() - dt.timedelta(days=1)
    assert len(census.species) == 3
    for groups in census.species.values():
        assert {census.ledger([group]).total.recaptured >= 4 for group in groups} == {True, False}
    assert {fish.fate for fish in data.fish} == {"released", "dead", "lost"}
    assert not any(census.ledger([group]).conflicts for group in data.groups)


def test_the_estimates_of_a_finished_simulation_come_near_its_true_numbers():
    simulation = simulated_lake(years_ago=1)
    for species in estimate_survey(simulation.data).species:
        truth = sum(n for g, n in simulation.true_numbers.items() if g.species == species.name)
        assert species.total.estimate == pytest.approx(truth, rel=0.3)


def test_the_streams_sections_come_near_their_true_numbers_but_for_the_one_fished_once():
    for section in SECTIONS:
        simulation = simulate_removal(section, seed=1, date=dt.date(2020, 8, 10))
        totals = [species.total.estimate for species in estimate_survey(simulation.data).species]
        if section.passes == 1:
            assert totals == [None, None]
        else:
            assert sum(totals) == pytest.approx(sum(simulation.true_numbers.values()), rel=0.15)
