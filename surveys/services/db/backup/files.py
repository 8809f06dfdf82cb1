"""Backup files: telling one from another file, opening it, and migrating it."""

import os
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.sqlite3.base import DatabaseWrapper

ALIAS = "backup"
# SQLite's header has room for the owning application's mark, at this offset.
APPLICATION_ID, _ID_OFFSET = b"FSHT", 68


class BackupError(Exception):
    """Says what is wrong, and that nothing was changed."""


def is_backup(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(_ID_OFFSET + len(APPLICATION_ID))
    return header.startswith(b"SQLite format 3\0") and header[_ID_OFFSET:] == APPLICATION_ID


def seal(path: Path) -> None:
    """Make it a single marked file, without the sign-ins that would let a thief in."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA secure_delete=ON")
        if database.execute("SELECT 1 FROM sqlite_master WHERE name='django_session'").fetchone():
            database.execute("DELETE FROM django_session")
        database.execute(f"PRAGMA application_id={int.from_bytes(APPLICATION_ID)}")
        database.execute("PRAGMA journal_mode=DELETE")


def check_whole(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as database:
            (verdict,) = database.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if verdict != "ok":
        raise BackupError(f"The backup is damaged or cut short ({verdict}). Use another copy.")


@contextmanager
def opened(path: Path) -> Iterator[BaseDatabaseWrapper]:
    """A connection that the ORM knows as `ALIAS`."""
    wanted = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    connections[ALIAS] = DatabaseWrapper(connections.configure_settings(wanted)["default"], ALIAS)
    try:
        yield connections[ALIAS]
    finally:
        connections[ALIAS].close()
        del connections[ALIAS]


def migrate_file(path: Path, *target: str) -> None:
    """In a process of its own, so that no data migration can reach the live database."""
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    script = (
        "import sys, django; from django.conf import settings; "
        "settings.DATABASES['default']['NAME'] = sys.argv[1]; django.setup(); "
        "from django.core.management import call_command; "
        "call_command('migrate', *sys.argv[2:], skip_checks=True, verbosity=0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, str(path), *target],
        env=environment | {"DJANGO_SETTINGS_MODULE": "surveys.config.settings"},
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise BackupError(f"The backup's tables could not be prepared:\n{done.stderr}")
