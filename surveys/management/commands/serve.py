import os
import socket
import ssl
import sys
import threading
import webbrowser
from ipaddress import ip_address
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection, connections

from surveys.config.home import data_folder
from surveys.services.accounts import users
from surveys.services.db.transactions import prepare_database


class Command(BaseCommand):
    help = "Serve the site, after bringing the database up to date."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the network too")
        parser.add_argument("--port", type=int, default=8000, help="8000 unless you name another")
        parser.add_argument("--demo", action="store_true", help="add the published demo surveys")
        parser.add_argument("--workers", type=int, help="processes: 1, or 2 with PostgreSQL")
        parser.add_argument("--certificate", type=Path, help="serve HTTPS with this PEM file")
        parser.add_argument("--key", type=Path, help="the certificate's private key, as PEM")
        parser.add_argument("--no-browser", action="store_true", help="never open a browser")

    def handle(self, *, host: str, port: int, demo: bool, **options: Any) -> None:
        address = _free_address(host, port)
        tls = _tls_options(options["certificate"], options["key"])
        workers = _usual_workers() if options["workers"] is None else options["workers"]
        if workers > 1 and sys.platform == "win32":
            # Granian does the same, with a warning that our log level hides.
            self.stderr.write(f"Windows allows one worker, so --workers {workers} has no effect.")
            workers = 1
        if backup := prepare_database(self._say):
            self.stdout.write(f"The database is upgraded. As it was before, it is in {backup}")
        if demo:
            from surveys.exchange.demo.load import load_demo

            load_demo()
        if tls:
            os.environ["FISHTALLY_HTTPS"] = "1"
        if not ip_address(address).is_loopback and not settings.PUBLIC_URL:
            # Crews reach a camp's laptop by whatever name or number it has that day.
            os.environ.setdefault("FISHTALLY_ALLOWED_HOSTS", "*")
        shown = "127.0.0.1" if ip_address(address).is_unspecified else host
        shown = f"[{shown}]" if ":" in shown else shown
        url = settings.PUBLIC_URL or f"{'https' if tls else 'http'}://{shown}:{port}"
        self._announce(url, open_browser=not options["no_browser"])
        connections.close_all()
        _run_server(address, port, workers, tls)

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def _announce(self, url: str, *, open_browser: bool) -> None:
        self.stdout.write(f"fishtally is at {url}/  (Ctrl+C stops it)")
        self.stdout.write(f"Data folder: {data_folder()}")
        if users.needs_first_account():
            link = url + users.first_account_path()
            self.stdout.write(f"\nCreate the administrator with this one-time link:\n  {link}\n")
            if open_browser and _has_desktop():
                opener = threading.Timer(2, webbrowser.open, [link])
                opener.daemon = True
                opener.start()
        self.stdout.flush()


def _usual_workers() -> int:
    """A save takes twice the work on PostgreSQL, and fifty crews can outrun one process."""
    can_share = (os.cpu_count() or 1) > 1 and sys.platform != "win32"
    return 2 if can_share and connection.vendor == "postgresql" else 1


def _has_desktop() -> bool:
    """Without one, `webbrowser` would take over the terminal with a text browser."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, screens))


def _tls_options(certificate: Path | None, key: Path | None) -> dict[str, Any]:
    if not certificate and not key:
        return {}
    if not certificate or not key:
        raise CommandError("HTTPS needs both --certificate and --key.")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise CommandError(
            f"Cannot use {certificate} with {key}: {error}. They must be a matching pair of "
            "PEM files, the key without a passphrase."
        ) from error
    # Older tablets have no TLS 1.3.
    return {"ssl_cert": certificate, "ssl_key": key, "ssl_protocol_min": "tls1.2"}


def _free_address(host: str, port: int) -> str:
    """Granian shares a busy port without a word, and two servers would split the requests."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as probe:
            return str(probe.getsockname()[0])
    except (OSError, OverflowError) as error:
        message = f"Cannot listen on {host}, port {port}: {error}. Try another --port or --host."
        raise CommandError(message) from error


def _run_server(address: str, port: int, workers: int, tls: dict[str, Any]) -> None:
    import multiprocessing

    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    # Only one thread runs at a time, so a heap or a maths pool for each would only hold memory.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # As on Windows: each worker starts afresh, and reads the environment that we have set.
    multiprocessing.set_start_method("spawn", force=True)
    Granian(
        "surveys.config.asgi:application",
        address=address,
        port=port,
        interface=Interfaces.ASGINL,
        workers=max(workers, 1),
        websockets=False,
        log_level=LogLevels.error,
        respawn_failed_workers=True,
        # Windows has no gentle way to stop a process, so there the worker ends at once.
        workers_kill_timeout=5,
        **tls,
    ).serve()
