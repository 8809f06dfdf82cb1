"""Restoring a backup, whole or not at all."""

import shutil
import tempfile
from pathlib import Path

from django.apps import apps
from django.contrib.sessions.models import Session
from django.db import DEFAULT_DB_ALIAS, connections

from surveys.config.home import make_data_folder
from surveys.models import Change, Survey, User
from surveys.services.db.backup import files
from surveys.services.db.backup.copy_tables import replace_tables
from surveys.services.db.backup.create import keep_safety_copy
from surveys.services.db.backup.files import BackupError
from surveys.services.db.snapshot_triggers import snapshots_unguarded
from surveys.services.db.transactions import has_pending_migrations, is_from_later_release


def restore_backup(path: Path, *, overwrite: bool = False) -> Path | None:
    """Into a database that is migrated. Returns where the overwritten data went, if any."""
    if not files.is_backup(path):
        raise BackupError(f"{path} is not a fishtally backup.")
    in_use = _refuse_if_in_use(overwrite)
    with tempfile.TemporaryDirectory(dir=make_data_folder()) as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / "backup"))
        _bring_up_to_date(copy)
        safety_copy = keep_safety_copy("restore") if in_use else None
        with files.opened(copy) as source, snapshots_unguarded():
            _refuse_if_in_use(overwrite)
            models = apps.get_app_config("surveys").get_models()
            replace_tables(models, source, connections[DEFAULT_DB_ALIAS])
            # A sign-in names its user by an id that may now be someone else's.
            Session.objects.all().delete()
    return safety_copy


def _refuse_if_in_use(overwrite: bool) -> bool:
    in_use = User.objects.exists() or Survey.objects.exists() or Change.objects.exists()
    if in_use and not overwrite:
        raise BackupError(
            f"This installation already holds data ({Survey.objects.count():,} surveys, "
            f"{User.objects.count():,} accounts), so nothing was restored. "
            "--overwrite replaces it all, after keeping a backup of it."
        )
    return in_use


def _bring_up_to_date(copy: Path) -> None:
    files.check_whole(copy)
    with files.opened(copy) as database:
        if is_from_later_release(database):
            raise BackupError("A later release of fishtally made this backup. Upgrade first.")
        outdated = has_pending_migrations(database)
    if outdated:
        files.migrate_file(copy)
