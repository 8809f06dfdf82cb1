"""Writing a backup, as of one moment, while the server goes on."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from surveys.config.home import make_data_folder
from surveys.services.db.backup import files
from surveys.services.db.backup.copy_tables import replace_tables
from surveys.services.db.backup.files import BackupError
from surveys.services.db.transactions import applied_migrations, consistent_reads


def write_backup(path: Path) -> None:
    """An older backup at `path` is replaced only once the new one is whole and on disk."""
    live = connections[DEFAULT_DB_ALIAS]
    applied = applied_migrations(live)
    if not applied:
        raise BackupError(
            "This installation stores nothing. Check FISHTALLY_HOME and DATABASE_URL."
        )
    if path.is_dir() or (path.exists() and path.stat().st_size and not files.is_backup(path)):
        raise BackupError(f"{path} exists and is not a backup, so it was left alone.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".fishtally-") as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        if live.vendor == "sqlite":
            with closing(sqlite3.connect(draft)) as copy:
                live.connection.backup(copy)
        else:
            _copy_from_postgresql(draft, applied[-1])
        files.seal(draft)
        files.check_whole(draft)
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(path)


def _copy_from_postgresql(draft: Path, migration: str) -> None:
    """With the tables that the database has, which may be an earlier release's."""
    loader = MigrationLoader(None)
    if ("surveys", migration) not in loader.graph.nodes:
        raise BackupError("A later release of fishtally made this database. Back it up with that.")
    files.migrate_file(draft, "surveys", migration)
    models = loader.project_state(("surveys", migration)).apps.get_app_config("surveys")
    with files.opened(draft) as copy, transaction.atomic(copy.alias), consistent_reads():
        replace_tables(models.get_models(), connections[DEFAULT_DB_ALIAS], copy)


def keep_safety_copy(occasion: str) -> Path:
    """A backup in the data folder, before something that cannot be taken back."""
    folder = make_data_folder() / "backups"
    folder.mkdir(exist_ok=True)
    path = folder / f"{timezone.localtime():%Y-%m-%d-%H%M%S-%f}-before-{occasion}.fishtally"
    write_backup(path)
    return path
