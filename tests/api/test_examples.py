"""The examples of docs/data/api.md, run as they are printed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from surveys.models import Catch
from surveys.services.accounts.tokens import make_token

PAGE = (Path(__file__).parents[2] / "docs/data/api.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.skipif(not (shutil.which("sh") and shutil.which("curl")), reason="Needs sh and curl")
def test_the_curl_examples_store_a_removal_that_the_pandas_examples_read(live_server, crew):
    variables = {
        "FISHTALLY_URL": live_server.url,
        "FISHTALLY_TOKEN": make_token(user=crew, name="Examples"),
        "no_proxy": "*",
    }

    def run(*command):
        done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    load, correct = blocks("sh")
    run("sh", "-ec", load + load + correct)
    assert sorted(Catch.objects.values_list("count", flat=True)) == [90, 200]
    printed = run(sys.executable, "-c", "".join(blocks("python")))
    # Seber and Le Cren's two-pass estimate: 200² / (200 − 90).
    assert re.search(r"Example Creek +2024 +open +363\.636", printed)
    assert re.search(r"Brook trout +4\.0 +290", printed)
