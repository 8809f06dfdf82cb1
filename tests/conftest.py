import os
from pathlib import Path

import pytest

from surveys.models import Role, User
from tests import builders

EXAMPLES = Path(__file__).parent.parent / "surveys" / "exchange" / "demo" / "examples"
PASSWORD = "pumpkinseed-in-the-shallows"

# The sweeps and fault tests that `make test` leaves out, by how their ids begin under tests/.
SLOW = (
    "api/test_schema.py::test_no_awkward_value",
    "api/test_schema.py::test_schemathesis",
    "browser/test_offline_sync.py::test_offline_conflict",
    "browser/test_offline_sync.py::test_offline_entry_survives",
    "browser/test_offline_sync.py::test_offline_page_neither_waits",
    "browser/test_offline_sync.py::test_offline_queue_outlasts",
    "browser/test_offline_sync.py::test_offline_refused_rows",
    "browser/test_offline_sync.py::test_two_offline_devices",
    "commands/test_serve.py::test_the_wheel",
    "exchange/exports/test_round_trip.py::test_the_demo_comes_back",
    "operations/test_serving.py",
    "operations/test_crashes.py",
    "operations/test_deployment.py::test_serve_backs_up",
    "operations/test_outage.py",
    "operations/test_query_counts.py",
    "operations/test_races.py",
    "operations/test_routes.py",
    "services/analysis/stock/test_coverage.py::test_the_limits_hold",
)


@pytest.fixture
def make_user(db):
    def make(username, role=Role.CREW):
        return User.objects.create_user(username, password=PASSWORD, role=role)

    return make


@pytest.fixture
def crew(make_user):
    return make_user("crew")


@pytest.fixture
def outsider(make_user):
    return make_user("outsider", Role.BIOLOGIST)


@pytest.fixture
def biologist(make_user):
    return make_user("biologist", Role.BIOLOGIST)


@pytest.fixture
def administrator(make_user):
    return make_user("administrator", Role.ADMINISTRATOR)


@pytest.fixture
def jewett(crew, biologist):
    """Example 8.1 of Schneider 1998, stored and unpublished, with a crew and a biologist."""
    return builders.jewett_lake(crew, biologist)


@pytest.hookimpl(tryfirst=True)  # Before -m selects by marker.
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a missing browser or database is a failure, never a skip."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report
