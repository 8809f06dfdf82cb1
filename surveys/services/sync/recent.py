"""The latest changes to the surveys that are being synced, as this process has read them.

Every boat asks for the rows that the others sent, so each row is read once for them all. Each call
asks the database what is new, and starts afresh unless that is only days, lifts and catches.
"""

import datetime as dt
import threading
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from surveys.models import Change, Survey
from surveys.services.db.prepared import prepared
from surveys.services.survey_data.kept_fish import Moment, moment_of
from surveys.services.sync.lists import (
    LIST_OF_MODEL,
    Changed,
    Outline,
    changed_since,
    outline_of,
)

MOST_ROWS = 1000
MOST_SURVEYS = 20


class Recent(NamedTuple):
    """Never altered once it is made, nor is anything in it."""

    moment: Moment | None
    outline: Outline
    # When each change was made, oldest first. `rows` holds all that the later ones touched.
    times: dict[int, dt.datetime]
    rows: list[Changed]


# The least recently synced comes first.
_kept: dict[UUID, Recent] = {}
_shelving = threading.Lock()


def read_afresh(survey: Survey) -> Recent:
    now = moment_of(survey)
    return Recent(now, outline_of(survey), {now.change: now.at} if now else {}, [])


def read_on(survey: Survey) -> Recent:
    """Must make the first query of `consistent_reads`, so that it sees all that is kept."""
    kept = _kept.get(survey.uuid)
    recent = (kept and _caught_up(survey, kept)) or read_afresh(survey)
    with _shelving:
        _kept.pop(survey.uuid, None)
        _kept[survey.uuid] = recent
        if len(_kept) > MOST_SURVEYS:
            del _kept[next(iter(_kept))]
    return recent


@prepared
def _changes_from(survey: int, first: int) -> QuerySet[Change, Any]:
    changes = Change.objects.filter(survey=survey, pk__gte=first).order_by("pk")
    return changes.values_list("pk", "at", "survey__change_count", "tally")[:MOST_ROWS]


def _caught_up(survey: Survey, kept: Recent) -> Recent | None:
    then = kept.moment
    changes = _changes_from(survey.pk, then.change) if then else []
    # A restore from backup gives the same number to another change.
    if not then or not changes or changes[0][:2] != (then.change, then.at):
        return None
    now, new = Moment(*changes[-1][:3]), changes[1:]
    # An edit of a species or a place counts as a change, and is in no survey's history.
    if len(new) != now.change_count - then.change_count:
        return None
    if not new:
        return kept
    tallies = [counts for *_, tally in new for counts in tally.values()]
    if any(counts.keys() - LIST_OF_MODEL.keys() for counts in tallies):
        return None
    if sum(sum(counts.values()) for counts in tallies) > MOST_ROWS:
        return None
    times = kept.times | {pk: at for pk, at, _, _ in new}
    rows = kept.rows + sorted(changed_since(survey, then.change) or [], key=lambda row: row.change)
    if max(len(rows), len(times)) > MOST_ROWS:
        halfway = [row.change for row in rows[: -MOST_ROWS // 2]] + list(times)[: -MOST_ROWS // 2]
        first = max(halfway)
        times = {pk: at for pk, at in times.items() if pk >= first}
        rows = [row for row in rows if row.change > first]
    return Recent(now, kept.outline, times, rows)
