"""The agency's settings."""

from typing import Any

from surveys.models import Agency, Change, ChangedRow
from surveys.services.access import Actor, require_administrator
from surveys.services.db.transactions import take_turn
from surveys.services.history import recording

CHANGES_SHOWN = 20


def agency_settings() -> Agency:
    """Return the stored settings, or the usual ones if none have been saved."""
    return Agency.objects.first() or Agency(pk=1)


def agency_changes() -> list[tuple[Change, Agency]]:
    """Return the latest changes, newest first, each with the settings as it left them."""
    rows = ChangedRow.objects.filter(row_uuid=agency_settings().uuid, before__isnull=False)
    latest = rows.select_related("change__user").reverse()[:CHANGES_SHOWN]
    return [(row.change, Agency(**row.after)) for row in latest if row.after]


def save_agency(*, user: Actor, **values: Any) -> Agency:
    require_administrator(user)
    with recording(user=user, summary="Changed the agency's settings") as recorder:
        take_turn("agency")
        return recorder.update(Agency.objects.first() or recorder.create(Agency(pk=1)), **values)
