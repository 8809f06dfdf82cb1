"""Column mappings that are saved under a name."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from surveys.models import SavedMapping, User


def find_mapping(name: str) -> SavedMapping | None:
    return SavedMapping.objects.filter(name__iexact=" ".join(name.split())).first()


def may_change(user: User, saved: SavedMapping) -> bool:
    return user.is_administrator or saved.user_id == user.pk


def save_mapping(*, user: User, name: str, mapping: dict[str, Any]) -> SavedMapping:
    with transaction.atomic():
        saved = find_mapping(name) or SavedMapping(name=" ".join(name.split()), user=user)
        if not may_change(user, saved):
            raise ValidationError(f"Someone else has a mapping named “{name}”. Take another name.")
        if set(name) & set("/\\") or name.endswith(".json"):
            raise ValidationError("The command line would take that name for a file's.")
        saved.mapping = mapping
        saved.full_clean()
        saved.save()
    return saved


def delete_mapping(*, user: User, saved: SavedMapping) -> None:
    if not may_change(user, saved):
        raise PermissionDenied("Only who saved a mapping, or an administrator, can delete it.")
    saved.delete()


def fitting_mappings(headings: Sequence[str]) -> dict[str, dict[str, Any]]:
    """By name, those whose headings the file has, respelled as the file spells them."""
    own = {_key(heading): heading for heading in headings}
    return {
        saved.name: {own[_key(heading)]: field for heading, field in saved.mapping.items()}
        for saved in SavedMapping.objects.all()
        if all(_key(heading) in own for heading in saved.mapping)
    }


def _key(heading: str) -> str:
    return " ".join(heading.casefold().split())
