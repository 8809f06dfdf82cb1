import sqlite3
import threading
from contextlib import closing

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection

from surveys.models import Catch, Snapshot, Survey, User
from surveys.services.entry import days_and_lifts
from surveys.services.undo import undo
from surveys.services.workflow.snapshots import snapshot_sha256
from tests.builders import add_day, enter, new_survey
from tests.conftest import PASSWORD
from tests.services.workflow.steps import estimate, sign_off

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "all.fishtally"


def everything():
    models = apps.get_app_config("surveys").get_models()
    return {model.__name__: list(model._base_manager.order_by("pk").values()) for model in models}


def test_a_restore_brings_back_every_row_and_history_still_undoes(jewett, crew, biologist, path):
    signed = sign_off(jewett, biologist)
    lift = enter(add_day(new_survey(crew, name="Spring"), "2020-05-01"), {"": 7})
    days_and_lifts.delete_lift(user=crew, lift=lift)
    before = everything()
    call_command("backup", path)
    call_command("flush", interactive=False)
    call_command("restore", path)

    assert everything() == before
    assert snapshot_sha256(Snapshot.objects.get()) == signed.sha256
    assert User.objects.get(username="crew").check_password(PASSWORD)
    assert estimate(jewett) == pytest.approx(1792.7)
    with pytest.raises(IntegrityError):
        Snapshot.objects.update(comment="rewritten")
    deletion = lift.day.survey.changes.first()
    enter(lift.day, {"": 5})
    undo(user=crew, change=deletion)
    assert sorted(Catch.objects.filter(lift__day=lift.day).values_list("count")) == [(5,), (7,)]


def test_a_restore_overwrites_only_when_asked_and_keeps_what_was_there(crew, path, capsys):
    call_command("backup", path)
    new_survey(crew)
    with pytest.raises(CommandError, match="already holds data"):
        call_command("restore", path)
    assert Survey.objects.count() == 1
    call_command("restore", path, overwrite=True)
    assert Survey.objects.count() == 0
    kept = capsys.readouterr().out.partition("before is in ")[2].splitlines()[0]
    call_command("restore", kept, overwrite=True)
    assert Survey.objects.count() == 1


def test_a_bad_file_is_refused_by_its_cause_and_nothing_changes(crew, path):
    call_command("backup", path)
    whole, before = path.read_bytes(), everything()
    with closing(sqlite3.connect(path)) as backup, backup:
        backup.execute(
            "INSERT INTO django_migrations VALUES (999, 'surveys', '9999_x', '2099-01-01')"
        )
    causes = {"later release": path.read_bytes(), "damaged": whole[:9000], "not a": b"date,count"}
    for cause, content in causes.items():
        path.write_bytes(content)
        with pytest.raises(CommandError, match=cause):
            call_command("restore", path, overwrite=True)
    with pytest.raises(CommandError, match="left alone"):
        call_command("backup", path)
    assert (everything(), path.read_bytes()) == (before, b"date,count")


def test_a_backup_made_while_a_crew_writes_is_of_one_moment(crew, path):
    day, done = add_day(new_survey(crew), "2020-05-01"), threading.Event()
    enter(day, {"": 1})

    def write():
        while not done.wait(0.02):
            enter(day, {"": 1})
        connection.close()

    writer = threading.Thread(target=write)
    writer.start()
    try:
        call_command("backup", path)
    finally:
        done.set()
        writer.join()
    with closing(sqlite3.connect(path)) as backup:
        sources = ("gearlift", "catch", "change WHERE summary LIKE 'Entered a lift%'")
        counts = {backup.execute(f"SELECT count(*) FROM surveys_{s}").fetchone() for s in sources}
    assert len(counts) == 1
    assert counts != {(0,)}
