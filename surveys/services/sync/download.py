"""What a device keeps of a survey, whole or as the changes since it last asked."""

import datetime as dt
import hashlib
from collections.abc import Callable
from typing import Any

from django.db.models import F
from django.db.models.functions import Coalesce
from django.utils import timezone

from surveys.models import Catch, Species, Survey, User
from surveys.services.access import visible_surveys
from surveys.services.db.transactions import consistent_reads
from surveys.services.setup.places import place_field
from surveys.services.survey_data.kept_fish import may_keep, moment_of
from surveys.services.sync.conflicts import describe_waiting, waiting_count
from surveys.services.sync.lists import (
    LISTS,
    Changed,
    Rows,
    changed_since,
    names_older_than,
    whole_list,
)
from surveys.services.sync.recent import Recent, read_afresh, read_on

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
    read = read_on if may_keep() else read_afresh
    with consistent_reads():
        recent, waiting = read(survey), waiting_count(survey)
        news, now = _news(survey, cursor, recent), recent.moment
        state: dict[str, Any] = {
            "format": FORMAT,
            "user": {"id": user.uuid, "name": str(user)},
            "today": timezone.localdate(),
            "cursor": _cursor(now.change, now.at, recent.outline.names) if now else "",
            "complete": news is None,
            "survey": recent.outline.survey,
            "strata": recent.outline.strata,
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


def _species() -> list[Any]:
    return list(Species.objects.values("name", "code", "max_length_mm"))


def _cursor(change: int, at: dt.datetime, names: list[str]) -> str:
    """Void after a renaming, which alters rows unrecorded, and after a restore from backup."""
    check = hashlib.sha256(repr((at, names)).encode()).hexdigest()[:12]
    return f"{change}-{check}"


def _news(survey: Survey, cursor: str, recent: Recent) -> dict[str, list[Any]] | None:
    """None where the device needs everything again."""
    number = cursor.partition("-")[0]
    if not number.isdecimal() or len(number) > 18:
        return None
    change, more = int(number), {}
    if (at := recent.times.get(change)) is None:
        if (then := moment_of(survey, change)) is None:
            return None
        at = then.at
    if _cursor(change, at, recent.outline.names) != cursor:
        # One boat's new species or gear must not cost every other boat the whole survey.
        if _cursor(change, at, names_older_than(survey, change)) != cursor:
            return None
        more["species"] = _species()
    if change in recent.times:
        return _differences([row for row in recent.rows if row.change > change]) | more
    changed = changed_since(survey, change)
    return None if changed is None else _differences(changed) | more


def _differences(changed: list[Changed]) -> dict[str, list[Any]]:
    lists: dict[str, list[Any]] = {name: [] for name in (*LISTS, "deleted")}
    latest = {(each.list_name, each.uuid): each for each in changed}
    for each in sorted(latest.values(), key=lambda each: each.pk):
        lists[each.list_name if each.row else "deleted"].append(each.row or each.uuid)
    return lists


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
