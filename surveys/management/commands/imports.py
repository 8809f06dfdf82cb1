from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from surveys.exchange.importing.run import imports_of, standing, undo_import
from surveys.models import ImportedSurvey
from surveys.services.db.transactions import prepare_database


class Command(BaseCommand):
    help = "List past imports, or undo one whole."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--undo", type=int, metavar="NUMBER", help="the import to undo")

    def handle(self, *, undo: int | None, **options: Any) -> None:
        prepare_database()
        if undo is None:
            self._list()
            return
        record = imports_of(None).filter(pk=undo).first()
        if record is None:
            raise CommandError(f"There is no import {undo}. `fishtally imports` lists them.")
        try:
            undo_import(user=None, record=record)
        except ValidationError as error:
            raise CommandError(" ".join(["Nothing was undone.", *error.messages])) from None
        self.stdout.write(f"Undid import {record.pk}, of {record.source}.")

    def _list(self) -> None:
        stand = {entry.record_id for entry in standing(ImportedSurvey.objects.all())}
        records = imports_of(None).prefetch_related("surveys").order_by("pk")
        for record in records:
            when, who = timezone.localtime(record.at), record.user or "command line"
            undone = "" if record.pk in stand else ", undone"
            self.stdout.write(f"{record} ({when:%Y-%m-%d %H:%M}, {who}{undone})")
            for entry in record.surveys.all():
                self.stdout.write(f"  {entry} ({entry.fish_added:,} fish)")
        if not records:
            self.stdout.write("Nothing has been imported.")
