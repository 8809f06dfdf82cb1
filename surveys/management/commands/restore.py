from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from surveys.models import Survey, User
from surveys.services.db.backup import BackupError, restore_backup
from surveys.services.db.transactions import prepare_database


class Command(BaseCommand):
    help = "Fill this installation from a backup, whole or not at all. Stop the server first."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a file that `fishtally backup` wrote")
        parser.add_argument(
            "--overwrite", action="store_true", help="replace what is stored, after backing it up"
        )

    def handle(self, *, path: Path, overwrite: bool, **_: Any) -> None:
        try:
            prepare_database()
            safety_copy = restore_backup(path, overwrite=overwrite)
        except BackupError as error:
            raise CommandError(error) from error
        except OSError as error:
            raise CommandError(f"Cannot restore {path}: {error}") from error
        if safety_copy:
            self.stdout.write(f"What was stored before is in {safety_copy}")
        self.stdout.write(
            f"Restored {Survey.objects.count():,} surveys and {User.objects.count():,} accounts."
        )
