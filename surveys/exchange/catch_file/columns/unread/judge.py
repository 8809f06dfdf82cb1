"""What an unread column is, judged by what it holds beside the columns that are read.

A column is suspected only where leaving it out would change a figure.
"""

import re

from surveys.exchange.catch_file.columns.guess import FileColumn, fits_shape
from surveys.exchange.catch_file.columns.hints import hints_of
from surveys.exchange.catch_file.columns.unread.contents import (
    KIND,
    OCCASION,
    Contents,
    Suspects,
    Suspicion,
)
from surveys.exchange.catch_file.columns.unread.counts import suspect_counts, suspect_further_counts
from surveys.exchange.catch_file.columns.unread.flags import (
    suspect_marking_flags,
    suspect_recapture_flags,
)
from surveys.exchange.catch_file.columns.unread.passes import (
    suspect_pass_columns,
    suspect_passes,
    suspect_passes_fished,
)
from surveys.exchange.catch_file.columns.unread.places import suspect_places
from surveys.exchange.catch_file.columns.unread.tags import suspect_tags


def judge_unread_columns(contents: Contents, unread: list[FileColumn]) -> dict[int, Suspicion]:
    """Return, by position, the columns to ask about or to warn of."""
    found: dict[int, Suspicion] = {}
    contents.unread = [s for s in unread if s.words and any(contents.column(s))]
    judges = (
        *(_suspect_dates, _suspect_species, _suspect_histories, suspect_passes),
        *(suspect_passes_fished, suspect_pass_columns, _suspect_weeks, suspect_tags),
        *(suspect_recapture_flags, suspect_marking_flags, suspect_counts),
        *(suspect_further_counts, suspect_places, _suspect_effort),
    )
    for judge in judges if contents.rows else ():
        for source, suspicion in list(judge(contents)):
            found[source.position] = suspicion
            if suspicion.only_warns:
                continue
            # The other columns are judged as if this were answered.
            contents.read[suspicion.fields[0]] = source
            contents.unread = [other for other in contents.unread if other is not source]
    return found


def _suspect_dates(contents: Contents) -> Suspects:
    dated = [source for source in contents.unread if source.dated]
    if dated and not contents.has("date") and fits_shape("date", contents.shape):
        yield dated[0], Suspicion(["date"], "are dates, and no other column gives the date")


def _suspect_species(contents: Contents) -> Suspects:
    of_species = any(field.count(":") == 2 for field in contents.read)
    if contents.has("species") or contents.options.species or of_species:
        return
    for source in contents.unread:
        if "species" in hints_of(source.heading):
            yield source, Suspicion(["species"], "may be the species")
            return


def _suspect_histories(contents: Contents) -> Suspects:
    if contents.shape != "catch" or contents.has("date", "pass", "period"):
        return
    for source in contents.unread:
        binary = [word for word in source.words if re.fullmatch("[01]+", word)]
        if (
            len(binary) > 1
            and len(binary) * 4 >= len(source.words) * 3
            and max(map(len, binary)) > 1
        ):
            yield source, Suspicion(["history"], "look like capture histories")
            return


def _suspect_weeks(contents: Contents) -> Suspects:
    keys = contents.keys(*OCCASION, *KIND)
    if contents.shape != "strata" or contents.options.shape or len(set(keys)) * 2 > len(keys):
        return
    for source in contents.unread:
        weeks = contents.numbers(source) or [0]
        if (
            1 < min(weeks) < max(weeks) < 55
            and contents.numbers_rows(source)
            and not contents.is_aside(source, "")
        ):
            yield source, Suspicion(["week", "size"], "may be the weeks of a trap's season")
            return


def _suspect_effort(contents: Contents) -> Suspects:
    """Days and their catch, and one more column of numbers."""
    if contents.shape != "catch" or not contents.has("count") or contents.has("effort"):
        return
    if contents.read.keys() - {"count", "date", "occasion", "year", "site"}:
        return
    for source in contents.unread:
        measures = all(re.fullmatch(r"\d+([.,]\d+)?", word) for word in source.words)
        if measures and not contents.numbers_rows(source) and not contents.is_headed_aside(source):
            reason = "may be the effort that a catch-effort estimate needs"
            yield source, Suspicion(["effort"], reason, only_warns=True)
            return
