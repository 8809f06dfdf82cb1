"""A user's API tokens."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from surveys.forms.tokens import TokenForm
from surveys.services.accounts.tokens import make_token, revoke_token, tokens_of
from surveys.views.rules import signed_in, signed_in_user


@signed_in
@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    form, secret = TokenForm(request.POST or None), ""
    if form.is_valid():
        with form.showing_errors():
            # Shown in this reply alone: a redirect would need it kept somewhere.
            secret = make_token(user=signed_in_user(request), **form.cleaned_data)
    context = {"form": form, "secret": secret, "tokens": tokens_of(signed_in_user(request))}
    return render(request, "api/tokens.html", context)


@signed_in
@require_POST
def revoke(request: HttpRequest, token_id: UUID) -> HttpResponse:
    token = get_object_or_404(tokens_of(signed_in_user(request)), uuid=token_id)
    revoke_token(user=signed_in_user(request), token=token)
    messages.success(request, f"Revoked “{token}”. It no longer works.")
    return redirect("tokens")
