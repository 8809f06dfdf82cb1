"""The limits on a body that would take gigabytes or minutes to reach through a real server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from surveys.config import request_body
from surveys.config.request_body import BodyRefused, whole_body


def run(coroutine):
    """In a thread of its own, since the browser tests leave an event loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


def arriving(chunks, pause=0):
    async def receive():
        await asyncio.sleep(pause)
        return {"type": "http.request", "body": chunks.pop(0), "more_body": bool(chunks)}

    return whole_body(receive, declared=None, most=10**6)


async def read(body):
    async with body as (file, _):
        return file.read()


def test_large_bodies_share_a_bounded_room_and_give_it_back(monkeypatch):
    monkeypatch.setattr(request_body, "MOST_BYTES_ON_DISK", 300_000)
    large = b"x" * 200_000

    async def crowd():
        async with arriving([large]):
            with pytest.raises(BodyRefused, match="no room"):
                await read(arriving([large]))
            assert await read(arriving([b"count=", b"125"])) == b"count=125"
        assert await read(arriving([large])) == large

    run(crowd())


def test_a_byte_now_and_then_does_not_put_off_the_deadline(settings):
    settings.BODY_TIMEOUT = 0.1
    with pytest.raises(BodyRefused) as refusal:
        run(read(arriving([b"x"] * 50, pause=0.03)))
    assert refusal.value.status == 408
