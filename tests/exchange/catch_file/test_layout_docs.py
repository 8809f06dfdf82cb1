import io
import re
import shlex
from pathlib import Path

import pytest
from django.core.management import call_command

PAGE = (Path(__file__).parents[3] / "docs/data/other-layouts.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```(?:csv|inp)\n([^`]+)```\n```sh\nfishtally estimate (\S+)(.*)", PAGE)
DESIGNS = {
    "fish.csv": "combination",
    "passes.csv": "removal",
    "units.csv": "removal",
    "days.csv": "multiple_census",
    "strata.csv": "two_sample",
    "weeks.csv": "stratified",
    "effort.csv": "catch_effort",
    "histories.csv": "jolly_seber",
    "mark.inp": "jolly_seber",
}


@pytest.mark.parametrize(("name", "design"), DESIGNS.items())
def test_the_documented_command_reads_its_file(write, name, design):
    [(content, _, options)] = [example for example in EXAMPLES if example[1] == name]
    out = io.StringIO()
    arguments = [str(write(content, name)), *shlex.split(options), "--format", "json"]
    call_command("estimate", *arguments, stdout=out, stderr=io.StringIO())
    assert f'"design": "{design}"' in out.getvalue()
