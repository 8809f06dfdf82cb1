"""From Python's arguments to the command's. Its own parser reads them, so they never differ."""

import warnings
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from os import PathLike, fspath
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from django.core.management.base import CommandError

from surveys.exchange.catch_file.read import NamedFile, Source
from surveys.exchange.importing.uploads import sorted_notes
from surveys.library.data_frames import write_frame
from surveys.library.results import Estimates
from surveys.management.commands.estimate import Command, estimate_files

_SEVERAL = (list, tuple, set, frozenset, range, np.ndarray, pd.Series, pd.Index)


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def run_estimate(source: Any, options: dict[str, Any]) -> Estimates:
    arguments = _parse_options(options)
    arguments["files"] = _name_sources(source)
    try:
        catch_file, reports = estimate_files(arguments)
    except CommandError as error:
        raise ValueError(str(error)) from None
    for message in sorted_notes(catch_file.notes)["warnings"]:
        # The file may have been misread, which a script that takes only `totals` must hear of.
        warnings.warn(message, stacklevel=3)
    result = Estimates(reports, catch_file.notes, arguments)
    if arguments["output"]:
        result.save(arguments["output"])
    return result


def _name_sources(source: Any) -> list[Source]:
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise ValueError("The list of sources is empty. Give a path or a DataFrame.")
    named: list[Source] = []
    for number, each in enumerate(sources, 1):
        if isinstance(each, pd.DataFrame):
            name = f"DataFrame {number}" if len(sources) > 1 else "The DataFrame"
            named.append(NamedFile(name, write_frame(each)))
        elif isinstance(each, str | PathLike):
            named.append(fspath(each))
        else:
            raise TypeError(f"A source is a path or a pandas DataFrame, not {type(each).__name__}.")
    return named


def _parse_options(options: dict[str, Any]) -> dict[str, Any]:
    parser = _Parser(add_help=False, allow_abbrev=False)
    Command().add_arguments(parser)
    arguments = vars(parser.parse_args(["FILE"]))
    for name, value in options.items():
        # The one option whose name is not its flag's.
        name = "ignore_columns" if name == "ignore_column" else name
        if name not in arguments or name == "files":
            known = ", ".join(sorted(arguments.keys() - {"files"}))
            raise TypeError(f"estimate() has no option “{name}”. It has {known}.")
        if name == "mapping":
            arguments[name] = _check_mapping(value)
        elif value is not None and value is not False:
            words = list(_spell_option(name, value))
            arguments[name] = getattr(parser.parse_args(["FILE", *words]), name)
            if len(words) > 1 and not isinstance(arguments[name], list):
                raise ValueError(f"{name} takes one value, and was given {len(words)}.")
    return arguments


def _check_mapping(mapping: Any) -> dict[str, Any] | str:
    if mapping is None or isinstance(mapping, Mapping):
        return dict(mapping or {})
    if not fspath(mapping).endswith(".json"):
        raise ValueError(
            "mapping is a dict or a .json file. A saved mapping is in the database, which is not "
            "opened here: download it from the import page."
        )
    return str(fspath(mapping))


def _spell_option(name: str, value: Any) -> Iterator[str]:
    flag = "--ignore-column" if name == "ignore_columns" else f"--{name.replace('_', '-')}"
    if value is True:
        yield flag
    else:
        yield from (f"{flag}={text}" for text in _spell_values(value))


def _spell_values(value: Any) -> Iterator[str]:
    """{"a": "b"} is "a=b", and {"a": {"b": "c"}} is "a:b=c"."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            joint = ":" if isinstance(inner, Mapping) else "="
            yield from (f"{key}{joint}{text}" for text in _spell_values(inner))
    elif isinstance(value, _SEVERAL):
        for each in value:
            yield from _spell_values(each)
    elif isinstance(value, float) and value.is_integer():
        # As a DataFrame's cell is written.
        yield str(int(value))
    else:
        yield "" if value is None else str(value)
