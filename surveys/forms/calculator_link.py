"""A calculation as a query string. People keep these links, so the format must stay readable."""

import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.core.exceptions import ValidationError

from surveys.forms.calculator import inputs_as_text

PACKED = "packed"
_LONGEST_PLAIN = 1500
# Common proxies refuse a request line of over 8 KB.
_LONGEST_PACKED = 7500
_LONGEST_UNPACKED = 2_000_000
_DEFAULTS = {"convention": "manual", "level": 0.95}


def query_for(inputs: Mapping[str, Any]) -> str | None:
    """Readable where that is short, else compressed; `None` if even that is too long."""
    given = {name: value for name, value in inputs.items() if _DEFAULTS.get(name) != value}
    query = urlencode(inputs_as_text(given, between=";", within=";"), safe=";")
    if len(query) <= _LONGEST_PLAIN:
        return query
    if len(query) > _LONGEST_UNPACKED:
        return None
    packed = urlsafe_b64encode(zlib.compress(query.encode())).decode().rstrip("=")
    return f"{PACKED}={packed}" if len(packed) <= _LONGEST_PACKED else None


def unpack(packed: str) -> dict[str, str]:
    unpacker = zlib.decompressobj()
    try:
        query = unpacker.decompress(urlsafe_b64decode(packed + "=="), _LONGEST_UNPACKED + 1)
        if unpacker.eof:
            return dict(parse_qsl(query.decode(), max_num_fields=100))
    except (ValueError, zlib.error):
        pass
    raise ValidationError("This link is damaged or was cut short. Ask for the whole link again.")
