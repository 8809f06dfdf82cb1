"""Every route that the URL resolver knows, with every method, as every kind of visitor."""

import json
import re
from contextlib import suppress
from urllib.parse import quote

import pytest
from django.db import connection, transaction
from django.test import Client

from surveys.services.setup.survey import set_published
from tests.operations.faults import every_row
from tests.operations.rights import ANYONE, MEMBERS, other_rights, survey_rights
from tests.operations.site import build_site, build_survey, every_route, ids_in_survey, path_of
from tests.services.workflow.steps import sign_off

ROUTES = list(every_route())
METHODS = ("GET", "POST", "PATCH", "DELETE", "PUT", "HEAD", "OPTIONS")
STRICT = {"default-src 'self'", "object-src 'none'", "base-uri 'none'", "frame-ancestors 'none'"}
JUNK = ("\0", "9" * 30)
QUERY_NAMES = "page q species precision revision from to year site cursor next check format"
ANSWER_OPTIONS_FOR_ANY_ID = ("api:place-detail", "api:survey-detail", "api:water")
READS_ITS_QUERY = ("report-table", "stream", "api:estimates", "api:survey-list")


@pytest.fixture
def site(crew, biologist, settings):
    # Looking for static files afresh would slow each of several thousand requests.
    settings.MIDDLEWARE = [name for name in settings.MIDDLEWARE if "whitenoise" not in name]
    return build_site(crew, biologist)


class Visitor:
    def __init__(self, user):
        self.user, self.client = user, Client(raise_request_exception=False)
        if user:
            self.client.force_login(user)
        self.cookies = self.client.cookies.output(attrs=[], header="", sep=";")

    def send(self, method, path, body=None):
        """The response, and whether any row changed. Whatever it did is then taken back."""
        self.client.cookies.clear()
        self.client.cookies.load(self.cookies)
        before = []

        def watch(execute, sql, *rest):
            if not before and re.match(r'(INSERT INTO|UPDATE|DELETE FROM) "?surveys_', sql):
                before.append(every_row())
            return execute(sql, *rest)

        with transaction.atomic():
            with connection.execute_wrapper(watch):
                response = self._request(method, path, body)
            changed = bool(before) and response.status_code < 500 and before != [every_row()]
            transaction.set_rollback(True)
        if response.get("Content-Type", "").startswith("text/html"):
            policy = response["Content-Security-Policy"]
            assert set(policy.split("; ")) >= STRICT, path
            assert "unsafe" not in policy, path
        return response, changed

    def _request(self, method, path, body):
        if isinstance(body, bytes):
            return self.client.generic(method, path, body, "application/json")
        if "/sync/" in path and self.user and body:
            body = {"user": self.user.uuid, **body}
        if body is not None and (path.startswith("/api/") or "/sync/" in path):
            if method == "DELETE":
                path += "?cascade=true"
            return self._request(method, path, json.dumps(body, default=str).encode())
        if method != "POST":
            return self.client.generic(method, path)
        with suppress(TypeError, KeyError, AttributeError):
            body["file"].seek(0)
        return self.client.post(path, body or {})


def assert_none(faults):
    if listed := "\n".join(faults):
        pytest.fail(listed, pytrace=False)


def answer(response):
    return "sign in" if "?next=" in response.get("Location", "") else response.status_code


def refusal(route, rights, who, method, published):
    """A hidden survey is never told apart from one that does not exist."""
    if who == "stranger":
        if not route.name.startswith(("api:", "sync")):
            return "sign in"
        return 404 if rights.publishable and method in ("GET", "HEAD", "OPTIONS") else 401
    if isinstance(rights.refusal, dict):
        return rights.refusal[who]
    return rights.refusal or (403 if published or who in MEMBERS else 404)


def departures(site, table, visitors, *, every_method=True):
    published, approved = site.survey.published, site.survey.status == "approved"
    for route in (route for route in ROUTES if route.name in table):
        rights, path = table[route.name], path_of(site, route)
        for method in METHODS if every_method else ("GET", *rights.bodies):
            body = rights.bodies.get(method)
            entitled = rights.read if body is None else rights.write
            for who in ANYONE:
                # Where a page ignores the method, the first who may open it speaks for the rest.
                if who in entitled[1:] and method != "GET" and body is None:
                    continue
                response, changed = visitors[who].send(method, path, body)
                got, stores = answer(response), False
                if who not in entitled:
                    wanted = {refusal(route, rights, who, method, published)}
                    if body is None and (method != "GET" or rights.status == 405):
                        wanted.add(405)
                    if method == "OPTIONS" and route.name in ANSWER_OPTIONS_FOR_ANY_ID:
                        wanted.add(204)
                elif body is not None:
                    stores = not (approved and rights.locks)
                    wanted = {200, 201, 204, 302} if stores else {200, 302, 409}
                elif method == "GET":
                    wanted = {rights.status}
                else:
                    wanted = {rights.status, 200, 204, 302, 400, 405}
                if got not in wanted or changed != stores:
                    yield f"{who} {method} {route.name}: {got}, changed: {changed}; not {wanted}"


@pytest.fixture
def visitors(outsider, crew, biologist, administrator):
    users = (None, outsider, crew, biologist, administrator)
    return dict(zip(ANYONE, map(Visitor, users), strict=True))


def test_every_route_states_its_rule_and_is_in_the_table_of_rights(site):
    assert [route.address for route in ROUTES if not hasattr(route.view, "access_rule")] == []
    assert {route.name for route in ROUTES} == {*survey_rights(site, MEMBERS), *other_rights()}


@pytest.mark.parametrize("state", ["unpublished", "published", "approved"])
def test_each_visitor_gets_exactly_their_rights_on_a_survey(site, visitors, biologist, state):
    if state == "approved":
        sign_off(site.survey, biologist)
    set_published(user=biologist, survey=site.survey, published=state == "published")
    table = survey_rights(site, ANYONE if state == "published" else MEMBERS)
    assert_none(departures(site, table, visitors, every_method=state == "unpublished"))


def test_each_visitor_gets_exactly_their_rights_elsewhere(site, visitors, biologist):
    set_published(user=biologist, survey=site.survey, published=True)
    assert_none(departures(site, other_rights(), visitors))


def test_no_list_names_a_survey_to_those_who_may_not_see_it(crew, biologist, visitors):
    site = build_site(crew, biologist, lambda name: name.replace("survey", "secret-survey"))
    table, shown_to = other_rights(), set()
    for route in (route for route in ROUTES if route.name in table and "schema" not in route.name):
        for who in ("stranger", "outsider", "crew"):
            if b"secret-survey" in visitors[who].send("GET", path_of(site, route))[0].getvalue():
                shown_to.add(who)
    assert shown_to == {"crew"}


def test_another_surveys_row_is_not_found_under_ones_own(site, crew, biologist, visitors):
    other = build_survey(crew, biologist, lambda name: f"other {name}")
    table, answers = survey_rights(site, MEMBERS), {}
    for route in ROUTES:
        if foreign := ids_in_survey(other, route):
            rights, path = table[route.name], path_of(site, route, **foreign)
            reading = {"GET": None} if rights.status == 200 else {}
            for method, body in (reading | rights.bodies).items():
                response, changed = visitors["biologist"].send(method, path, body)
                answers[route.name, method] = response.status_code, changed
    assert len(answers) > 25
    assert {asked: got for asked, got in answers.items() if got != (404, False)} == {}


def junk_requests(site, route, rights):
    path = path_of(site, route)
    for value in JUNK:
        asked = "&".join(f"{name}={quote(value)}" for name in QUERY_NAMES.split())
        yield "GET", f"{path}?{asked}&%ff=%ff", None
    for name in QUERY_NAMES.split() if route.name in READS_ITS_QUERY else ():
        # Alone too, since one bad name can hide what another would do.
        yield "GET", f"{path}?{name}=%00%C2%B2", None
    if "<int:" in route.address:
        yield "GET", path_of(site, route, number=10**30, revision=10**30), None
    reads_json = route.name.startswith(("api:", "sync"))
    for method in {"POST", *rights.bodies}:
        for raw in (b"", b"\xff{", b"[null]") if reads_json else ({},):
            yield method, path, raw
    for method, body in rights.bodies.items():
        for name in body if isinstance(body, dict) else ():
            for value in JUNK:
                yield method, path, body | {name: value}


def test_junk_never_makes_a_server_error(site, crew, visitors):
    table, errors = survey_rights(site, MEMBERS) | other_rights(), []
    for route in ROUTES:
        rights = table[route.name]
        visitor = visitors[(rights.write or rights.read)[-1]]
        for method, path, body in junk_requests(site, route, rights):
            response, changed = visitor.send(method, path, body)
            if response.status_code >= 500 or (changed and method == "GET"):
                cause = response.exc_info and response.exc_info[1]
                errors.append(f"{method} {path[:150]} {str(body)[:150]}: {str(cause)[:150]}")
    assert_none(errors)
