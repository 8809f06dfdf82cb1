import re
import socket
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.core.management import call_command

from surveys.help.manual import build_url, list_files
from surveys.management.commands import serve
from tests.server import COMMAND, Server, environment


def test_the_wheel_serves_the_demo_and_the_manual_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[2], check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    script = "import surveys.config.cli as cli; print(cli.__file__); cli.main()"
    command = [sys.executable, "-c", script]
    site = str(tmp_path / "site")
    with Server(tmp_path / "home", "--demo", command=command, PYTHONPATH=site) as server:
        log = server.log.read_text()
        assert site in log
        assert "Preparing the database" in log
        assert "Jewett Lake" in server.get("/")
        assert "--paper" in server.get("/static/fishtally.css")
        assert "Create the administrator" in server.get(re.search(r"/welcome/\w+/", log)[0])
        assert "The fishtally manual" in server.get("/help/")
        for name in list_files():
            with server.opener.open(server.url + build_url(name)) as response:
                assert response.read()


@pytest.fixture
def started(db, monkeypatch):
    """The number of workers of each server that would have started."""
    started = []
    monkeypatch.setattr(serve, "connections", SimpleNamespace(close_all=lambda: None))
    monkeypatch.setattr(serve, "_run_server", lambda _, __, workers, tls: started.append(workers))
    return started


@pytest.mark.parametrize(
    ("vendor", "cores", "platform", "workers"),
    [
        ("sqlite", 8, "linux", 1),
        ("postgresql", 8, "linux", 2),
        ("postgresql", 1, "linux", 1),
        ("postgresql", 8, "win32", 1),
    ],
)
def test_postgresql_gets_a_second_worker_where_one_can_run(
    started, monkeypatch, capsys, vendor, cores, platform, workers
):
    monkeypatch.setattr(serve, "connection", SimpleNamespace(vendor=vendor))
    monkeypatch.setattr(serve, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(serve.os, "cpu_count", lambda: cores)
    call_command("serve", "--port", "0", "--no-browser")
    assert (started, capsys.readouterr().err) == ([workers], "")


def test_windows_gets_one_worker_and_is_told(started, monkeypatch, capsys):
    monkeypatch.setattr(serve, "sys", SimpleNamespace(platform="win32"))
    call_command("serve", "--workers", "4", "--port", "0", "--no-browser")
    assert started == [1]
    assert "Windows allows one worker" in capsys.readouterr().err


def test_a_busy_port_is_refused_by_name(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = str(busy.getsockname()[1])
        command = [*COMMAND, "serve", "--port", port]
        done = subprocess.run(command, env=environment(tmp_path), capture_output=True, text=True)
    assert done.returncode == 1
    assert f"Cannot listen on 127.0.0.1, port {port}" in done.stderr
