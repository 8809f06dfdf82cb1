import csv
import io
import math

import pytest
from django.urls import reverse
from scipy import stats

from surveys.exchange.importing import import_surveys
from surveys.models import Catch, Habitat, Species, Stream, StreamSection, Survey
from surveys.services.across_surveys.stream_sections import save_habitat
from surveys.services.across_surveys.stream_total import estimate_stream_total
from surveys.services.analysis.density import two_stage
from surveys.services.analysis.density.two_stage import SampledSection
from surveys.services.history import touch
from surveys.services.setup.species import update_species
from surveys.services.signoff import approve
from surveys.services.workflow.status import submit
from tests.builders import survey_data
from tests.services.workflow.steps import sign_off


def add_section(user, name, habitat, metres, catches, survey="Test"):
    passes = [(number, [(6, "", "", "dead", count)]) for number, count in enumerate(catches, 1)]
    data = survey_data("removal", *passes, site="Mill Creek", section=name, name=survey, marks=[])
    import_surveys([data], user=user, source="a test")
    StreamSection.objects.filter(name=name).update(
        length=metres, distance_unit="m", habitat=habitat
    )
    return Survey.objects.get(section__name=name, name=survey)


@pytest.fixture
def creek(biologist):
    """Pools of 240 and 80 fish by two passes, in 200 m of the stream's kilometre of pools."""
    add_section(biologist, "A", "Pool", 100, (120, 60))
    add_section(biologist, "B", "pool", 100, (40, 20))
    stream = Stream.objects.get()
    save_habitat(user=biologist, stream=stream, name="pool", extent=1, unit="km")
    return stream


def codes(expansion):
    return {flag.code: flag.message for flag in expansion.flags}


def test_equal_sections_give_the_textbook_two_stage_variance():
    fish, variances = [30, 50, 70, 90], [10, 20, 30, 40]
    part = two_stage.expand_habitat(
        20, [SampledSection(1, n, v, 25) for n, v in zip(fish, variances, strict=True)]
    )
    between = 20 * (20 - 4) * stats.tvar(fish) / 4
    total = two_stage.add_habitats([part])
    assert (total.estimate, total.se**2) == pytest.approx((1200, between + 20 / 4 * 100))
    reach = stats.t.ppf(0.975, 3) * total.se / 3600
    assert (total.lower, total.upper) == pytest.approx(
        (1200 * (1 - reach) ** 3, 1200 * (1 + reach) ** 3)
    )


def test_unequal_sections_give_the_ratio_estimate():
    part = two_stage.expand_habitat(
        60, [SampledSection(1, 20, 0, 0), SampledSection(2, 10, 0, 0), SampledSection(3, 30, 0, 0)]
    )
    # Ten fish a unit leaves residuals of 10, −10 and 0; the habitat is 30 mean sections.
    assert (part.estimate, part.between) == pytest.approx((600, 30**2 * 0.9 * 100 / 3))


def test_a_habitat_fished_whole_has_only_its_sections_own_error():
    assert (
        two_stage.add_habitats([two_stage.expand_habitat(5, [SampledSection(5, 100, 16, 90)])]).se
        == 4
    )


def test_empty_sections_do_not_prove_an_empty_stream():
    total = two_stage.add_habitats([two_stage.expand_habitat(30, [SampledSection(1, 0, 0, 0)] * 3)])
    assert total.estimate == 0
    assert total.upper > 30


def test_stored_sections_expand_by_length(creek, biologist):
    total = estimate_stream_total(creek, biologist).total
    assert total.estimate == pytest.approx(1600)
    assert total.se == pytest.approx(math.sqrt(10 * 8 * 12_800 / 2 + 5 * (720 + 240)))


def test_what_is_left_out_is_named(creek, biologist):
    save_habitat(user=biologist, stream=creek, name="cascade", extent=300, unit="m")
    add_section(biologist, "C", "glide", 100, (40, 20))
    expansion = estimate_stream_total(creek, biologist)
    assert expansion.total.estimate == pytest.approx(1600)
    assert "cascade" in codes(expansion)["habitat_not_sampled"]
    assert "“glide”" in expansion.sections[-1].left_out


def test_a_section_without_an_estimate_adds_its_catch_and_unbounds_the_total(creek, biologist):
    add_section(biologist, "C", "pool", 50, (10, 20))
    expansion = estimate_stream_total(creek, biologist)
    assert (expansion.total.estimate, expansion.total.upper) == (pytest.approx(4 * 350), None)
    assert "section_unbounded" in codes(expansion)


def test_an_approved_survey_counts_by_its_snapshot_and_before_a_draft(creek, biologist):
    survey = Survey.objects.get(section__name="A")
    submit(user=biologist, survey=survey)
    approve.approve(user=biologist, survey=survey, change_count=survey.change_count)
    Catch.objects.filter(stratum__survey=survey, count=120).update(count=500)
    touch(Survey.objects.all())
    add_section(biologist, "A", "pool", 100, (10, 2), survey="Again")
    assert estimate_stream_total(creek, biologist).total.estimate == pytest.approx(1600)


def test_an_approved_section_keeps_its_fish_when_their_species_is_renamed(creek, biologist):
    sign_off(Survey.objects.get(section__name="A"), biologist)
    update_species(user=biologist, species=Species.objects.get(name="Trout"), name="Char")
    found = estimate_stream_total(creek, biologist, species="Char")
    assert (found.total.estimate, found.all_species) == (pytest.approx(1600), ["Char"])


def test_a_visitor_gets_only_published_sections(creek, client, outsider):
    url = reverse("stream-csv", args=[creek.uuid])
    assert client.get(url).status_code == 302
    client.force_login(outsider)
    assert client.get(url).status_code == 404
    client.logout()
    Survey.objects.filter(section__name="B").update(published=True)
    rows = list(csv.DictReader(io.StringIO(client.get(url).content.decode("utf-8-sig"))))
    assert [row["section"] for row in rows] == ["B", "", ""]
    assert (float(rows[-1]["estimate"]), rows[-1]["upper"]) == (pytest.approx(800), "")
    assert client.get(url, {"year": "1999"}).status_code == 404


def test_the_report_leads_to_the_streams_total(creek, client, biologist):
    client.force_login(biologist)
    url = reverse("stream", args=[creek.uuid])
    assert url in client.get(reverse("report", args=[Survey.objects.first().uuid])).text
    assert "1,600" in client.get(url, {"year": "x"}).text


def test_a_biologist_edits_habitats_with_history_and_the_crew_cannot(
    creek, client, biologist, crew
):
    url = reverse("habitat", args=[creek.uuid, Habitat.objects.get().uuid])
    values = {"name": "pool", "extent": "2", "unit": "km"}
    client.force_login(crew)
    assert client.post(url, values).status_code == 403
    client.force_login(biologist)
    assert "above 0" in client.post(url, values | {"extent": "0"}).text
    assert "already" in client.post(reverse("habitats", args=[creek.uuid]), values).text
    assert "Set pool in Mill Creek to 2 kilometres" in client.post(url, values, follow=True).text
    assert estimate_stream_total(creek, biologist).total.estimate == pytest.approx(3200)
    assert "Removed pool from Mill Creek" in client.post(url, {"remove": ""}, follow=True).text
    assert not Habitat.objects.exists()


def test_a_section_fished_once_borrows_the_catchability_of_the_others(creek, biologist, client):
    add_section(biologist, "C", "pool", 100, (50,))
    expansion = estimate_stream_total(creek, biologist)
    assert [row.borrows for row in expansion.sections] == [False, False, True]
    assert expansion.sections[2].found.total.estimate == pytest.approx(100)
    assert expansion.total.estimate == pytest.approx((240 + 80 + 100) * 1000 / 300)
    assert expansion.total.upper is not None
    # p = 1 − 80/160 has the variance 80 × 240/160³. N moves by 200 per unit of p in C, and by
    # 320 and 107 in A and B; each stands for 10/3 sections.
    least = (10 / 3) ** 2 * 200 * (200 + 2 * 1280 / 3) * 80 * 240 / 160**3
    assert least <= expansion.shared_variance < 1.5 * least
    client.force_login(biologist)
    assert (
        "Estimated here from one pass: C." in client.get(reverse("stream", args=[creek.uuid])).text
    )


def test_an_approved_section_lends_the_catches_that_were_signed(creek, biologist):
    survey = Survey.objects.get(section__name="A")
    submit(user=biologist, survey=survey)
    approve.approve(user=biologist, survey=survey, change_count=survey.change_count)
    Catch.objects.filter(stratum__survey=survey, count=60).update(count=1)
    add_section(biologist, "C", "pool", 100, (50,))
    once = estimate_stream_total(creek, biologist).sections[2]
    assert once.found.total.estimate == pytest.approx(100)


def test_one_pass_everywhere_gives_no_estimate_and_says_why(biologist):
    add_section(biologist, "C", "pool", 100, (50,))
    expansion = estimate_stream_total(Stream.objects.get(), biologist)
    assert expansion.sections[0].found.total.estimate is None
    assert "Fish some sites two or three times" in codes(expansion)["catchability_not_shared"]
