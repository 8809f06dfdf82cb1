"""The time by a boat's clock. It is kept as text, so that no database or zone can shift it."""

import datetime as dt
import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

_SPELLING = re.compile(r"(18[5-9]\d|19\d\d|2\d{3})-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?")
LOCAL_TIME = "a local date and time with no zone, such as 2021-05-31T14:30"


def spell_local_time(text: str) -> str:
    """Return its one spelling, with seconds only if it has any. Raises ValueError."""
    if not _SPELLING.fullmatch(text):
        raise ValueError(text)
    time = dt.datetime.fromisoformat(text[:19])
    return time.isoformat(timespec="seconds" if time.second else "minutes")


class LocalTimeField(models.CharField):  # type: ignore[type-arg]
    def to_python(self, value: Any) -> str | None:
        try:
            return spell_local_time(str(value).strip()) if value not in (None, "") else None
        except ValueError:
            raise ValidationError(f"This must be {LOCAL_TIME}.", code="invalid") from None
