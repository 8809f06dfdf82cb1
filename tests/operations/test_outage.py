"""The database fails under a running server: PostgreSQL crashes, or SQLite's file is locked."""

import json
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command
from django.db import OperationalError, connection

from surveys.models import Role, User
from surveys.views import home
from surveys.views.progress import run_with_progress
from tests.builders import new_survey
from tests.operations.faults import (
    Person,
    assert_history_agrees,
    every_row,
    haul,
    sent_fish,
    stored_fish,
)

WITH_POSTGRES = Path(__file__).parents[2] / ".ci" / "with-postgres"
PLAIN_WORDS = "The database is not answering"


@contextmanager
def own_postgres():
    """Move the test's connection to a server that no other test uses. Yields its pg_ctl."""
    # The server lives until `cat` meets the end of its input.
    command = [WITH_POSTGRES, "sh", "-c", 'echo "$DATABASE_URL $POSTGRES_CONTROL"; cat']
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    known, usual = connection.settings_dict, dict(connection.settings_dict)
    with subprocess.Popen(command, **pipes) as process:
        url, control = process.stdout.readline().strip().split(" ", 1)
        connection.close()
        known.update(HOST="127.0.0.1", PORT=urlsplit(url).port, NAME="fishtally", USER="fishtally")
        try:
            call_command("migrate", verbosity=0)
            yield lambda *args: subprocess.run([control, *args], check=True)
        finally:
            connection.close()
            known.update(usual)


@pytest.fixture
def outage(transactional_db, gate, meanwhile):
    """Makes the database fail around a request, whose reply it yields."""

    @contextmanager
    def locked(request):
        with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other_program:
            other_program.execute("BEGIN EXCLUSIVE")
            yield request()

    @contextmanager
    def crashed(request):
        with gate.holding(lambda: meanwhile(request)) as reply:
            assert gate.fish_seen > sum(stored_fish().values())
            connection.close()
            pg_ctl("stop", "--mode=immediate")
        yield reply.result()
        pg_ctl("start")

    if connection.vendor == "sqlite":
        yield locked
    else:
        with own_postgres() as pg_ctl:
            yield crashed


def test_while_the_database_is_down_all_is_answered_503_and_then_the_server_recovers(outage, gate):
    crew = User.objects.create_user("crew", role=Role.CREW)
    survey, boat = new_survey(crew), Person(crew)
    first, second = haul("2021-05-03", 4, 5), haul("2021-05-04", 10, 20)
    sheet = survey.get_absolute_url()
    with gate.server(LOCK_PATIENCE_MS="200") as server:
        assert boat.sync(server, survey, first).outcomes == {"applied"}
        before = every_row()

        with outage(lambda: boat.sync(server, survey, second)) as interrupted:
            api = boat.ask(server, "/api/v1/species/", json.dumps({"name": "Mud minnow"}))
            for reply in (interrupted, boat.sync(server, survey, second), api):
                assert (reply.status, reply.json()["error"]["code"]) == (503, "unavailable")
                assert PLAIN_WORDS in reply.json()["error"]["message"]
            page = boat.submit(server, "/species/", {"name": "Mud minnow"})
            assert (page.status, PLAIN_WORDS in page.text) == (503, True)
            assert page.headers["Retry-After"]
            assert page.headers["Content-Security-Policy"]
            # SQLite's readers never wait for a writer.
            reading = 200 if connection.vendor == "sqlite" else 503
            for path in (sheet, f"{sheet}sync/", "/healthz"):
                assert boat.ask(server, path).status == reading
            assert boat.ask(server, "/field/").status == 200

        assert (every_row(), stored_fish()) == (before, sent_fish(first))
        # More requests than the server has threads, each of which has a connection of its own.
        assert {boat.ask(server, f"{sheet}sync/").status for _ in range(12)} == {200}
        assert boat.sync(server, survey, second).outcomes == {"applied"}
    assert stored_fish() == sent_fish(first, second)
    assert_history_agrees()


def test_a_faulty_query_is_not_passed_off_as_an_outage(db, client, monkeypatch):
    monkeypatch.setattr(
        home.SurveyFilters, "matching_surveys", lambda _: connection.cursor().execute("SELEKT")
    )
    client.raise_request_exception = False
    assert client.get("/").status_code == 500


def test_an_import_under_way_says_that_the_database_failed(rf):
    def work(progress):
        raise OperationalError("server closed the connection unexpectedly")

    request = rf.post("/", headers={"Accept": "application/x-ndjson"})
    *_, last = run_with_progress(request, work, back="/").streaming_content
    assert PLAIN_WORDS in json.loads(last)["error"]
