import datetime as dt
import re

import pytest
from django.urls import URLResolver
from django.utils import timezone

from surveys.api import urls
from surveys.api.guards import RateLimit
from surveys.models import ApiToken, Change, User
from surveys.services.setup.survey import set_published
from tests.api.conftest import error_of

DAY = {"date": "1998-10-08", "period": "recapture"}
RESULTS = ("", "sheet/", "progress/", "report/", "snapshots/")
ROWS = ("days/", "lifts/", "catches/", "snapshots/1/file/")


def views(patterns):
    for pattern in patterns:
        nested = isinstance(pattern, URLResolver)
        yield from views(pattern.url_patterns) if nested else [pattern.callback]


def test_every_view_states_its_rule():
    rules = {view.access_rule for view in views(urls.urlpatterns)}
    assert rules == {"public", "visible surveys", "signed in", "survey: view", "survey: enter"}


def test_an_outsider_finds_nothing_of_a_hidden_survey(api_as, outsider, jewett, at):
    api, place = api_as(outsider), f"places/{jewett.lake.uuid}/"
    for path in (*(at + part for part in RESULTS + ROWS), place):
        assert error_of(api.get(path)) == (404, "not_found")
    for refused in (api.post(f"{at}days/", DAY), api.patch(at, {}), api.patch(place, {"area": 1})):
        assert refused.status_code == 404
    for visitor in (api, api_as(None)):
        for path in ("places/", "surveys/", "estimates/"):
            assert visitor.get(path).json()["results"] == []
        assert error_of(visitor.get("estimates/?place=Jewett Lake")) == (400, "invalid", "place")


def test_a_published_survey_shows_its_results_but_no_rows_or_members(api_as, outsider, jewett, at):
    set_published(user=None, survey=jewett, published=True)
    stranger, other = api_as(None), api_as(outsider)
    assert {stranger.get(at + part).status_code for part in RESULTS} == {200}
    assert {stranger.get(at + part).status_code for part in ROWS} == {401}
    assert {other.get(at + part).status_code for part in ROWS} == {403}
    assert stranger.get(at).json()["members"] == other.get(at).json()["members"] == []
    assert [place["site"] for place in stranger.get("places/").json()["results"]] == ["Jewett Lake"]
    assert error_of(stranger.patch(at, {"name": "Mine"})) == (401, "not_authenticated")
    assert error_of(other.patch(at, {"name": "Mine"})) == (403, "permission_denied")


def test_crew_neither_publish_nor_edit_species(api_as, crew, jewett, at):
    api = api_as(crew)
    assert api.patch(at, {"name": "New", "published": True}).status_code == 403
    assert api.get(at).json()["name"] == "Fall estimate"
    bluegill = jewett.strata.get().species.uuid
    assert api.patch(f"species/{bluegill}/", {"code": "BLG"}).status_code == 403


def test_a_read_only_token_writes_nothing(api_as, biologist, at):
    api = api_as(biologist, read_only=True)
    assert api.get(f"{at}days/").status_code == 200
    for refused in (api.post(f"{at}days/", DAY), api.patch(at, {}), api.post("places/bulk/", [])):
        assert error_of(refused) == (403, "permission_denied")


def test_a_token_dies_with_its_time_or_its_user(api_as, crew, biologist):
    dated, lasting = api_as(crew, days=7), api_as(biologist)
    assert dated.get("species/").status_code == lasting.get("species/").status_code == 200
    crew.tokens.update(expires_at=timezone.now() - dt.timedelta(seconds=1))
    User.objects.filter(pk=biologist.pk).update(is_active=False)
    for api in (dated, lasting):
        response = api.get("surveys/")
        assert error_of(response) == (401, "authentication_failed")
        assert response["WWW-Authenticate"] == "Bearer"


def test_a_token_is_shown_once_kept_as_a_hash_and_revoked_by_its_owner(client, crew, outsider):
    client.force_login(crew)
    form = {"name": "R", "read_only": "no", "days": ""}
    made = client.post("/tokens/", form)
    [secret] = re.findall(r"fishtally_\w+", made.text)
    assert "no-store" in made["Cache-Control"]
    assert "fishtally_" not in client.get("/tokens/").text + client.post("/tokens/", form).text
    assert secret[10:] not in str([*ApiToken.objects.values(), *Change.objects.values()])
    token, header = ApiToken.objects.get(), {"Authorization": f"Bearer {secret}"}
    assert (token.read_only, token.expires_at) == (False, None)

    client.force_login(outsider)
    assert client.post(f"/tokens/{token.uuid}/revoke/").status_code == 404
    assert client.get("/api/v1/species/", headers=header).status_code == 200
    client.force_login(crew)
    client.post(f"/tokens/{token.uuid}/revoke/")
    assert client.get("/api/v1/species/", headers=header).status_code == 401


def test_a_browsers_session_writes_only_with_its_csrf_token(api_as, crew, at):
    api = api_as(None)
    api.force_login(crew)
    assert error_of(api.post(f"{at}days/", DAY)) == (403, "permission_denied")


def test_each_user_has_a_rate_of_their_own(api_as, crew, biologist, settings):
    settings.API_RATE, settings.API_ANONYMOUS_RATE = 2, 1
    RateLimit.cache.clear()
    api, stranger = api_as(crew), api_as(None)
    assert [stranger.get("surveys/").status_code for _ in range(2)] == [200, 429]
    assert [api.get("surveys/").status_code for _ in range(2)] == [200, 200]
    refused = api_as(crew).get("surveys/")
    assert error_of(refused) == (429, "throttled")
    assert 1 <= int(refused["Retry-After"]) <= 60
    assert api_as(biologist).get("surveys/").status_code == 200


@pytest.mark.parametrize(
    ("method", "path", "content", "kind", "error"),
    [
        ("GET", "/api/v2/", "", "", (404, "not_found")),
        ("POST", "places", "{}", "json", (404, "not_found")),
        ("GET", "surveys/7/", "", "", (404, "not_found")),
        ("GET", "schema/?format=pdf", "", "", (404, "not_found")),
        ("PUT", "places/", "{}", "json", (405, "method_not_allowed")),
        ("POST", "schema/", "{}", "json", (405, "method_not_allowed")),
        ("GET", "places/bulk/", "", "", (405, "method_not_allowed")),
        ("POST", "places/", "site=Pond", "x-www-form-urlencoded", (415, "unsupported_media_type")),
        ("POST", "places/", "{", "json", (400, "invalid", "__all__")),
        ("POST", "places/", "", "json", (400, "invalid", "__all__")),
        ("POST", "places/", "null", "json", (400, "invalid", "__all__")),
        ("POST", "places/", "[]", "json", (400, "invalid", "__all__")),
        ("POST", "places/bulk/", "{}", "json", (400, "invalid", "__all__")),
        ("POST", "places/bulk/", "[null]", "json", (400, "invalid", "0")),
        ("POST", "places/", '{"site": "\\ud800"}', "json", (400, "invalid", "site")),
        ("POST", "places/", '{"\\ud800": 1}', "json", (400, "invalid", "?")),
    ],
)
def test_every_error_has_the_one_shape(api, method, path, content, kind, error):
    assert error_of(api.generic(method, path, content, f"application/{kind}")) == error


def test_a_failure_of_the_server_has_that_shape_too(api, at, monkeypatch):
    monkeypatch.setattr("surveys.api.reports.current_report", lambda survey: 1 / 0)
    api.raise_request_exception = False
    assert error_of(api.get(f"{at}report/")) == (500, "server_error")
