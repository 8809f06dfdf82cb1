import sqlite3
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from surveys.services.db.backup import BackupError, write_backup


class Command(BaseCommand):
    help = "Write everything stored to one file. The server can go on meanwhile."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="the file to write, such as nightly.fishtally")

    def handle(self, *, path: Path, **_: Any) -> None:
        try:
            write_backup(path)
        except BackupError as error:
            raise CommandError(error) from error
        except (OSError, sqlite3.Error) as error:
            raise CommandError(f"Cannot write {path}: {error}") from error
        self.stdout.write(f"Backed up to {path} ({path.stat().st_size / 1e6:,.1f} MB).")
