from argparse import ArgumentParser
from functools import cache, partial
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError

from surveys.exchange.catch_file.base.preview import field_label
from surveys.exchange.catch_file.base.problems import printable
from surveys.exchange.catch_file.read import CatchFile
from surveys.exchange.importing import listed_name, plan_import, store_plans
from surveys.exchange.importing.preview import new_species, summarise
from surveys.exchange.importing.run import Result, refuse_any
from surveys.exchange.reports.understood import understood_text
from surveys.management.catch_file_arguments import add_file_arguments, read_named_file
from surveys.management.progress import ProgressLine
from surveys.models import User
from surveys.services.db.transactions import prepare_database


class Command(BaseCommand):
    help = "Store a catch file, whole or not at all. The same file twice doubles nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument(
            "--dry-run", action="store_true", help="show what would be stored, and store nothing"
        )
        parser.add_argument("--publish", action="store_true", help="let anyone see the surveys")
        parser.add_argument(
            "--member",
            action="append",
            default=[],
            metavar="USERNAME",
            help="make this user a member of the surveys; may be repeated",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_database()
        self.progress = ProgressLine(self.stderr)
        try:
            self._import(options)
        except ValidationError as error:
            raise CommandError("\n".join(["Nothing was stored.", *error.messages])) from None
        except DatabaseError as error:
            raise CommandError(f"Nothing was stored. The database says: {error}") from None
        finally:
            self.progress.clear()

    def _import(self, options: dict[str, Any]) -> None:
        members = [_user(username) for username in options["member"]]
        reading = partial(self.progress, "Reading the rows")
        catch_file = read_named_file(options, species_name=cache(listed_name), progress=reading)
        stated = [name for name, value in options.items() if value]
        plans = plan_import(catch_file.surveys, user=None, stated=stated)
        self.progress.clear()
        shown = [plan.offered if plan.refusals else plan.outcome for plan in plans]
        self.stdout.write(understood_text(shown))
        warnings = [f"WARNING: {plan.title}. {text}" for plan in plans for text in plan.warnings]
        for note in (*catch_file.notes, *warnings):
            self.stderr.write(note, style_func=str)
        if options["dry_run"]:
            self._preview(catch_file, summarise(plans, partial(self.progress, "Estimating")))
            refuse_any(plans)
            self.stdout.write("This was a dry run: nothing was stored.")
            return
        species = new_species(plans)
        result = store_plans(
            plans,
            user=None,
            source=printable(", ".join(Path(file).name for file in options["files"])),
            notes=catch_file.notes,
            published=options["publish"],
            members=members,
            progress=partial(self.progress, "Storing"),
        )
        self._report(result, species, shared=bool(members or options["publish"]))

    def _preview(self, catch_file: CatchFile, summary: dict[str, Any]) -> None:
        self.progress.clear()
        write, columns = self.stdout.write, catch_file.preview.columns
        width = max((len(column.heading) for column in columns), default=0)
        write("Columns")
        for heading, _, field in columns:
            write(f"  {printable(heading):<{width}}  {field_label(field) if field else ''}")
        width = max(len("Survey"), *(len(survey["title"]) for survey in summary["surveys"]))
        write(f"\n{'Survey':<{width}}  Outcome         Days   Lifts       Fish  Skipped  Estimate")
        for survey in summary["surveys"]:
            line = "{title:<{0}}  {action:<14}{days:>6,}{lifts:>8,}{fish:>11,}{skipped:>9,}"
            line = line.format(width, **survey)
            for estimate in [f"{e['species']}: {e['text']}" for e in survey["estimates"]] or [""]:
                write(f"{line}  {estimate}".rstrip())
                line = " " * len(line)
        for kind in ("places", "species"):
            if names := summary[f"new_{kind}"]:
                write(f"New {kind}: {'; '.join(names)}")

    def _report(self, result: Result, species: list[str], *, shared: bool) -> None:
        self.progress.clear()
        write = self.stdout.write
        for plan in result.plans:
            fish = f"{plan.fish_added:,} fish caught"
            if not plan.stored:
                write(f"Stored {plan.survey} ({fish})")
            elif plan.adds:
                lifts = f"lifts: {len(plan.added.lifts):,} new, {plan.lifts_skipped:,} skipped"
                write(f"Added to {plan.survey} ({fish}; {lifts})")
            else:
                write(f"Already stored, so no catch was added: {plan.survey}")
        if not result.record:
            return
        if species:
            write(f"Added to the species list: {', '.join(species)}")
        if not shared and not all(plan.stored for plan in result.plans):
            write("Only administrators see a new survey, until --member or --publish.")
        write(f"To undo this: fishtally imports --undo {result.record.pk}")


def _user(username: str) -> User:
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        raise CommandError(f"Nothing was stored: no user is named “{username}”.")
    return user
