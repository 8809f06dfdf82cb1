"""The biologist's discussion and recommendations, from the page to the signed report."""

import hashlib
import re

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.urls import reverse

from benchmarks.scale_data import copy_of
from surveys.exchange.catch_file.read import read_catch_file
from surveys.exchange.importing import store_survey
from surveys.exchange.reports.formats import Printing, write_reports
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.signoff.approve import approve
from surveys.services.signoff.compare_revisions import compare_revisions
from surveys.services.undo import undo
from surveys.services.workflow.discussion import save_discussion
from surveys.services.workflow.snapshots import snapshot_file
from surveys.services.workflow.status import reopen, submit
from tests.exchange.reports.reading import pdf_text, sheets
from tests.services.workflow.steps import sign_off

TEXT = 'Bluegill are <b>"stunted"</b>.\n\nThat is new. Keep sampling every fall.'
ADVICE = "=1. Stock pike.\n2. Return in 2001."


@pytest.fixture
def member(client, biologist):
    client.force_login(biologist)
    return client


def version_on(html):
    return re.search(r'name="version" value="(\w+)"', html)[1]


def post(client, survey, version=None, **texts):
    version = version or version_on(client.get(reverse("report", args=[survey.uuid])).text)
    response = client.post(reverse("discussion", args=[survey.uuid]), {"version": version, **texts})
    survey.refresh_from_db()
    return response


def test_the_text_is_signed_as_typed_in_every_format(member, jewett, biologist):
    post(member, jewett, discussion=TEXT.replace("\n", "\r\n"), recommendations=ADVICE)
    snapshot = sign_off(jewett, biologist)
    base = jewett.get_absolute_url()
    page = member.get(f"{base}report/").text
    assert "&lt;b&gt;&quot;stunted" in page
    assert "Save the text" not in page
    printed = pdf_text(member.get(f"{base}report.pdf?brief=1").content)
    assert [paragraph in printed for paragraph in TEXT.split("\n\n")] == [True, True]
    assert ["Recommendations", ADVICE] in sheets(member.get(f"{base}report.xlsx").content)["Report"]
    report = member.get(reverse("api:survey-report", args=[jewett.uuid])).json()
    assert (report["discussion"], report["recommendations"]) == (TEXT, ADVICE)
    assert b"Stock pike" in snapshot_file(snapshot)
    assert hashlib.sha256(snapshot_file(snapshot)).hexdigest() == snapshot.sha256


def test_a_page_that_showed_older_text_approves_nothing(jewett, biologist):
    submit(user=biologist, survey=jewett)
    seen = jewett.change_count
    save_discussion(user=biologist, survey=jewett, discussion=TEXT)
    with pytest.raises(ValidationError, match="changed after your page was loaded"):
        approve(user=biologist, survey=jewett, change_count=seen)


def test_a_colleagues_text_is_not_overwritten_and_ones_own_is_not_lost(member, jewett, biologist):
    version = version_on(member.get(reverse("report", args=[jewett.uuid])).text)
    save_discussion(user=biologist, survey=jewett, discussion="Theirs.")
    html = post(member, jewett, version, discussion="Mine.").text
    assert jewett.discussion == "Theirs."
    assert "Theirs.</p>" in html
    assert "Mine.</textarea>" in html
    post(member, jewett, version_on(html), discussion="Mine.")
    assert jewett.discussion == "Mine."


def test_text_that_is_too_long_or_too_late_is_handed_back(member, jewett, biologist):
    html = post(member, jewett, discussion="x" * 10_001).text
    assert "Shorten the discussion from 10,001 characters to 10,000." in html
    assert "x" * 10_001 in html
    sign_off(jewett, biologist)
    late = post(member, jewett, version_on(html), discussion="Late.").text
    assert "approved, and so locked" in late
    assert "Late.</textarea>" in late
    assert jewett.discussion == ""


def test_an_edit_is_in_the_history_and_between_revisions(member, jewett, biologist):
    save_discussion(user=biologist, survey=jewett, discussion="First.")
    first = sign_off(jewett, biologist)
    reopen(user=biologist, survey=jewett, comment="Wording")
    save_discussion(user=biologist, survey=jewett, discussion="A slip.")
    assert "<del>First.</del>" in member.get(reverse("history", args=[jewett.uuid])).text
    undo(user=biologist, change=jewett.changes.first())
    save_discussion(user=biologist, survey=jewett, recommendations="None.")
    parts = compare_revisions(first, sign_off(jewett, biologist))
    assert [row for part in parts.values() for row in part.rows] == [
        ("Recommendations", "–", "None.")
    ]


def test_the_api_edits_one_part_and_refuses_a_stale_version(member, jewett):
    url = reverse("api:survey-discussion", args=[jewett.uuid])
    post(member, jewett, discussion=TEXT)
    edit = {"version": member.get(url).json()["version"], "recommendations": ADVICE}
    saved = member.patch(url, edit, content_type="application/json").json()
    assert (saved["discussion"], saved["recommendations"]) == (TEXT, ADVICE)
    stale = member.patch(url, edit | {"discussion": ""}, content_type="application/json")
    assert stale.status_code == 412


def test_the_text_survives_export_and_import(member, jewett, biologist, tmp_path):
    save_discussion(user=biologist, survey=jewett, discussion=TEXT, recommendations=ADVICE)
    call_command("export", output=tmp_path / "out.csv")
    [data] = read_catch_file(tmp_path / "out.csv").surveys
    assert ADVICE in write_reports([estimate_survey(data)], "table", Printing()).decode()
    copy = store_survey(copy_of(data, "Elsewhere", "Again"), user=None, summary="Imported")
    assert (copy.discussion, copy.recommendations) == (TEXT, ADVICE)
