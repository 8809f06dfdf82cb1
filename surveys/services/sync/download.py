"""What a device keeps of a survey, whole or as the changes since it last asked."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from surveys.models import Catch, Lake, Species, Survey, User
from surveys.services.access import visible_surveys
from surveys.services.db.transactions import consistent_reads
from surveys.services.setup.places import place_field
from surveys.services.sync.conflicts import describe_waiting, waiting_count
from surveys.services.sync.lists import (
    LISTS,
    MOST_CHANGES,
    Rows,
    changed_by,
    names_before,
    outline_of,
    whole_list,
)

FORMAT = 1
MOST_WAITING = 200


def device_state(
    *,
    user: User,
    survey: Survey,
    cursor: str = "",
    take_catches: Callable[[Rows], None] | None = None,
) -> dict[str, Any]:
    """A complete state's catches go to `take_catches` instead, if it is given, one by one."""
    with consistent_reads():
        outline, changes = outline_of(survey), _changes_from(survey, cursor)
        news = _news_since(survey, cursor, changes, outline.names)
        latest = changes[0] if changes else _stamps(survey).first()
        waiting = waiting_count(survey)
        state: dict[str, Any] = {
            "format": FORMAT,
            "user": {"id": user.uuid, "name": str(user)},
            "today": timezone.localdate(),
            "cursor": _cursor(latest, outline.names) if latest else "",
            "complete": news is None,
            "survey": outline.survey,
            "place_unit": _size_unit(survey),
            "strata": outline.strata,
            "deleted": [],
            "waiting": _waiting(survey) if waiting else [],
            "waiting_count": waiting,
        }
        if news is not None:
            return state | news
        for name in LISTS:
            if name == "catches" and take_catches:
                take_catches(whole_list(survey, name))
            else:
                state[name] = list(whole_list(survey, name))
        state["species"] = _species()
        state["earlier_tags"] = _earlier_tags(user, survey)
    return state


def _size_unit(survey: Survey) -> str:
    place = survey.place
    return place.area_unit if isinstance(place, Lake) else place.distance_unit


def _species() -> list[Any]:
    return list(Species.objects.values("name", "code", "max_length_mm"))


def _stamps(survey: Survey) -> QuerySet[Any]:
    """The `pk` and `at` of each change, newest first."""
    return survey.changes.values_list("pk", "at", named=True)


def _cursor(change: Any, names: list[str]) -> str:
    """Void after a renaming, which alters rows unrecorded, and after a restore from backup."""
    check = hashlib.sha256(repr((change.at, names)).encode()).hexdigest()[:12]
    return f"{change.pk}-{check}"


def _changes_from(survey: Survey, cursor: str) -> list[Any]:
    """The change that the cursor names, and before it in the list those that came later."""
    number = cursor.partition("-")[0]
    if not number.isdecimal() or len(number) > 18:
        return []
    return list(_stamps(survey).filter(pk__gte=int(number))[: MOST_CHANGES + 1])


def _news_since(
    survey: Survey, cursor: str, changes: list[Any], names: list[str]
) -> dict[str, list[Any]] | None:
    """None where the device needs everything again."""
    if not changes or not cursor.startswith(f"{changes[-1].pk}-"):
        return None
    last_seen, later, more = changes[-1], [change.pk for change in changes[:-1]], {}
    if _cursor(last_seen, names) != cursor:
        # One boat's new species or gear must not cost every other boat the whole survey.
        if _cursor(last_seen, names_before(survey, later)) != cursor:
            return None
        more["species"] = _species()
    changed = changed_by(survey, later)
    return None if changed is None else changed | more


def _waiting(survey: Survey) -> list[dict[str, Any]]:
    return [
        {
            "id": entry.receipt.uuid,
            "outcome": entry.receipt.outcome,
            "by": str(entry.receipt.user),
            "what": entry.what,
            "message": entry.receipt.message,
            "operation": entry.receipt.operation,
        }
        for entry in describe_waiting(survey, MOST_WAITING)
    ]


def _earlier_tags(user: User, survey: Survey) -> list[Any]:
    """Tagged fish from the other surveys of this place that the user may see."""
    others = visible_surveys(user).filter(**place_field(survey.place)).exclude(pk=survey.pk)
    tagged = Catch.objects.filter(stratum__survey__in=others).exclude(tag="").order_by("pk")
    return list(
        tagged.values(
            *("tag", "length", "weight", "fate"),
            on=Coalesce("date", "lift__day__date"),
            species=F("stratum__species__name"),
            survey=F("stratum__survey__name"),
            length_unit=F("stratum__survey__length_unit"),
            weight_unit=F("stratum__survey__weight_unit"),
        )
    )
