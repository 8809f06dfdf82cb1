"""The real commands and server behind the real PgBouncer, which pools by transaction."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest
from django.db import connection

from surveys.exchange.exports.stored_rows import catches_of
from surveys.models import Catch, Survey
from surveys.services.db.transactions import consistent_reads
from tests.conftest import EXAMPLES
from tests.operations.faults import (
    Person,
    database_url,
    every_row,
    haul,
    sent_fish,
    stored_fish,
    wait_for,
)
from tests.server import COMMAND, Server, environment, free_port
from tests.services.workflow.steps import sign_off

POOL_SIZE = 3
pytestmark = [pytest.mark.slow, pytest.mark.django_db(transaction=True)]
# Not a skip on SQLite: there these tests do not exist, and CI runs them on PostgreSQL.
__test__ = connection.vendor == "postgresql"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def every_pooled_session(url):
    """A transaction keeps its server connection, so these are all different ones."""
    with ExitStack() as stack:
        sessions = [stack.enter_context(psycopg.connect(url)) for _ in range(POOL_SIZE)]
        pids = {each.execute("SELECT pg_backend_pid()").fetchone() for each in sessions}
        assert len(pids) == POOL_SIZE
        yield sessions


@contextmanager
def pooled(name):
    """The address of a database through a pool that changes connection at every transaction."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        pytest.skip("PgBouncer is not installed.")
    known, port = connection.settings_dict, free_port()
    target = f"host={known['HOST']} port={known['PORT'] or 5432} user={known['USER']}"
    target += f" password='{known['PASSWORD']}'" if known["PASSWORD"] else ""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "pgbouncer.ini")
        config.write_text(
            f"[databases]\n{name} = {target}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
            f"default_pool_size = {POOL_SIZE}\nserver_round_robin = 1\nquery_wait_timeout = 60\n"
        )
        # It refuses to run as root.
        as_user = ["--user", "nobody"] if os.geteuid() == 0 else []
        with subprocess.Popen([program, "--quiet", *as_user, config]) as pooler:
            try:
                wait_for(lambda: is_listening(port), "PgBouncer")
                url = f"postgresql://fishtally@127.0.0.1:{port}/{name}"
                with every_pooled_session(url):
                    pass
                yield url
            finally:
                pooler.terminate()


def assert_sessions_are_clean(url):
    with every_pooled_session(url) as sessions:
        for session in sessions:
            for left_behind in (
                "SELECT objid FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()",
                "SELECT name FROM pg_cursors",
                "SELECT name FROM pg_prepared_statements",
                # PgBouncer itself keeps these two for each client.
                "SELECT name FROM pg_settings WHERE source = 'session' "
                "AND name NOT IN ('TimeZone', 'client_encoding')",
            ):
                assert session.execute(left_behind).fetchall() == [], left_behind


@pytest.fixture
def empty_database():
    name = f"pooled_{uuid4().hex}"
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name}")
        # So that Django must set each session's time zone.
        cursor.execute(f"ALTER DATABASE {name} SET timezone = 'America/Detroit'")
        yield name
        cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def fishtally(tmp_path):
    def run(url, *arguments):
        variables = environment(tmp_path / "home", DATABASE_URL=url)
        done = subprocess.run(
            [*COMMAND, *arguments], env=variables, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_the_site_works_behind_the_pool(jewett, crew, biologist, settings, tmp_path):
    with (
        pooled(connection.settings_dict["NAME"]) as url,
        Server(
            tmp_path / "home", DATABASE_URL=url, FISHTALLY_SECRET_KEY=str(settings.SECRET_KEY)
        ) as server,
    ):
        boat, sent, address = Person(crew), haul("1998-09-20", 5, 7), jewett.get_absolute_url()
        sent[1]["values"]["gear"] = "RTN"
        assert boat.sync(server, jewett, sent).outcomes == {"applied"}
        assert stored_fish().items() >= sent_fish(sent).items()
        undone = boat.submit(server, f"{address}history/{jewett.changes.first().pk}/", {})
        assert undone.status == 302
        assert stored_fish().keys().isdisjoint(sent_fish(sent))
        sign_off(Survey.objects.get(pk=jewett.pk), biologist)
        # The driver would prepare a statement at its sixth use.
        for _ in range(8):
            estimates = boat.ask(server, "/api/v1/estimates/")
            assert estimates.status == 200
            assert "Jewett Lake" in json.dumps(estimates.json())
        for path in ("", "report/", "sync/", "history/", "revisions/1/", "data/catch/"):
            assert boat.ask(server, address + path).status == 200, path
        assert_sessions_are_clean(url)


def test_commands_that_start_together_migrate_once(empty_database, fishtally, meanwhile):
    with pooled(empty_database) as url:
        script = "from surveys.services.db.transactions import prepare_database as p; p()"
        for start in [meanwhile(fishtally, url, "shell", "-c", script) for _ in range(POOL_SIZE)]:
            start.result()
        with psycopg.connect(url) as session:
            applied = session.execute("SELECT app, name FROM django_migrations").fetchall()
        assert len(applied) == len(set(applied)) > 10
        assert_sessions_are_clean(url)


def test_files_go_in_and_out_behind_the_pool(
    jewett, biologist, empty_database, fishtally, tmp_path
):
    sign_off(jewett, biologist)
    direct, before = database_url(), every_row()
    fishtally(direct, "backup", "direct.fishtally")
    with pooled(empty_database) as url:
        fishtally(url, "restore", "direct.fishtally")
        fishtally(url, "backup", "pooled.fishtally")
        export = ("export", "--output", "-")
        assert fishtally(url, *export) == fishtally(direct, *export)
        (file,) = EXAMPLES.glob("*stream*.csv")
        fishtally(url, "import", file)
        assert len(fishtally(url, *export)) > len(fishtally(direct, *export))
        assert_sessions_are_clean(url)
    # There and back, with every time as it was.
    fishtally(direct, "restore", "--overwrite", "pooled.fishtally")
    assert every_row() == before


def test_rows_stream_within_a_transaction_and_leave_no_cursor_outside_one(jewett):
    def count_cursors():
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_cursors")
            return cursor.fetchone()[0]

    with consistent_reads():
        next(rows := catches_of(jewett))
        assert count_cursors() == 1
        rows.close()
    next(rows := Catch.objects.iterator(1))
    assert count_cursors() == 0
