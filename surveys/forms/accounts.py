from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, SetPasswordMixin, UsernameField
from django.contrib.auth.validators import UnicodeUsernameValidator

from surveys.forms.base import Form
from surveys.models import Role, User


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not match.",
    }

    def clean_username(self) -> str:
        """A phone's keyboard may have capitalised it."""
        typed: str = self.cleaned_data["username"]
        names = list(User.objects.filter(username__iexact=typed).values_list("username", flat=True))
        return names[0] if len(names) == 1 else typed


class PersonForm(Form):
    username = UsernameField(max_length=150, validators=[UnicodeUsernameValidator()])
    name = forms.CharField(
        label="Full name", required=False, max_length=150, help_text="Shown in history and reports."
    )


class FirstAccountForm(SetPasswordMixin, PersonForm):  # type: ignore[type-arg]
    password1, password2 = SetPasswordMixin.create_password_fields(label2="Password again")
    password1.help_text, password2.help_text = "At least 8 characters.", ""

    def clean(self) -> dict[str, Any]:
        self.validate_passwords()
        self.validate_password_for_user(User(username=self.cleaned_data.get("username", "")))
        return self.cleaned_data


class ForgottenPasswordForm(Form):
    email = forms.EmailField(label="E-mail", max_length=254)


class AccountForm(PersonForm):
    email = forms.EmailField(label="E-mail", required=False, max_length=254)
    role = forms.ChoiceField(
        choices=Role.choices,
        help_text="Crew enter catches. Biologists also review and publish. Both work only on "
        "the surveys of which they are members. Administrators can do everything.",
    )
    is_active = forms.BooleanField(label="May sign in", required=False, initial=True)
