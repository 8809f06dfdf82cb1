import pytest
from rest_framework.test import APIClient

from surveys.services.accounts.tokens import make_token


class Api(APIClient):
    def generic(self, method, path, *args, **kwargs):
        whole = path if path.startswith(("/", "http")) else f"/api/v1/{path}"
        return super().generic(method, whole, *args, **kwargs)


@pytest.fixture
def api_as(db):
    def connect(user, **options):
        api = Api(enforce_csrf_checks=True)
        api.default_format = "json"
        if user:
            secret = make_token(user=user, name=f"Test {user.tokens.count()}", **options)
            api.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
        return api

    return connect


@pytest.fixture
def api(api_as, biologist):
    return api_as(biologist)


@pytest.fixture
def at(jewett):
    return f"surveys/{jewett.uuid}/"


def error_of(response):
    """The status, the code and the fields at fault, once the shape is made sure of."""
    assert list(response.json()) == ["error"]
    error = response.json()["error"]
    assert list(error) == ["code", "message", "fields"]
    assert error["message"]
    return response.status_code, error["code"], *error["fields"]
