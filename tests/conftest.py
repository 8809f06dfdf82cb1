import os
from pathlib import Path

import pytest

from surveys.models import Role, User
from tests import builders

EXAMPLES = Path(__file__).parent.parent / "surveys" / "exchange" / "demo" / "examples"
PASSWORD = "pumpkinseed-in-the-shallows"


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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a missing browser or database is a failure, never a skip."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report
