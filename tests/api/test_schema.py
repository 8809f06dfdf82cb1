"""The OpenAPI document, and Schemathesis against the application in this process.

FISHTALLY_TEST_SEED and FISHTALLY_TEST_EXAMPLES give another run, or a longer one.
"""

import json
import os
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import count

import hypothesis
import jsonschema
import pytest
import schemathesis
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from surveys.exchange.demo.load import simulated_lake
from surveys.models import Design
from surveys.services.accounts.tokens import make_token
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report import report_json
from surveys.services.survey_data import choices
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.place_size import Measures
from tests.builders import jewett_lake
from tests.services.workflow.steps import lift_of, sign_off

SEED = int(os.environ.get("FISHTALLY_TEST_SEED", 1))
EXAMPLES = int(os.environ.get("FISHTALLY_TEST_EXAMPLES", 10))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def document(client):
    return client.get("/api/v1/schema/?format=json").json()


def test_the_document_validates_without_a_warning(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "api.yaml")
    assert "/api/v1/estimates/" in (tmp_path / "api.yaml").read_text(encoding="utf-8")


def closed(schema):
    """As JSON Schema, in which a key that the document does not describe is a fault."""
    if not isinstance(schema, dict):
        return schema
    schema = {key: closed(value) for key, value in schema.items()}
    if schema.get("type") == "object" and "properties" in schema:
        schema["additionalProperties"] = False
    return {"anyOf": [schema, {"type": "null"}]} if schema.get("nullable") else schema


def validate(document, name, value):
    schema = {"$ref": f"#/components/schemas/{name}", "components": closed(document["components"])}
    jsonschema.Draft4Validator(schema).validate(value)


@pytest.mark.parametrize("design", Design.values)
def test_every_key_of_the_results_is_described_for_every_design(document, api, jewett, at, design):
    type(jewett).objects.update(design=design)
    for name in ("Report", "Sheet", "Progress"):
        validate(document, name, api.get(f"{at}{name.lower()}/").json())
    rows = api.get("estimates/").json()["results"]
    assert rows
    for row in rows:
        validate(document, "Estimate", row)


def test_choices_densities_and_weights_are_described_too(document, jewett):
    decisions = (
        choices.MethodChoice(species="Bluegill", method="ricker"),
        choices.PoolingChoice(species="Bluegill", cuts=[6]),
        choices.ApportionChoice(species="Bluegill"),
        choices.AboveChoice(species="Bluegill", size=6),
        choices.LeftOutChoice(target=str(lift_of(jewett).uuid), note="Torn"),
        choices.GearChoice(recapture="ES"),
        choices.OccasionChoice(rule="day"),
    )
    assert {type(decision) for decision in decisions} == set(choices.KINDS.values())
    for data in (load_survey(jewett), simulated_lake().data):
        fish = [
            row._replace(length=(length := row.group.size + n % 9 / 10), weight=length**3 + n % 2)
            for n, row in enumerate(data.fish)
            if row.group.size
        ]
        measures = Measures(5000, None, True)
        data = replace(data, choices=choices.Choices(decisions), fish=fish, measures=measures)
        report = report_json(estimate_survey(data))
        validate(document, "SignedReport", report)
    assert report["quantities"]["species"][0]["curve"]


class Stored:
    """Puts what is stored into made-up requests, so that they get past the look-ups."""

    def __init__(self, user):
        self.approved = jewett_lake(user, name="Approved")
        sign_off(self.approved, user)
        self.open, self.numbers = jewett_lake(user), count()

    def ids(self, survey):
        lift = lift_of(survey)
        rows = {"surveys": survey, "places": survey.lake, "days": lift.day, "lifts": lift}
        rows |= {"catches": lift.catches.first(), "species": survey.strata.get().species}
        return {kind: str(row.uuid) for kind, row in rows.items()}

    def plain_body(self, kind, ids):
        name = f"Name {next(self.numbers)}"
        return {
            "places": {"site": name},
            "species": {"name": name},
            "surveys": {"place": ids["places"], "name": name, "design": "removal"},
            "days": {"date": f"{1900 + next(self.numbers) % 90}-05-01", "period": "marking"},
            "lifts": {"day": ids["days"]},
            "catches": {"lift": ids["lifts"], "species": ids["species"]},
        }[kind]

    def mix(self, case, own, other, random, plain):
        """A valid request, with few of the made-up values, or none if it is to be `plain`."""
        kind = case.operation.definition.raw["tags"][0]
        ids = other if "snapshots" in case.path or (not plain and random.random() < 0.15) else own
        real = {"survey_id": ids["surveys"], "id": ids.get(kind), "revision": 1}
        real["water_id"] = ids["places"]
        case.path_parameters = {name: real[name] for name in case.path_parameters or {}}

        def few(made_up):
            return {k: v for k, v in made_up.items() if not plain and random.random() < 0.4}

        case.query = few(case.query or {})
        case.headers = few(case.headers or {})
        if case.method == "DELETE" and plain:
            case.query = {"cascade": "true"}
        if kind == "calculator" and case.method == "POST" and plain:
            case.body = {"method": "ricker", "marked": 196, "caught": 90, "recaptured": 9}
        if kind not in own or case.method not in ("POST", "PATCH"):
            return

        def item(made_up):
            if not isinstance(made_up, dict) and not plain:
                return made_up
            links = other if not plain and random.random() < 0.15 else own
            start = self.plain_body(kind, links) if case.method == "POST" else {}
            return start | few(made_up if isinstance(made_up, dict) else {})

        if not case.path.endswith("bulk/"):
            case.body = item(case.body)
        elif plain or isinstance(case.body, list):
            case.body = [item(made_up) for made_up in ([{}] if plain else case.body)]


@pytest.mark.django_db(transaction=True)
def test_schemathesis_finds_no_500_and_no_reply_that_departs_from_the_schema(document, biologist):
    schema = schemathesis.openapi.from_dict(document)
    schema.app = get_wsgi_application()
    stored, statuses = Stored(biologist), defaultdict(list)
    other = stored.ids(stored.approved)
    token = {"Authorization": f"Bearer {make_token(user=biologist, name='Schemathesis')}"}

    def exercise(operation, own):
        cases = [operation.as_strategy(generation_mode=m) for m in schemathesis.GenerationMode]

        @hypothesis.seed(SEED)
        @hypothesis.settings(
            max_examples=EXAMPLES * (1 if operation.method.upper() == "GET" else 2),
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(st.one_of(cases), st.randoms(use_true_random=True))
        def send(case, random):
            stored.mix(case, own, other, random, plain=not statuses[operation.label])
            response = case.call(headers=token)
            statuses[operation.label].append(response.status_code)
            case.validate_response(response, checks=CHECKS)

        send()

    operations = [result.ok() for result in schema.get_all_operations()]
    own = stored.ids(stored.open)
    for operation in operations:
        if operation.method.upper() != "DELETE":
            exercise(operation, own)
    # A catch first, then its lift, then its day.
    for kind in ("catches", "lifts", "days"):
        exercise(schema[f"/api/v1/surveys/{{survey_id}}/{kind}/{{id}}/"]["DELETE"], own)
    for label, seen in statuses.items():
        print(label, dict(Counter(seen)))
    assert len(statuses) == len(operations)
    assert [label for label, seen in statuses.items() if min(seen) >= 300] == []


AWKWARD = [
    None,
    "",
    "a\0",
    "\ud800",
    "x" * 300,
    -1,
    0,
    1e-320,
    9e11,
    2**63,
    10**400,
    True,
    {},
    [[]],
]


@pytest.mark.parametrize("kind", ["places", "species", "surveys", "days", "lifts", "catches"])
def test_no_awkward_value_in_any_field_is_a_500_or_spoils_the_report(api, biologist, kind):
    stored = Stored(biologist)
    own, survey = stored.ids(stored.open), f"surveys/{stored.open.uuid}/"
    path = f"{survey if kind in ('days', 'lifts', 'catches') else ''}{kind}/"
    row = f"{path}{own[kind]}/"
    for field in api.get(row).json():
        for value in (*AWKWARD, str(stored.approved.uuid)):
            for method, url, start in (
                ("POST", path, stored.plain_body(kind, own)),
                ("PATCH", row, {}),
            ):
                content = json.dumps(start | {field: value})
                status = api.generic(method, url, content, "application/json").status_code
                assert status in (200, 201, 400, 409, 412), (field, value)
            if status == 200:
                assert api.get(f"{survey}report/").status_code == 200, (field, value)
