import os
import shutil
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import IO, Any
from uuid import UUID

from django.core.management.base import BaseCommand, CommandError
from django.db.models import Q, QuerySet

from surveys.exchange.catch_file.base.problems import printable
from surveys.exchange.exports import afs, afs_names
from surveys.exchange.exports.blank_template import template_csv, template_workbook
from surveys.exchange.exports.darwin_core_xml import LICENCES
from surveys.exchange.exports.formats import FORMATS, write_export
from surveys.exchange.exports.stored_rows import CannotExport, Facts, narrow
from surveys.models import Species, Survey
from surveys.services.db.transactions import prepare_database
from surveys.services.setup.waters import Which, WhichWater

_BY_EXTENSION = {".zip": "dwca", ".inp": "mark"}
# The options that belong to one format.
_FACTS = {
    "mark": ("species",),
    "dwca": ("publisher", "licence"),
    "afs": ("state", "ecoregion", "waterbody_type", "method"),
}


class Command(BaseCommand):
    help = "Write stored surveys to a file: all of them as a catch file, unless told otherwise."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--output", required=True, metavar="PATH", help="the file, or - for standard output")
        add(
            "--format",
            choices=[*FORMATS, "template"],
            help="by default dwca for a .zip, mark for an .inp, and otherwise catch",
        )
        add("--survey", action="append", metavar="NAME", help="a name or id; may be repeated")
        add("--site", default="", help="only the surveys of this lake or stream")
        add("--county", default="", help="only the waters of this county, or of none")
        add("--agency-id", default="", help="only the water with this id of the agency's")
        add("--year", type=int, help="only the surveys with a day in this year, each whole")
        add("--species", help="mark: only this species")
        add("--publisher", help="dwca: the organisation that publishes the data")
        add("--licence", choices=LICENCES, help="dwca: the data's licence")
        add("--state", help="afs: the state or province")
        add(
            "--ecoregion",
            choices=afs_names.ECOREGIONS,
            metavar="NAME",
            help="afs: as '9 Great Plains'",
        )
        add("--waterbody-type", choices=afs_names.WATERBODY_TYPES, help="afs: the kind of water")
        add(
            "--method",
            action="append",
            metavar="GEAR=METHOD",
            help=f"afs: for each gear, one of {', '.join(afs.METHODS)}",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["output"])
        extension = path.suffix.casefold()
        format = options["format"] or _BY_EXTENSION.get(extension, "catch")
        if extension in (".xlsx", ".xls", ".json", ".pdf") and (
            format != "template" or extension != ".xlsx"
        ):
            raise CommandError(f"The {format} format is no {extension} file. Give another name.")
        facts = _facts(format, options)
        prepare_database()
        surveys = _surveys(options)

        def write(file: IO[bytes]) -> list[str]:
            if format != "template":
                return write_export(format, surveys, file, facts)
            file.write(_template(surveys, extension, options))
            return []

        try:
            # An earlier file of this name stays whole until the new one is.
            with tempfile.TemporaryFile() as spool:
                notes = write(spool)
                spool.seek(0)
                _deliver(spool, path)
        except CannotExport as error:
            raise CommandError(f"Nothing was written. {printable(str(error))}") from None
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
        if format != "template" and str(path) != "-":
            count = surveys.count()
            notes.append(f"Wrote {count:,} survey{'' if count == 1 else 's'} to {path}")
        for note in notes:
            self.stderr.write(printable(note), style_func=str)


def _deliver(spool: IO[bytes], path: Path) -> None:
    if str(path) == "-":
        shutil.copyfileobj(spool, sys.stdout.buffer)
        return
    # A pipe or a device is written to, never replaced.
    direct = path.exists() and (path.is_symlink() or not path.is_file())
    partial = path if direct else path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            shutil.copyfileobj(spool, file)
        if not direct:
            partial.replace(path)
    finally:
        if not direct:
            partial.unlink(missing_ok=True)


def _facts(format: str, options: dict[str, Any]) -> Facts:
    given = {name: options[name] for names in _FACTS.values() for name in names if options[name]}
    if stray := given.keys() - set(_FACTS.get(format, ())):
        raise CommandError(f"--{min(stray).replace('_', '-')} is not for the {format} format.")
    pairs = [pair.rpartition("=") for pair in given.pop("method", ())]
    if not all(gear for gear, _, _ in pairs):
        raise CommandError("Give --method as GEAR=METHOD, such as ES=boat_electrofishing.")
    return Facts(**given, methods={gear.strip(): method.strip() for gear, _, method in pairs})


def _filtered(options: dict[str, Any]) -> bool:
    named = any(options[name] for name in ("survey", "site", "county", "agency_id"))
    return named or options["year"] is not None


def _surveys(options: dict[str, Any]) -> QuerySet[Survey]:
    if options["year"] is not None and not 1 <= options["year"] <= 9999:
        raise CommandError("Give --year with four digits.")
    which, year = Which(options["county"], options["agency_id"]), options["year"]
    try:
        surveys = narrow(Survey.objects.all(), site=options["site"], which=which, year=year)
    except WhichWater as doubt:
        raise CommandError(f"Nothing was written. {doubt.messages[0]}") from None
    wanted = {name: _named(name) for name in options["survey"] or ()}
    for name, condition in wanted.items():
        if not surveys.filter(condition).exists():
            raise CommandError(f"Nothing was written: no survey matches “{name}”.")
    surveys = surveys.filter(Q(*wanted.values(), _connector=Q.OR))
    if _filtered(options) and not surveys.exists():
        raise CommandError("Nothing was written: no survey matches. Check --site and --year.")
    return surveys


def _named(text: str) -> Q:
    try:
        return Q(uuid=UUID(text))
    except ValueError:
        return Q(name__iexact=text)


def _template(surveys: QuerySet[Survey], extension: str, options: dict[str, Any]) -> bytes:
    if _filtered(options) and surveys.count() > 1:
        raise CannotExport("A template is for one survey. Name it with --survey and --site.")
    survey = surveys.get() if _filtered(options) else None
    if extension == ".xlsx":
        return template_workbook(survey, species=list(Species.objects.all()))
    return template_csv(survey)
