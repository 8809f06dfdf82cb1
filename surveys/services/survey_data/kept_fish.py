"""The fish of the surveys that this process read last, brought up to date from the history.

Reading 100,000 rows takes longer than all that is worked out from them. Every read asks the
database what has changed, and reads the whole survey again whenever the history cannot say.
"""

import datetime as dt
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from surveys.models import Change, ChangedRow, Survey
from surveys.services.db.prepared import prepared
from surveys.services.db.transactions import in_transaction

if TYPE_CHECKING:
    from surveys.services.survey_data.arrays import FishColumns, Indices
    from surveys.services.survey_data.load import Frame
    from surveys.services.survey_data.types import Fish

MOST_FISH = 200_000
MOST_SURVEYS = 50
MOST_CHANGED_ROWS = 5000


class Moment(NamedTuple):
    """A survey's latest change. Its time tells it from one that a restore gave the same number."""

    change: int
    at: dt.datetime
    change_count: int


class Kept(NamedTuple):
    moment: Moment
    frame: "Frame"
    # By primary key, in that order. Never altered once it is kept.
    fish: dict[int, "Fish"]
    # The same keys and fish, as arrays.
    arrays: "tuple[Indices, FishColumns] | None" = None


# The least recently read comes first.
_kept: dict[UUID, Kept] = {}
_shelving = threading.Lock()
_turns = [threading.Lock() for _ in range(64)]


def may_keep() -> bool:
    """A transaction may hold rows whose history is not written yet, or never will be."""
    return not in_transaction()


@contextmanager
def taking(survey: Survey) -> Iterator[Kept | None]:
    """One reader of a survey at a time, so that each builds on the last one's work."""
    with _turns[survey.pk % len(_turns)]:
        with _shelving:
            kept = _kept.pop(survey.uuid, None)
        yield kept


def keep(survey: Survey, kept: Kept) -> None:
    if len(kept.fish) > MOST_FISH:
        return
    with _shelving:
        _kept[survey.uuid] = kept
        while len(_kept) > MOST_SURVEYS or sum(len(k.fish) for k in _kept.values()) > MOST_FISH:
            del _kept[next(iter(_kept))]


def moment_of(survey: Survey, change: int | None = None) -> Moment | None:
    """Of the latest change, unless another is named."""
    found = _changes(survey.pk, change)
    return Moment(*found[0]) if found else None


@prepared
def _changes(survey: int, change: int | None) -> QuerySet[Change, Any]:
    changes = Change.objects.filter(survey=survey)
    named = changes if change is None else changes.filter(pk=change)
    return named.values_list("pk", "at", "survey__change_count")[:1]


def changed_catches(survey: Survey, then: Moment, now: Moment) -> set[int] | None:
    """The keys of the catches added, edited or deleted between the two; None if unknown."""
    if then == now:
        return set()
    since = survey.changes.filter(pk__gte=then.change).order_by()
    changes = dict(since.values_list("pk", "at")[: MOST_CHANGED_ROWS + 1])
    if changes.pop(then.change, None) != then.at:
        return None
    if len(changes) != now.change_count - then.change_count:
        return None
    rows = ChangedRow.objects.filter(change__in=list(changes), model="catch").order_by()
    found = list(rows.values_list("before", "after")[: MOST_CHANGED_ROWS + 1])
    if len(found) > MOST_CHANGED_ROWS:
        return None
    return {fields["id"] for pair in found for fields in pair if fields}
