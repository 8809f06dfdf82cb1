"""Receiving a request's whole body, within limits, before any thread works on the request."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.conf import settings

Receive = Callable[[], Awaitable[dict[str, Any]]]

# A trickle slower than this uses up the patience that silence would.
LEAST_BYTES_A_SECOND = 100
MOST_BYTES_IN_MEMORY = 2**16
# Of all the bodies that one worker holds.
MOST_BYTES_ON_DISK = 2 * 10**9
_MOST_BYTES_DISCARDED = 100 * 10**6
_bytes_on_disk = 0


class BodyRefused(Exception):
    """The request never reached Django, so nothing of it is stored."""

    def __init__(self, status: int, code: str, message: str) -> None:
        self.status, self.code, self.message = status, code, message


def _too_large(most: int) -> BodyRefused:
    megabytes = most // 10**6
    message = f"The request is too large. Send at most {megabytes} MB at a time."
    return BodyRefused(400, "invalid", message)


def _incomplete(status: int) -> BodyRefused:
    message = "Only a part of this arrived, and nothing was stored. Send it again."
    return BodyRefused(status, "incomplete", message)


def _no_room() -> BodyRefused:
    message = "The server has no room for this just now, and nothing was stored. Send it again."
    return BodyRefused(503, "unavailable", message)


@asynccontextmanager
async def whole_body(
    receive: Receive, *, declared: int | None, most: int
) -> AsyncIterator[tuple[IO[bytes], int]]:
    """The body as a file, and its size. Raises BodyRefused unless all of it has come."""
    global _bytes_on_disk
    size = on_disk = 0
    too_large = (declared or 0) > most
    with SpooledTemporaryFile(MOST_BYTES_IN_MEMORY) as file:
        try:
            async for chunk in _chunks(receive):
                size += len(chunk)
                if too_large := too_large or size > most:
                    # A browser reads no reply while it sends, so a near miss is heard out.
                    if max(size, declared or 0) > most + _MOST_BYTES_DISCARDED:
                        break
                    continue
                if size > MOST_BYTES_IN_MEMORY:
                    _bytes_on_disk += size - on_disk
                    on_disk = size
                    if _bytes_on_disk > MOST_BYTES_ON_DISK:
                        raise _no_room()
                try:
                    file.write(chunk)
                except OSError as error:
                    raise _no_room() from error
            if too_large:
                raise _too_large(most)
            # A form that is cut off in "125" would store 12.
            if declared not in (None, size):
                raise _incomplete(400)
            file.seek(0)
            yield file, size
        finally:
            _bytes_on_disk -= on_disk


async def _chunks(receive: Receive) -> AsyncIterator[bytes]:
    """Each chunk earns more time, so a slow upload lasts for as long as it makes progress."""
    clock, patience = asyncio.get_running_loop().time, settings.BODY_TIMEOUT
    deadline, more = clock() + patience, True
    while more:
        try:
            async with asyncio.timeout_at(deadline):
                message = await receive()
        except TimeoutError:
            raise _incomplete(408) from None
        if message["type"] == "http.disconnect":
            raise _incomplete(400)
        chunk, more = message.get("body", b""), message.get("more_body", False)
        deadline = min(deadline + len(chunk) / LEAST_BYTES_A_SECOND, clock() + patience)
        yield chunk
