"""What every export reads: the stored rows, a few thousand at a time, and never a report's."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import IO, Any

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce, Lower

from surveys.exchange.formula_guard import guard
from surveys.models import Catch, GearLift, SamplingDay, Stratum, Survey
from surveys.services.setup.waters import ANY, Which, label_among_namesakes, require_one_water
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.survey_data.stored_fields import CATCH_FIELDS
from surveys.services.survey_data.targets import IS_BYCATCH

ROWS_AT_A_TIME = 2000


class CannotExport(ValueError):
    """The surveys cannot be put in this format. The text says why."""


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What a format needs, and no survey stores."""

    species: str = ""
    publisher: str = ""
    licence: str = ""
    state: str = ""
    ecoregion: str = ""
    waterbody_type: str = ""
    # A gear's name, and the standard method that it is.
    methods: Mapping[str, str] = field(default_factory=dict)


# A named tuple of `CATCH_FIELDS`, with `uuid`, `stratum_id`, `lift_id` and `date`. As on a `Fish`,
# its count is `number`.
StoredCatch = Any


def narrow(
    surveys: QuerySet[Survey], *, site: str = "", which: Which = ANY, year: int | None = None
) -> QuerySet[Survey]:
    """A year takes whole surveys, since a part of one would give other estimates.

    `site` is a water's name, or its label. Raises WhichWater if it fits several.
    """
    if site or which.given:
        places = surveys.select_related("lake", "section__stream")
        waters = {survey.water for survey in places if which.fits(survey.water)}
        labelled = {water for water in waters if label_among_namesakes(water) == site}
        named = labelled or {w for w in waters if site.casefold() in ("", w.name.casefold())}
        lakes, streams = ([w for w in named if w.kind == kind] for kind in ("lake", "stream"))
        for namesakes in (lakes, streams) if site else ():
            require_one_water(site, namesakes)
        surveys = surveys.filter(Q(lake__in=lakes) | Q(section__stream__in=streams))
    if year:
        surveys = surveys.filter(
            pk__in=SamplingDay.objects.filter(date__year=year).values("survey")
        )
    return surveys


def in_order(surveys: QuerySet[Survey]) -> list[Survey]:
    site = Lower(Coalesce("lake__name", "section__stream__name"))
    ordered = surveys.order_by(site, Lower("section__name"), "pk")
    return list(ordered.select_related("lake", "section__stream"))


def lifts_of(survey: Survey) -> list[GearLift]:
    return list(GearLift.objects.filter(day__survey=survey).select_related("day", "gear"))


def strata_of(survey: Survey) -> dict[int, Stratum]:
    """Each says whether it is `bycatch`."""
    strata = survey.strata.select_related("species").annotate(bycatch=IS_BYCATCH)
    return {row.pk: row for row in strata.order_by("pk")}


def with_fish(survey: Survey) -> QuerySet[Catch]:
    return Catch.objects.filter(stratum__survey=survey, count__gt=0)


def catches_of(survey: Survey) -> Iterator[StoredCatch]:
    """In the order of entry, which decides between two rows that give one tag."""
    names = ["number" if name == "count" else name for name in CATCH_FIELDS]
    rows = with_fish(survey).annotate(number=F("count")).order_by("pk")
    named = rows.values_list("uuid", "stratum_id", "lift_id", "date", *names, named=True)
    return named.iterator(ROWS_AT_A_TIME)


def cell(value: object) -> object:
    """Text is kept to one line, so that a row of the table is a line of the file."""
    if isinstance(value, str):
        return guard(" ".join(value.split())) if value else value
    if isinstance(value, bool):
        return str(value).upper()
    return plain_number(value) if isinstance(value, float) else value


def cells(*values: object) -> list[object]:
    return [cell(value) for value in values]


def write_csv(file: IO[bytes], header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """The rows' values have been through `cell`, once for all the rows that share them."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(row)
        if text.tell() > 2**16:
            file.write(text.getvalue().encode())
            text.seek(0)
            text.truncate()
    file.write(text.getvalue().encode())
