"""The command-line face of the reader, which every command that takes a catch file shares."""

import json
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.checks import CHOICES
from surveys.exchange.catch_file.columns.headings import recognise
from surveys.exchange.catch_file.read import BadFile, CatchFile, NamedFile, read_catch_file
from surveys.services.survey_data.numbers import (
    parse_number,
)


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a CSV, TSV, Excel or MARK .inp file; several are read as one set of rows",
    )
    parser.add_argument(
        "--convention",
        choices=list(CHOICES["convention"]),
        help="the Michigan manual's formulas and limits (the default), or modern ones",
    )
    parser.add_argument("--level", type=_level, help="of the limits, such as 0.9; by default 0.95")
    _add_column_arguments(parser)
    _add_row_arguments(parser)
    add = parser.add_argument_group("what the file does not say").add_argument

    def choice(option: str, help: str) -> None:
        add(f"--{option.replace('_', '-')}", choices=list(CHOICES[option]), help=help)

    add("--site", help="the lake or stream of rows that name none")
    add("--county", help="of the lake or stream, to tell it from others of its name; or none")
    add("--agency-id", help="the agency's own id of the lake or stream")
    add("--new-water", action="store_true", help="it is not the stored water of that name")
    add("--split-by-county", action="store_true", help="one name in two counties is two waters")
    add("--section", help="the stream section of rows that name none")
    add("--survey", help="the survey of rows that name none")
    add("--species", help="the species of rows that name none")
    add("--year", help="for dates that have none, and for a file with no dates")
    add("--recapture-from", metavar="DATE", help="earlier days are marking, and the rest recapture")
    choice("shape", "by default, inferred from the columns")
    choice("design", "by default, inferred from the shape, marks and passes")
    choice("occasions", "one occasion of jolly_seber or triple_catch, or period of stratified")
    choice("length_unit", "by default the heading's, or inches")
    choice("weight_unit", "by default the heading's, or grams")
    choice("distance_unit", "of a section's length and width")
    choice("area_unit", "of a lake's or a section's area")
    add("--effort-unit", help="such as hours or nets")
    add("--size-width", metavar="WIDTH", help="by default 1 in, 2 cm or 25 mm")
    add("--split-by-sex", action="store_true", help="estimate each sex apart")
    choice("date_order", "for dates like 03/04/2021")
    choice("decimal", "the decimal mark, for numbers like 1,234")
    add("--encoding", help="of a text file that is not UTF-8, such as cp1250")
    add("--sheet", action="append", help="a sheet that holds catches; may be repeated")
    add("--groups", help="how many of the numbers after a MARK history are frequencies")


def _add_column_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("columns (all but --mapping may be repeated)").add_argument
    add("--map", action="append", metavar="HEADING=FIELD", help="say what a column holds")
    add(
        "--map-value",
        action="append",
        metavar="HEADING:WORD=VALUE",
        help="read a word of a column as another",
    )
    add("--mapping", metavar="FILE.json", help="or a saved mapping's name; --map overrules it")
    add(
        "--ignore-column",
        action="append",
        dest="ignore_columns",
        metavar="HEADING",
        help="leave a column out",
    )


def _add_row_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("rows (--keep and --drop may be repeated)").add_argument
    add("--keep", action="append", metavar="HEADING=VALUE", help="read only such rows")
    add("--drop", action="append", metavar="HEADING=VALUE", help="leave such rows out")
    add("--blank-codes", metavar="CODES", help='such as "0;-9": not measured, or no tag')


def read_named_file(arguments: dict[str, Any], **more: Any) -> CatchFile:
    given = {f.name: arguments[f.name] for f in fields(Options) if arguments.get(f.name)}
    given["mapping"] = _mapping(arguments)
    try:
        return read_catch_file(arguments["files"], **given | more)
    except BadFile as error:
        faults = f"{len(error.faults):,} faults" if len(error.faults) > 1 else "a fault"
        names = " and ".join(
            f.name if isinstance(f, NamedFile) else str(f) for f in arguments["files"]
        )
        verb = "were" if len(arguments["files"]) > 1 else "was"
        raise CommandError(f"{names} {verb} not read, for {faults}.\n{error}") from None


def _mapping(arguments: dict[str, Any]) -> dict[str, Any]:
    # From Python, it may be the mapping itself.
    given = arguments.get("mapping") or {}
    mapping = dict(given) if isinstance(given, dict) else _saved_mapping(Path(given))
    for text in arguments.get("map") or ():
        heading, _, field = (part.strip() for part in text.rpartition("="))
        if not heading:
            raise CommandError(f'--map "{text}" is not of the form "Heading=field".')
        mapping[heading] = field
    for text in arguments.get("map_value") or ():
        source, _, value = text.rpartition("=")
        heading, colon, word = (part.strip() for part in source.partition(":"))
        if not colon:
            raise CommandError(f'--map-value "{text}" is not of the form "Heading:word=value".')
        choice = mapping.get(heading) or _usual_field(heading)
        choice = choice if isinstance(choice, dict) else {"field": choice}
        values = choice.get("values")
        mapping[heading] = choice | {
            "values": (values if isinstance(values, dict) else {}) | {word: value}
        }
    return mapping


def _usual_field(heading: str) -> str:
    found = recognise(heading)
    # "Recap" may be a count, or a yes or no.
    if not found or found[0] == "recaptured":
        raise CommandError(f'--map-value needs --map "{heading}=FIELD" too.')
    return found[0]


def _saved_mapping(path: Path) -> dict[str, Any]:
    if path.suffix != ".json" and not path.is_file():
        return _named_mapping(str(path))
    try:
        mapping = json.loads(path.read_bytes())
    except OSError as error:
        raise CommandError(f"Cannot read the mapping {path}: {error.strerror}.") from None
    except ValueError as error:
        raise CommandError(f"The mapping {path} is not JSON: {error}.") from None
    if not isinstance(mapping, dict):
        raise CommandError(f'The mapping {path} must be an object like {{"Heading": "field"}}.')
    return mapping


def _named_mapping(name: str) -> dict[str, Any]:
    from surveys.exchange.importing.saved_mappings import find_mapping
    from surveys.services.db.transactions import prepare_database

    prepare_database()
    if saved := find_mapping(name):
        return dict(saved.mapping)
    raise CommandError(f"No file and no saved mapping is named “{name}”.")


def _level(text: str) -> float:
    try:
        level = parse_number(text.removesuffix("%"), decimal_comma=True)
    except ValueError:
        level = 0
    level = round(level / 100, 6) if level > 1 else level
    if not 0.5 <= level <= 0.999:
        raise ArgumentTypeError("give a level from 0.5 to 0.999, or from 50% to 99.9%")
    return level
