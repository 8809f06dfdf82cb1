"""Tokens, with which a script acts as a user."""

import datetime as dt
import hashlib
import secrets

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from surveys.models import ApiToken, User
from surveys.services.history import recording

PREFIX = "fishtally_"


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def tokens_of(user: User) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(user=user, revoked_at=None)


def make_token(*, user: User, name: str, read_only: bool = False, days: int | None = None) -> str:
    """Returns the secret, which cannot be had again."""
    secret = PREFIX + secrets.token_hex(32)
    with recording(user=user, summary=f"Made the API token “{name}”") as recorder:
        if tokens_of(user).filter(name__iexact=name).exists():
            message = "You have a token of that name. Revoke it, or choose another name."
            raise ValidationError({"name": message})
        recorder.always = True
        ApiToken.objects.create(
            user=user,
            name=name,
            sha256=_digest(secret),
            ending=secret[-4:],
            read_only=read_only,
            expires_at=None if days is None else timezone.now() + dt.timedelta(days=days),
        )
    return secret


def revoke_token(*, user: User, token: ApiToken) -> None:
    if token.user_id != user.pk:
        raise PermissionDenied("Only its owner can revoke a token.")
    with recording(user=user, summary=f"Revoked the API token “{token}”") as recorder:
        recorder.always = True
        token.revoked_at = timezone.now()
        token.save(update_fields=["revoked_at"])


def use_token(secret: str) -> ApiToken:
    """The token, if it still works. Raises PermissionDenied with the reason if not."""
    token = ApiToken.objects.select_related("user").filter(sha256=_digest(secret)).first()
    if token is None:
        raise PermissionDenied("This server knows no such token.")
    if token.revoked_at:
        raise PermissionDenied("This token was revoked.")
    if token.expired:
        raise PermissionDenied("This token has expired. Make a new one under API tokens.")
    if not token.user.is_active:
        raise PermissionDenied("This token's account is switched off.")
    # Only the day is kept, so that reading seldom waits for the database's write lock.
    if token.last_used_on != (today := timezone.localdate()):
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
    return token
