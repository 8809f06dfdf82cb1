"""The server is killed at a known point of a transaction: by SIGKILL, or taskkill on Windows."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from surveys.models import Import, Survey
from tests.builders import new_survey
from tests.operations.faults import (
    Person,
    assert_history_agrees,
    every_row,
    haul,
    sent_fish,
    stored_fish,
)

pytestmark = pytest.mark.django_db(transaction=True)


def crash(server, reply):
    # With no other connection open, SQLite must recover from its log at the next start.
    connection.close()
    server.kill()
    with pytest.raises(ConnectionError):
        reply.result()


def assert_only_the_log_has(fish, scratch):
    """Those fish were committed to SQLite's write-ahead log, and never reached the main file."""
    alone = shutil.copy(connection.settings_dict["NAME"], scratch)
    with closing(sqlite3.connect(alone)) as main_file:
        found = {uuid for (uuid,) in main_file.execute("SELECT uuid FROM surveys_catch")}
    assert found.isdisjoint(uuid.replace("-", "") for uuid in fish)


def test_a_kill_during_a_sync_keeps_what_was_acknowledged_and_none_of_the_rest(
    server, gate, meanwhile, crew, tmp_path
):
    survey, boat = new_survey(crew), Person(crew)
    first, second = haul("2021-05-03", 4, 5), haul("2021-05-04", 10, 20, species=["Mud minnow"])
    if connection.vendor == "sqlite":
        connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")
    assert boat.sync(server, survey, first).outcomes == {"applied"}
    before = every_row()

    with gate.holding(lambda: meanwhile(boat.sync, server, survey, second)) as reply:
        assert (gate.fish_seen, sum(stored_fish().values())) == (39, 9)
        crash(server, reply)
    if connection.vendor == "sqlite":
        assert_only_the_log_has(sent_fish(first), tmp_path)
    server.start()
    assert (every_row(), stored_fish()) == (before, sent_fish(first))

    assert boat.sync(server, survey, first + second).outcomes == {"applied"}
    assert stored_fish() == sent_fish(first, second)
    assert_history_agrees()


def test_a_kill_between_the_commit_and_the_reply_makes_the_resend_harmless(
    server, gate, meanwhile, crew
):
    survey, boat, batch = new_survey(crew), Person(crew), haul("2021-05-03", 4, 5)
    row = batch[-1]
    # Judged afresh, the creation would clash with the count that its own correction left.
    mended = {"id": batch[0]["row"], "action": "update", "base": row["values"]}
    batch.append(row | mended | {"values": {"count": 7}})

    with gate.holding(lambda: meanwhile(boat.sync, server, survey, batch), committed=True) as reply:
        assert sorted(stored_fish().values()) == [4, 7]
        before = every_row()
        crash(server, reply)
    server.start()

    assert boat.sync(server, survey, batch).outcomes == {"applied"}
    assert every_row() == before
    assert_history_agrees()


def test_a_kill_during_an_import_stores_nothing_and_the_upload_can_be_imported_again(
    server, gate, meanwhile, crew
):
    rows = [
        f"{lake},2021-05-03,Mud minnow,{2 + n / 1000},2"
        for lake in ("Mud Lake", "Clear Lake")
        for n in range(1500)
    ]
    text = "\n".join(["site,date,species,length,count", *rows])
    office = Person(crew)
    preview = office.upload(server, SimpleUploadedFile("spring.csv", text.encode()))
    before = every_row()

    def press_import():
        return meanwhile(office.submit, server, preview, {"action": "import"})

    with gate.holding(press_import, after='INSERT INTO "surveys_import"') as reply:
        assert (gate.fish_seen, stored_fish()) == (6000, {})
        crash(server, reply)
    server.start()
    assert every_row() == before

    pressed_twice = [press_import(), press_import()]
    shown = {reply.result().headers["Location"] for reply in pressed_twice}
    assert shown == {Import.objects.get().get_absolute_url()}
    assert (Survey.objects.count(), list(stored_fish().values())) == (2, [2] * 3000)
    assert_history_agrees()
