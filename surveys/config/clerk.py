"""A second process beside each worker of `serve`, which stores the crews' entries.

Python runs one thread at a time, and a save gives up its turn at every query. Beside a large
report it would crawl, and hold the survey's lock against every other boat all the while.
"""

import io
import multiprocessing
import os
import signal
import sys
import threading
from contextlib import suppress
from queue import LifoQueue
from typing import Any, NamedTuple

# Saves in progress at once, so that one that waits for a survey's lock does not stop the rest.
LINES = 4


class Reply(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes


class ClerkStopped(Exception):
    """The process died with the request in hand, which is stored whole or not at all."""


class Clerk:
    """The worker's side. It starts the process, and starts it again if it has died."""

    def __init__(self) -> None:
        self._starting = threading.Lock()
        self._free: LifoQueue[int] = LifoQueue()
        for number in range(LINES):
            self._free.put(number)
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._lines, far_ends = zip(*(context.Pipe() for _ in range(LINES)), strict=True)
        self._process = context.Process(target=_work, args=far_ends, name="clerk", daemon=True)
        self._process.start()
        for end in far_ends:
            end.close()

    def ask(self, environ: dict[str, Any], body: bytes) -> Reply:
        plain = {name: value for name, value in environ.items() if isinstance(value, str)}
        number = self._free.get()
        try:
            with self._starting:
                if not self._process.is_alive():
                    self._start()
                line = self._lines[number]
            line.send((plain, body))
            return Reply(*line.recv())
        except (EOFError, OSError) as error:
            raise ClerkStopped from error
        finally:
            self._free.put(number)


def _work(*lines: Any) -> None:
    # Ctrl+C reaches every process. The worker ends this one, once its last saves are answered.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from django.urls import resolve

    from surveys.config.wsgi import application

    # Loads the views before the first save needs them.
    resolve("/")
    # Long enough for a small save to reach its next query, and short beside a large batch.
    sys.setswitchinterval(0.001)
    in_hand = [threading.Lock() for _ in lines]

    def finish_and_end(*_: Any) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        for lock in in_hand:
            lock.acquire()
        os._exit(0)

    # A service manager sends this to every process at once.
    signal.signal(signal.SIGTERM, finish_and_end)
    for line, lock in zip(lines, in_hand, strict=True):
        threading.Thread(target=_answer, args=[application, line, lock], daemon=True).start()
    if worker := multiprocessing.parent_process():
        worker.join()


def _answer(application: Any, line: Any, in_hand: threading.Lock) -> None:
    try:
        with suppress(EOFError, ConnectionError):
            while True:
                request = line.recv()
                with in_hand:
                    line.send(tuple(_reply(application, *request)))
    except BaseException:
        # A line that nobody answers would hold its caller for ever.
        sys.excepthook(*sys.exc_info())
        os._exit(1)


def _reply(application: Any, environ: dict[str, Any], body: bytes) -> Reply:
    started: list[Any] = []
    environ |= {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
    response = application(environ, lambda *arguments: started.extend(arguments))
    try:
        return Reply(started[0], started[1], b"".join(response))
    finally:
        response.close()
