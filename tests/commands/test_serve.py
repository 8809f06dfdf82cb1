import re
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.server import COMMAND, Server, environment


def test_the_wheel_serves_the_demo_from_any_folder(tmp_path):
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


def test_a_busy_port_is_refused_by_name(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = str(busy.getsockname()[1])
        command = [*COMMAND, "serve", "--port", port]
        done = subprocess.run(command, env=environment(tmp_path), capture_output=True, text=True)
    assert done.returncode == 1
    assert f"Cannot listen on 127.0.0.1, port {port}" in done.stderr
