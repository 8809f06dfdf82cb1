import re
import sqlite3
import ssl
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import trustme

from tests.server import COMMAND, Server, environment

ROOT = Path(__file__).parent.parent.parent


def run(home, *args, **variables):
    command = [*COMMAND, *map(str, args)]
    return subprocess.run(
        command, env=environment(home, **variables), capture_output=True, text=True, timeout=120
    )


def test_the_https_settings_pass_djangos_deployment_check(tmp_path):
    check = ("check", "--deploy", "--fail-level", "WARNING")
    done = run(tmp_path, *check, FISHTALLY_URL="https://fish.example.org")
    assert (done.returncode, done.stderr) == (0, "")


def test_every_setting_is_documented():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "surveys").rglob("*.py"))
    manual = (ROOT / "docs/operators/deployment.md").read_text("utf-8")
    named = set(re.findall(r"FISHTALLY_[A-Z_]+", source))
    assert {name for name in named if f"`{name}`" not in manual} == set()


@pytest.mark.parametrize(
    ("args", "variables", "message"),
    [
        (["serve"], {"FISHTALLY_URL": "fish.example.org"}, "FISHTALLY_URL must look like"),
        (["serve", "--port", 0, "--certificate", "a", "--key", "b"], {}, "matching pair"),
    ],
)
def test_a_bad_setting_is_named_without_a_traceback(tmp_path, args, variables, message):
    done = run(tmp_path, *args, **variables)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_serve_backs_up_before_it_migrates_and_takes_a_certificate(tmp_path):
    home, authority, trust = tmp_path / "home", trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trust)
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    issued.private_key_pem.write_to_path(tmp_path / "key.pem")
    assert run(home, "migrate", "surveys", "0001").returncode == 0
    server = Server(home, "--certificate", "cert.pem", "--key", "key.pem", trust=trust)
    with server, server.opener.open(f"{server.url}/sign-in/") as page:
        assert "Secure" in page.headers["Set-Cookie"]
    (backup,) = (home / "backups").iterdir()
    with closing(sqlite3.connect(backup)) as earlier:
        apps = {app for (app,) in earlier.execute("SELECT app FROM django_migrations")}
    assert ("surveys" in apps, "sessions" in apps) == (True, False)
    assert run(tmp_path / "elsewhere", "restore", backup).returncode == 0
