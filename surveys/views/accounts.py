"""Signing in, the first account, and the administrator's list of people."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.http import require_POST

from surveys.forms.accounts import AccountForm, FirstAccountForm, ForgottenPasswordForm, SignInForm
from surveys.forms.base import initial_values
from surveys.models import User
from surveys.services.accounts import users
from surveys.views.rules import administrators, public, signed_in, signed_in_user

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"


class SignIn(auth.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            no_accounts=users.needs_first_account(), sends_email=settings.SENDS_EMAIL, **kwargs
        )


class ChangePassword(auth.PasswordChangeView):
    template_name = "form.html"
    success_url = reverse_lazy("home")
    extra_context = {"heading": "Change your password", "button": "Change password"}

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)


sign_in = public(SignIn.as_view())
sign_out = public(auth.LogoutView.as_view())
change_password = signed_in(ChangePassword.as_view())
set_password = public(
    auth.PasswordResetConfirmView.as_view(
        template_name="accounts/set_password.html",
        success_url=reverse_lazy("home"),
        post_reset_login=True,
        post_reset_login_backend=PASSWORD_BACKEND,
    )
)


@public
def first_account(request: HttpRequest, token: str) -> HttpResponse:
    if not users.opens_first_account(token):
        messages.info(request, "That link is used up or mistyped.")
        return redirect("sign-in")
    form = FirstAccountForm(request.POST or None)
    if form.is_valid():
        values = form.cleaned_data
        user = users.create_first_account(
            token=token,
            username=values["username"],
            name=values["name"],
            password=values["password1"],
        )
        login(request, user, backend=PASSWORD_BACKEND)
        messages.success(
            request, "Welcome. Set up a survey, or invite your crew: People is under your name."
        )
        return redirect("home")
    context = {
        "form": form,
        "heading": "Create the administrator",
        "lead": "This first account sets up surveys and invites everyone else.",
        "button": "Create account",
    }
    return render(request, "form.html", context)


@public
def forgotten_password(request: HttpRequest) -> HttpResponse:
    if not settings.SENDS_EMAIL:
        messages.info(request, "This site sends no e-mail. Ask an administrator for a link.")
        return redirect("sign-in")
    form = ForgottenPasswordForm(request.POST or None)
    if form.is_valid():
        users.request_password_reset(form.cleaned_data["email"])
        messages.success(
            request,
            "If an account has that address, a link is on its way. "
            "If none comes, ask an administrator for one.",
        )
        return redirect("sign-in")
    context = {"form": form, "heading": "Forgotten password", "button": "Send me a link"}
    return render(request, "form.html", context)


@administrators
def people(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/people.html", {"people": User.objects.all()})


@administrators
def person(request: HttpRequest, person_id: UUID | None = None) -> HttpResponse:
    stored = get_object_or_404(User, uuid=person_id) if person_id else None
    form = AccountForm(request.POST or None, initial=initial_values(stored, AccountForm))
    if form.is_valid():
        with form.showing_errors():
            account = users.save_account(
                user=signed_in_user(request), account=stored, **form.cleaned_data
            )
            return redirect("people") if stored else _password_link_page(request, account)
    heading, button = (f"Edit {stored}", "Save") if stored else ("Invite a person", "Make a link")
    return render(request, "form.html", {"form": form, "heading": heading, "button": button})


@administrators
@require_POST
def password_link(request: HttpRequest, person_id: UUID) -> HttpResponse:
    return _password_link_page(request, get_object_or_404(User, uuid=person_id))


def _password_link_page(request: HttpRequest, account: User) -> HttpResponse:
    path = users.password_link_path(user=signed_in_user(request), account=account)
    context = {
        "account": account,
        "link": request.build_absolute_uri(settings.PUBLIC_URL + path),
        "mailed": users.mail_password_link(account),
    }
    return render(request, "accounts/password_link.html", context)
