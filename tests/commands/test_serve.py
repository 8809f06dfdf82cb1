import re
import socket
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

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
        assert "Jewett Lake" in server.get("/")
        assert "--paper" in server.get("/static/fishtally.css")
        assert "Create the administrator" in server.get(re.search(r"/welcome/\w+/", log)[0])
        assert "The fishtally manual" in server.get("/help/")
        for name in list_files():
            with server.opener.open(server.url + build_url(name)) as response:
                assert response.read()


def test_windows_gets_one_worker_and_is_told(db, monkeypatch, capsys):
    started = []
    monkeypatch.setattr(serve, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(serve, "connections", SimpleNamespace(close_all=lambda: None))
    monkeypatch.setattr(serve, "_run_server", lambda _, __, workers, tls: started.append(workers))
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
