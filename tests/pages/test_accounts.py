import re

from django.test import Client
from django.urls import reverse

from surveys.models import User
from surveys.services.accounts import users
from tests.conftest import PASSWORD


def test_the_first_link_makes_one_administrator_and_no_more(client, db):
    assert "one-time link" in client.get(reverse("sign-in")).text
    passwords = {"password1": PASSWORD, "password2": PASSWORD}
    client.post(reverse("first-account", args=["0" * 32]), {"username": "wrong", **passwords})
    for username in ("first", "second"):
        Client().post(users.first_account_path(), {"username": username, **passwords})
    assert list(User.objects.values_list("username", "role")) == [("first", "administrator")]


def test_an_invited_person_chooses_a_password_once(client, administrator):
    client.force_login(administrator)
    page = client.post(
        reverse("new-person"), {"username": "new", "role": "crew", "is_active": "on"}
    )
    link = re.search(r"<code>(.*?)</code>", page.text)[1]
    invited = Client()
    invited.post(invited.get(link).url, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert User.objects.get(username="new").check_password(PASSWORD)
    assert "used up" in Client().get(link, follow=True).text


def test_an_administrator_cannot_lock_themselves_out(client, administrator):
    client.force_login(administrator)
    url = reverse("person", args=[administrator.uuid])
    page = client.post(url, {"username": "administrator", "role": "crew", "is_active": "on"})
    assert "Ask another administrator" in page.text
    assert User.objects.get().is_administrator


def test_an_outsider_sees_a_survey_only_once_it_is_published(client, jewett, biologist, outsider):
    client.force_login(outsider)
    assert client.get(jewett.get_absolute_url()).status_code == 404
    assert "Jewett" not in client.get("/").text
    reviewer = Client()
    reviewer.force_login(biologist)
    reviewer.post(reverse("publish", args=[jewett.uuid]), {"published": "yes"})
    assert client.get(reverse("new-day", args=[jewett.uuid])).status_code == 403
    assert "Jewett" in Client().get("/").text
    assert "1,793" in Client().get(jewett.get_absolute_url()).text


def test_an_agency_adds_a_species_with_its_own_code(client, crew):
    client.force_login(crew)
    client.post(reverse("species"), {"name": "Pirate perch", "code": "PRP"})
    assert (
        "Another species has that code"
        in client.post(reverse("species"), {"name": "Logperch", "code": "prp"}).text
    )
    assert "Pirate perch" in client.get(reverse("species")).text
