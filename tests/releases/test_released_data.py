"""What a released fishtally stored opens whole. Each backup is named for its last migration."""

import json
import lzma
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.core.management import call_command

from surveys.models import Outcome, Receipt, Snapshot, Species, Survey, User
from surveys.services.signoff.compare_revisions import compare_revisions, current_contents
from surveys.services.survey_data.load import load_survey
from surveys.services.sync.conflicts import decide
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from surveys.services.workflow.snapshots import snapshot_sha256
from surveys.services.workflow.status import reopen
from tests.operations.faults import assert_history_agrees
from tests.releases.make_backup import PASSWORD
from tests.server import Server
from tests.services.workflow.steps import estimate, new_loss

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.xz")), ids=lambda path: path.stem)
def backup(request, tmp_path):
    path = tmp_path / "released.fishtally"
    path.write_bytes(lzma.decompress(request.param.read_bytes()))
    return path


def tables_of(path, like=None):
    """Every row as SQLite holds it, in the columns that `like` has, and without later species."""
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE 'surveys%'"
        tables = {}
        for name in like or [name for (name,) in database.execute(query)]:
            rows = database.execute(f"SELECT * FROM {name} ORDER BY id").fetchall()
            if like and name == "surveys_species":
                rows = rows[: len(like[name])]
            columns = like[name][0] if like and like[name] else None
            tables[name] = [{c: plain(row[c]) for c in columns or row.keys()} for row in rows]
        return tables


def plain(value):
    """PostgreSQL spaces and orders JSON in its own way."""
    return json.loads(value) if isinstance(value, str) and value.startswith(("{", "[")) else value


def test_a_restore_and_a_new_backup_keep_every_value(backup, tmp_path):
    released = tables_of(backup)
    call_command("restore", backup)
    call_command("backup", tmp_path / "again")
    assert tables_of(tmp_path / "again", like=released) == released
    assert Species.objects.get(name="Bluegill").standards[0]["lengths_in"]["stock"] == 3
    assert Species.objects.get(name="Saugeye").standards
    empty = {name for name, rows in released.items() if not rows}
    assert empty == {"surveys_user_groups", "surveys_user_user_permissions"}


def test_work_goes_on_after_a_restore(backup, client):
    call_command("restore", backup)
    crew, biologist = (User.objects.get(username=name) for name in ("crew", "biologist"))
    jewett = Survey.objects.get(lake__name="Jewett Lake")
    assert all(snapshot_sha256(snapshot) == snapshot.sha256 for snapshot in Snapshot.objects.all())
    assert_history_agrees()
    client.force_login(crew)
    for survey in Survey.objects.all():
        for page in ("", "report/", "report.pdf", "history/", "inbox/", "sync/"):
            assert client.get(survey.get_absolute_url() + page).status_code == 200, page
    # Schneider 1998, Example 8.1: 197 × 91 / 10. One marked fish lost makes it 196 × 91 / 10.
    assert estimate(jewett) == pytest.approx(1792.7)
    assert receive(user=crew, survey=jewett, operations=[new_loss(1)])[0]["outcome"] == "held"
    reopen(user=biologist, survey=jewett, comment="A loss came late")
    held = Receipt.objects.get(outcome=Outcome.HELD)
    assert decide(user=biologist, survey=jewett, ids=[held.uuid], accept=True) == []
    assert estimate(jewett) == pytest.approx(1783.6)
    undo(user=biologist, change=jewett.changes.first())
    assert estimate(jewett) == pytest.approx(1792.7)


def test_its_snapshots_compare_and_its_changes_can_be_undone(backup):
    call_command("restore", backup)
    jewett = Survey.objects.get(lake__name="Jewett Lake")
    tables = compare_revisions(
        Snapshot.objects.filter(survey=jewett).latest("pk"), current_contents(jewett)
    )
    assert tables["Catches"].rows == tables["Days, lifts and setup"].rows == []
    assert not load_survey(jewett).bycatch
    entries = jewett.changes.filter(tally__added__has_key="gearlift")
    entry, lifts = entries.first(), len(load_survey(jewett).lifts)
    reopen(user=User.objects.get(username="biologist"), survey=jewett, comment="A wrong lift")
    undone = undo(user=None, change=entry)
    assert len(load_survey(jewett).lifts) == lifts - 1
    undo(user=None, change=undone)
    assert estimate(jewett) == pytest.approx(1792.7)
    assert_history_agrees()


def test_a_password_still_signs_in(backup, client, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    call_command("restore", backup)
    client.post("/sign-in/", {"username": "crew", "password": PASSWORD})
    assert client.session["_auth_user_id"] == str(User.objects.get(username="crew").pk)


def test_serve_opens_the_database_itself(backup, tmp_path):
    released, home = tables_of(backup), tmp_path / "home"
    home.mkdir()
    database = backup.rename(home / "fishtally.sqlite3")
    with Server(home) as server:
        assert "Sign in" in server.get("/")
    assert tables_of(database, like=released) == released
