"""Who is calling, how often, and whether what they sent can be read."""

import json
from typing import IO, Any, NoReturn

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.core.exceptions import PermissionDenied
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.parsers import BaseParser
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle

from surveys.config.middleware import client_address
from surveys.models import ApiToken, User
from surveys.services.accounts.tokens import use_token


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        # Basic is left to a proxy that may stand in front.
        if scheme.lower() in ("", "basic"):
            return None
        if scheme.lower() not in ("bearer", "token"):
            raise exceptions.AuthenticationFailed("Send the header Authorization: Bearer TOKEN.")
        try:
            token = use_token(secret.strip())
        except PermissionDenied as error:
            raise exceptions.AuthenticationFailed(str(error)) from None
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class RateLimit(SimpleRateThrottle):
    """Requests in the last minute, for each user or else each address, in this process."""

    cache = LocMemCache("rate limits", {"OPTIONS": {"MAX_ENTRIES": 10_000}})

    def get_rate(self) -> None:
        """It is not known until the caller is."""

    def allow_request(self, request: Request, view: Any) -> bool:
        signed_in = request.user.is_authenticated
        limit = settings.API_RATE if signed_in else settings.API_ANONYMOUS_RATE
        self.rate = f"{limit}/minute" if limit else None
        self.num_requests, self.duration = self.parse_rate(self.rate)
        return super().allow_request(request, view)

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"user:{request.user.pk}" if request.user.pk else f"at:{client_address(request)}"


def reject_body(message: str) -> NoReturn:
    raise exceptions.ValidationError({"__all__": [message]}) from None


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        content = stream.read(most + 1)
        if len(content) > most:
            reject_body(f"The request is too large. Send at most {most // 2**20} MB at a time.")
        try:
            return json.loads(
                content, parse_constant=lambda word: reject_body(f"JSON has no {word}.")
            )
        except RecursionError:
            reject_body("The JSON is nested too deeply.")
        except ValueError as error:
            reject_body(f"This is not valid JSON: {error}")
