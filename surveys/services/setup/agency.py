"""The agency's settings."""

from typing import Any

from surveys.models import Agency
from surveys.services.access import Actor, require_administrator
from surveys.services.db.transactions import take_turn
from surveys.services.history import recording


def agency_settings() -> Agency:
    """Return the stored settings, or the usual ones if none have been saved."""
    return Agency.objects.first() or Agency(pk=1)


def save_agency(*, user: Actor, **values: Any) -> Agency:
    require_administrator(user)
    with recording(user=user, summary="Changed the agency's settings") as recorder:
        take_turn("agency")
        return recorder.update(Agency.objects.first() or recorder.create(Agency(pk=1)), **values)
