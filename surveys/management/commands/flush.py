"""Django's `flush`, which must get past the triggers that guard approved snapshots."""

from typing import Any

from django.core.management.commands import flush

from surveys.services.db.snapshot_triggers import snapshots_unguarded


class Command(flush.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        with snapshots_unguarded(options["database"]):
            super().handle(*args, **options)
