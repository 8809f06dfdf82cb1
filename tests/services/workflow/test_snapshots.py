import hashlib
import json
import threading

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from surveys.models import Snapshot, Species, Survey
from surveys.services.db.snapshot_triggers import guard_snapshots
from surveys.services.history import SurveyLocked
from surveys.services.setup.places import update_place
from surveys.services.setup.species import update_species
from surveys.services.setup.survey import set_published, update_survey
from surveys.services.signoff import approve
from surveys.services.signoff.compare_revisions import compare_revisions, current_contents
from surveys.services.workflow.snapshots import snapshot_sha256
from surveys.services.workflow.status import reopen
from tests.services.workflow.steps import retype, sign_off

# Example 8.1 of Schneider 1998 has M = 196, C = 90 and R = 9. Ten more unmarked fish make C 100.
SIGNED, CORRECTED = 197 * 91 / 10, 197 * 101 / 10


def api_total(client, survey, query=""):
    report = client.get(f"/api/v1/surveys/{survey.uuid}/report/{query}").json()
    assert report["id"] == str(survey.uuid)
    return report["status"], report["revision"], round(report["species"][0]["total"]["estimate"], 1)


def test_approved_figures_stand_after_the_survey_is_reopened_and_edited(client, jewett, biologist):
    set_published(user=biologist, survey=jewett, published=True)
    signed, base = sign_off(jewett, biologist), f"/surveys/{jewett.uuid}"
    assert api_total(client, jewett) == ("approved", 1, SIGNED)
    table = client.get(f"{base}/revisions/1/report.csv").content
    reopen(user=biologist, survey=jewett, comment="A tally was misread")
    retype(jewett, {"": 26})

    assert api_total(client, jewett) == ("open", None, CORRECTED)
    assert api_total(client, jewett, "?revision=1") == ("open", 1, SIGNED)
    for draft in (client.get(f"{base}/report/").text, client.get(f"{base}/").text):
        assert "these figures are not approved" in draft
        assert "1,990" in draft
    first = client.get(f"{base}/revisions/1/").text
    assert "1,793" in first
    assert "1,990" not in first

    sign_off(jewett, biologist)
    assert api_total(client, jewett) == ("approved", 2, CORRECTED)
    assert "Superseded" in client.get(f"{base}/revisions/1/").text
    assert client.get(f"{base}/revisions/1/report.csv").content == table
    assert snapshot_sha256(Snapshot.objects.get(revision=1)) == signed.sha256
    assert client.get(f"/api/v1/surveys/{jewett.uuid}/report/?revision=3").status_code == 404
    assert client.get(f"/api/v1/surveys/{jewett.uuid}/report/?revision=x").status_code == 400


def test_the_snapshot_file_has_its_hash_and_outlasts_new_names(client, jewett, biologist):
    update_place(user=biologist, place=jewett.lake, area=12.9)
    signed = sign_off(jewett, biologist, "Good survey")
    update_species(user=None, species=Species.objects.get(name="Bluegill"), name="Bream")
    update_place(user=biologist, place=jewett.lake, name="Other Lake", area=99)
    client.force_login(biologist)
    content = client.get(f"/surveys/{jewett.uuid}/revisions/1/snapshot.json").content
    assert hashlib.sha256(content).hexdigest() == signed.sha256
    whole = json.loads(content)
    assert (whole["approval"]["by"], whole["approval"]["comment"]) == ("biologist", "Good survey")
    inputs = whole["inputs"]
    assert (inputs["place"]["site"], inputs["place"]["area"]) == ("Jewett Lake", 12.9)
    catches = inputs["catches"]
    rows = [dict(zip(catches["columns"], row, strict=True)) for row in catches["rows"]]
    assert sum(row["count"] for row in rows if row["date"] == "1998-09-21") == 107
    assert "Bream" not in client.get(f"/surveys/{jewett.uuid}/report/").text


def test_the_difference_names_the_figures_catches_and_choices(client, jewett, biologist):
    first = sign_off(jewett, biologist)
    assert not any(
        part.rows for part in compare_revisions(first, current_contents(jewett)).values()
    )
    reopen(user=biologist, survey=jewett, comment="Misread")
    retype(jewett, {"": 26})
    update_survey(user=biologist, survey=jewett, recapture_target=5, notes="Windy")
    now = compare_revisions(first, current_contents(jewett))
    assert now == compare_revisions(first, sign_off(jewett, biologist))
    what, before, after = now["Figures"].rows[0]
    assert (what, before[:5], after[:5]) == ("Bluegill, total", "1,793", "1,990")
    assert now["Catches"].rows == [
        ("1998-10-06, RTN: Bluegill, 6 in, unmarked, given b", "16", "26")
    ]
    assert now["Choices"].rows == [("Recapture target", "4", "5")]
    assert now["Days, lifts and setup"].rows == [("Survey: notes", "–", "Windy")]
    client.force_login(biologist)
    url = f"/surveys/{jewett.uuid}/revisions/difference/"
    assert "Windy" in client.get(f"{url}?from=1&to=2").text
    assert "Windy" not in client.get(url).text
    assert client.get(f"{url}?from=9").status_code == 404


def test_a_corrected_area_shows_as_a_difference_in_density(jewett, biologist):
    update_place(user=biologist, place=jewett.lake, area=10)
    first = sign_off(jewett, biologist)
    update_place(user=biologist, place=jewett.lake, area=20)
    rows = compare_revisions(first, current_contents(Survey.objects.get()))["Figures"].rows
    [(_, before, after)] = [row for row in rows if "acre" in row.what]
    assert (before.split()[0], after.split()[0]) == ("179", "89.6")


def assert_guarded():
    statements = ["UPDATE surveys_snapshot SET comment = 'x'", "DELETE FROM surveys_snapshot"]
    if connection.vendor == "sqlite":
        statements.append("REPLACE INTO surveys_snapshot SELECT * FROM surveys_snapshot")
    else:
        statements.append("TRUNCATE surveys_snapshot")
    for statement in statements:
        refused = pytest.raises(IntegrityError, match="never changed")
        with refused, transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)


def test_the_database_guards_a_snapshot_through_migration_flush_and_restore(
    transactional_db, jewett, biologist, tmp_path
):
    signed, dump = sign_off(jewett, biologist), tmp_path / "all.json"
    assert_guarded()
    # As when a migration rebuilds the table on SQLite.
    guard_snapshots(on=False)
    call_command("migrate", verbosity=0)
    assert_guarded()
    call_command("dumpdata", "surveys", output=dump, verbosity=0)
    call_command("flush", interactive=False, inhibit_post_migrate=True, verbosity=0)
    assert not Snapshot.objects.exists()
    call_command("loaddata", dump, verbosity=0)
    assert snapshot_sha256(Snapshot.objects.get()) == signed.sha256
    assert_guarded()


def test_an_edit_that_races_an_approval_waits_and_is_refused(
    transactional_db, jewett, biologist, monkeypatch
):
    outcomes, load = [], approve.load_survey

    def edit():
        try:
            outcomes.append(retype(Survey.objects.get(), {"": 26}))
        except ValidationError as error:
            outcomes.append(error)
        finally:
            connection.close()

    rival = threading.Thread(target=edit)

    def load_and_race(survey):
        data = load(survey)
        rival.start()
        rival.join(0.5)
        return data

    monkeypatch.setattr(approve, "load_survey", load_and_race)
    signed = sign_off(jewett, biologist)
    rival.join()
    assert [type(outcome) for outcome in outcomes] == [SurveyLocked]
    assert not compare_revisions(signed, current_contents(jewett))["Catches"].rows
