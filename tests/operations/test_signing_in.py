import re

import pytest
from django.core.cache import cache
from django.test import Client
from django.urls import reverse

from surveys.models import User
from tests.conftest import PASSWORD


def sign_in(password, username="crew", **headers):
    return Client().post(
        reverse("sign-in"), {"username": username, "password": password}, **headers
    )


@pytest.fixture
def mail_server(settings):
    settings.SENDS_EMAIL, settings.PUBLIC_URL = True, "https://fish.example.org"
    cache.clear()


def test_wrong_passwords_block_that_name_at_that_address_alone(crew, biologist):
    for guess in range(6):
        sign_in(f"guess {guess}")
    blocked = sign_in(PASSWORD, HTTP_X_FORWARDED_FOR="192.0.2.9")
    assert (blocked.status_code, "Too many tries" in blocked.text) == (429, True)
    assert sign_in(PASSWORD, "biologist").status_code == 302
    assert sign_in(PASSWORD, REMOTE_ADDR="192.0.2.1").status_code == 302


def test_a_name_in_another_case_signs_in_and_buys_no_more_guesses(crew):
    assert sign_in(PASSWORD, "Crew").status_code == 302
    for name in ("crew", "Crew", "CRew", "CREw", "CREW", "cREW"):
        sign_in("wrong", name)
    assert sign_in(PASSWORD, "crEW").status_code == 429


def test_behind_a_proxy_the_address_is_the_one_that_the_proxy_saw(crew, settings):
    settings.BEHIND_PROXY = True
    for guess in range(6):
        sign_in("wrong", HTTP_X_FORWARDED_FOR=f"198.51.100.{guess}, 192.0.2.1")
    assert sign_in(PASSWORD, HTTP_X_FORWARDED_FOR="192.0.2.1").status_code == 429
    assert sign_in(PASSWORD, HTTP_X_FORWARDED_FOR="192.0.2.2").status_code == 302


def test_a_forgotten_password_is_reset_by_one_mail(client, crew, mail_server, mailoutbox):
    User.objects.update(email="crew@example.org")
    for address in ("nobody@example.org", "Crew@example.org", "crew@example.org"):
        page = client.post(reverse("forgotten-password"), {"email": address}, follow=True)
        assert "If an account has that address" in page.text
    (mail,) = mailoutbox
    path = re.search(r"https://fish\.example\.org(/\S+)", mail.body)[1]
    new = "a-rock-bass-under-the-dock"
    client.post(client.get(path).url, {"new_password1": new, "new_password2": new})
    assert sign_in(new).status_code == 302


def test_without_a_mail_server_the_page_sends_you_to_an_administrator(client, db):
    assert "Ask an administrator" in client.get(reverse("forgotten-password"), follow=True).text
