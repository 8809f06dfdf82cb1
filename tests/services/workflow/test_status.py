import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from surveys.models import Status, Survey
from surveys.services.history import SurveyLocked
from surveys.services.setup.places import update_place
from surveys.services.setup.survey import set_members, set_published
from surveys.services.signoff.approve import approve
from surveys.services.sync.conflicts import decide, waiting_receipts
from surveys.services.sync.receive import receive
from surveys.services.workflow.status import reopen, return_to_crew, review_queue, submit, withdraw
from tests import builders
from tests.services.workflow.steps import lift_of, new_loss, retype, sign_off


def approve_now(*, user, survey, comment):
    approve(user=user, survey=survey, change_count=survey.change_count, comment=comment)


STEPS = [
    (submit, {"open", "returned"}, "submitted", True),
    (withdraw, {"submitted"}, "open", True),
    (return_to_crew, {"submitted"}, "returned", False),
    (approve_now, {"submitted"}, "approved", False),
    (reopen, {"approved"}, "open", False),
]


@pytest.mark.parametrize(("step", "starts", "end", "for_crew"), STEPS)
def test_a_step_is_taken_only_from_its_statuses_and_by_those_entitled(
    jewett, crew, biologist, outsider, step, starts, end, for_crew
):
    for status in Status.values:
        Survey.objects.update(status=status)
        jewett.refresh_from_db()
        for refused in [outsider] if for_crew else [outsider, crew]:
            with pytest.raises(PermissionDenied):
                step(user=refused, survey=jewett, comment="Why")
        taken = {"user": crew if for_crew else biologist, "survey": jewett, "comment": "Why"}
        if status in starts:
            step(**taken)
        else:
            with pytest.raises(ValidationError, match=f"This survey is {status}"):
                step(**taken)
        assert Survey.objects.get().status == (end if status in starts else status)


def test_returning_and_reopening_need_words(jewett, biologist):
    submit(user=biologist, survey=jewett)
    with pytest.raises(ValidationError, match="what the crew should correct"):
        return_to_crew(user=biologist, survey=jewett, comment=" ")
    approve_now(user=biologist, survey=jewett, comment="")
    with pytest.raises(ValidationError, match="reason"):
        reopen(user=biologist, survey=jewett, comment="")
    with pytest.raises(SurveyLocked):
        retype(jewett, {"": 1})


def test_an_empty_survey_cannot_be_submitted(crew):
    with pytest.raises(ValidationError, match="nothing to review"):
        submit(user=crew, survey=builders.new_survey(crew))


@pytest.mark.parametrize(
    "edit",
    [
        lambda survey: retype(survey, {"": 17}),
        lambda survey: update_place(user=None, place=survey.lake, area=12.9),
        lambda survey: builders.new_survey(None, name="Next year", measures={"area": 12.9}),
    ],
)
def test_approval_is_refused_if_a_catch_or_the_area_changed_after_the_page_was_loaded(
    jewett, biologist, edit
):
    submit(user=biologist, survey=jewett)
    seen = jewett.change_count
    edit(jewett)
    with pytest.raises(ValidationError, match="changed after your page was loaded"):
        approve(user=biologist, survey=jewett, change_count=seen)
    assert (Survey.objects.get(pk=jewett.pk).status, jewett.snapshots.count()) == ("submitted", 0)


def test_approval_is_refused_until_a_conflict_is_decided(jewett, crew, biologist):
    row = lift_of(jewett).catches.get(marks="")
    edit = {"action": "update", "row": str(row.uuid), "base": {"count": 3}, "values": {"count": 4}}
    [result] = receive(user=crew, survey=jewett, operations=[new_loss(1) | edit])
    assert result["outcome"] == "conflict"
    with pytest.raises(ValidationError, match="1 entry from the field waits"):
        sign_off(jewett, biologist)
    decide(user=crew, survey=jewett, ids=[waiting_receipts(jewett).get().uuid], accept=False)
    approve_now(user=biologist, survey=jewett, comment="")
    assert jewett.snapshots.count() == 1


def test_the_queue_has_submitted_surveys_and_held_catches(jewett, crew, biologist, outsider):
    assert not review_queue(biologist)
    submit(user=crew, survey=jewett)
    queues = [list(review_queue(user)) for user in (biologist, outsider, crew)]
    assert queues == [[jewett], [], []]
    approve_now(user=biologist, survey=jewett, comment="")
    assert not review_queue(biologist)
    receive(user=crew, survey=jewett, operations=[new_loss(1)])
    assert [survey.has_held for survey in review_queue(biologist)] == [True]


def test_any_biologist_can_take_on_a_survey_that_has_none(client, jewett, crew, outsider):
    url = f"/surveys/{jewett.uuid}/take-on/"
    submit(user=crew, survey=jewett)
    client.force_login(outsider)
    assert client.post(url).status_code == 404
    set_members(user=crew, survey=jewett, members=[crew])
    assert '<span class="badge short">1</span>' in client.get("/").text
    assert "Take it on" in client.get("/queue/").text
    assert "Your turn." in client.post(url, follow=True).text


def test_the_panel_says_whose_turn_it_is_and_keeps_comments_from_the_public(
    client, jewett, crew, biologist
):
    base = f"/surveys/{jewett.uuid}"
    client.force_login(crew)
    page = client.post(f"{base}/step/", {"step": "submitted"}, follow=True).text
    assert "It waits for biologist." in page
    assert client.post(f"{base}/step/", {"step": "returned", "comment": "x"}).status_code == 403
    return_to_crew(user=biologist, survey=jewett, comment="Recount net 3")
    page = client.get(f"{base}/report/").text
    assert "The crew's turn." in page
    assert "Recount net 3" in page
    set_published(user=biologist, survey=jewett, published=True)
    client.logout()
    page = client.get(f"{base}/report/").text
    assert "Draft: not approved" in page
    assert "Recount net 3" not in page


def test_a_refused_approval_keeps_the_comment_that_was_typed(client, jewett, biologist):
    submit(user=biologist, survey=jewett)
    client.force_login(biologist)
    sent = {"step": "approved", "change_count": "x", "comment": "Fine by me"}
    page = client.post(f"/surveys/{jewett.uuid}/step/", sent, follow=True).text
    assert "Nothing was approved" in page
    assert "Fine by me</textarea>" in page


def test_an_approved_survey_has_a_locked_setup_whose_members_can_change(
    client, jewett, biologist, outsider
):
    sign_off(jewett, biologist)
    client.force_login(biologist)
    assert "The setup is locked" in client.get(f"/surveys/{jewett.uuid}/setup/").text
    client.post(f"/surveys/{jewett.uuid}/members/", {"members": [biologist.pk, outsider.pk]})
    assert set(jewett.members.all()) == {biologist, outsider}
