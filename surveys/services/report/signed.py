"""Signed reports, to be set beside other surveys whose species may since have been renamed."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from surveys.models import ChangedRow, Species, Survey
from surveys.services.workflow.status import signed_reports


def renamed_species() -> dict[str, str]:
    """Return today's name for each former one, since a snapshot keeps the name of its day."""
    names = dict(Species.objects.values_list("uuid", "name"))
    edits = ChangedRow.objects.filter(row_uuid__in=list(names), before__isnull=False)
    taken = set(names.values())
    return {
        before["name"]: names[uuid]
        for uuid, before in edits.order_by("pk").values_list("row_uuid", "before")
        if before and before["name"] not in taken
    }


def signed_with_todays_names(
    surveys: Iterable[Survey],
) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """Yield what `signed_reports` does, with each of a report's `species` under today's name."""
    renamed = cache(renamed_species)
    for pk, revision, report in signed_reports(surveys):
        for each in report["species"]:
            each["species"] = renamed().get(each["species"], each["species"])
        yield pk, revision, report
