"""Encounter histories for Program MARK, in its live-encounter (LLLL) form."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import IO

from surveys.exchange.exports.capture_histories import Histories, build_histories
from surveys.exchange.exports.stored_rows import CannotExport, Facts
from surveys.models import Survey
from surveys.services.analysis.occasions import Occasion
from surveys.services.report.formatting import SIMULATED
from surveys.services.setup.species import find_species
from surveys.services.survey_data.choices import GearChoice, LeftOutChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import SurveyData

# MARK reads no line longer than this.
LONGEST_LINE = 240


def write_inp(surveys: Sequence[Survey], file: IO[bytes], facts: Facts) -> list[str]:
    if len(surveys) != 1:
        raise CannotExport(
            f"A MARK file holds one survey, and {len(surveys):,} were chosen. Name one with "
            "--survey, and --site if need be."
        )
    data = load_survey(surveys[0])
    wanted = found.name if (found := find_species(facts.species)) else facts.species
    fish = [row for row in data.fish if row.number and wanted in ("", row.group.species)]
    if wanted and not fish:
        raise CannotExport(f"The survey caught no “{wanted}”.")
    histories = build_histories(replace(data, fish=fish))
    if any(isinstance(choice, LeftOutChoice | GearChoice) for choice in data.choices.decisions):
        histories.notes.append("Every lift is here, also those that the report leaves out.")
    file.write("".join(f"{line}\r\n" for line in _lines(data, histories)).encode("ascii"))
    return histories.notes


def _lines(data: SurveyData, histories: Histories) -> Iterator[str]:
    species, occasions = sorted(histories.counts), histories.occasions
    days = [(later[0].date - earlier[0].date).days for earlier, later in pairwise(occasions)]
    remarks = [
        f"{data.place_label}: {data.name}",
        *([SIMULATED] if data.simulated else []),
        f"Occasions: {len(occasions)}. Groups: {len(species)}.",
        *(f"Occasion {number}: {_span(joined)}" for number, joined in enumerate(occasions, 1)),
        f"Days from each start to the next: {' '.join(map(str, days))}",
        *(f"Group {number}: {name}" for number, name in enumerate(species, 1)),
        "A negative frequency is fish that were not released, or were later found dead or taken.",
        *histories.notes,
    ]
    for remark in remarks:
        # Nothing of a user's may end the comment, or the statement.
        plain = unicodedata.normalize("NFKD", remark).encode("ascii", "ignore").decode()
        yield from (f"/* {line} */" for line in textwrap.wrap(re.sub(r"[^\w.,:()'-]", " ", plain)))
    counts = [histories.counts[name] for name in species]
    for history, lost in sorted(set().union(*counts), key=lambda key: (sorted(key[0]), key[1])):
        digits = "".join("01"[index in history] for index in range(len(occasions)))
        frequencies = (str(count[history, lost] * (-1 if lost else 1)) for count in counts)
        statement = f"{digits} {' '.join(frequencies)};"
        yield from textwrap.wrap(statement, LONGEST_LINE, break_long_words=False)


def _span(joined: list[Occasion]) -> str:
    dates = sorted({str(lift.day.date) for occasion in joined for lift in occasion.lifts})
    span = dates[0] if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
    return f"{span}, pass {joined[0].pass_number}" if joined[0].pass_number else span
