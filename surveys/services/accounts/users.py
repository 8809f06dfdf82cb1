"""Accounts. There is no default password: every one is chosen by its owner, through a link."""

import logging
from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.mail import send_mail
from django.db import connection, transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from surveys.models import Change, ChangedRow, Role, User
from surveys.services.access import require_administrator

SECONDS_BETWEEN_RESET_MAILS = 300
RECORDED_FIELDS = ("username", "name", "email", "role", "is_active")


def needs_first_account() -> bool:
    return not User.objects.exists()


def _first_account_token() -> str:
    return salted_hmac("fishtally.first-account", "", algorithm="sha256").hexdigest()[:32]


def first_account_path() -> str:
    return reverse("first-account", args=[_first_account_token()])


def opens_first_account(token: str) -> bool:
    return constant_time_compare(token, _first_account_token()) and needs_first_account()


def create_first_account(*, token: str, username: str, name: str, password: str) -> User:
    with transaction.atomic():
        if connection.vendor == "postgresql":
            # No row exists to lock, and the link must work once only.
            with connection.cursor() as cursor:
                cursor.execute(f"LOCK TABLE {User._meta.db_table} IN EXCLUSIVE MODE")
        if not opens_first_account(token):
            raise PermissionDenied("This link has been used. Sign in instead.")
        return User.objects.create_user(
            username, password=password, name=name, role=Role.ADMINISTRATOR
        )


@transaction.atomic
def save_account(*, user: User, account: User | None = None, **values: Any) -> User:
    """Invite a person, or edit an account. Accounts are switched off, never erased."""
    require_administrator(user)
    before = None
    if account is None:
        account = User()
        account.set_unusable_password()
    else:
        account = User.objects.select_for_update().get(pk=account.pk)
        before = {name: getattr(account, name) for name in RECORDED_FIELDS}
    for name, value in values.items():
        setattr(account, name, value)
    account.is_superuser &= account.role == Role.ADMINISTRATOR
    if account == user and not (account.is_administrator and account.is_active):
        raise ValidationError("Ask another administrator to take away your own rights.")
    account.full_clean()
    account.save()
    after = {name: getattr(account, name) for name in RECORDED_FIELDS}
    if after != before:
        summary = f"{'Edited' if before else 'Invited'} {account.username}"
        change = Change.objects.create(user=user, summary=summary)
        ChangedRow.objects.create(
            change=change, model="user", row_uuid=account.uuid, before=before, after=after
        )
    return account


def password_link_path(*, user: User, account: User) -> str:
    """A link on which the person chooses a password. It works once, for a week."""
    require_administrator(user)
    return _password_path(account)


def _password_path(account: User) -> str:
    key = urlsafe_base64_encode(str(account.pk).encode())
    return reverse("set-password", args=[key, default_token_generator.make_token(account)])


def mail_password_link(account: User) -> bool:
    """False where there is no address or no mail server, or the server refuses."""
    if not (settings.SENDS_EMAIL and account.email and account.is_active):
        return False
    body = (
        f"Your fishtally username is {account.username}. Choose a password here:\n\n"
        f"{settings.PUBLIC_URL}{_password_path(account)}\n\n"
        "The link works once, for a week. If you did not expect it, ignore it.\n"
    )
    try:
        return bool(send_mail("Choose your fishtally password", body, None, [account.email]))
    except OSError:
        logging.getLogger(__name__).exception("The mail server did not take a password link.")
        return False


def request_password_reset(email: str) -> None:
    """Tells nothing of who has an account, and cannot be used to flood an inbox."""
    for account in User.objects.filter(email__iexact=email):
        if cache.add(f"reset-mail:{account.uuid}", True, SECONDS_BETWEEN_RESET_MAILS):
            mail_password_link(account)
