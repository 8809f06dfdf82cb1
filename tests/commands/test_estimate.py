"""Expected figures: Schneider 1998, Example 8.1; Lockwood and Schneider 2000, 7.3 and 7.4."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.conftest import EXAMPLES

JEWETT = EXAMPLES / "jewett-lake.csv"


def estimate(*arguments):
    out = io.StringIO()
    call_command("estimate", *map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def run(home, *arguments):
    command = [sys.executable, Path(__file__).parents[2] / "manage.py", "estimate", *arguments]
    environment = os.environ | {"FISHTALLY_HOME": str(home)}
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")


def test_the_table_shows_the_figures_of_example_8_1():
    table = estimate(JEWETT)
    days = [line.split() for line in table.splitlines() if line.startswith("  1998")]
    assert [day[2] for day in days] == ["0", "106", "162", "196", "246"]
    assert "Minimum population: 277" in table
    assert "1,793 (990 to 3,585)  <- chosen" in table
    assert "1,611 (1,318 to 2,070)" in table
    assert "Bluegill, total (6 in): 1,793" in table


def test_the_modern_convention_uses_chapman():
    [report] = json.loads(estimate(JEWETT, "--format=json", "--convention=modern"))["surveys"]
    [stratum] = report["species"][0]["strata"]
    assert stratum["estimates"][stratum["chosen"]]["estimate"] == pytest.approx(197 * 91 / 10 - 1)


def test_the_output_file_takes_the_format_of_its_extension(tmp_path):
    assert estimate(EXAMPLES / "stream-removal.csv", "--output", tmp_path / "out.csv") == ""
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines())
    totals = {r["section"]: round(float(r["estimate"])) for r in rows if r["row"] == "total"}
    assert totals == {"Upper": 546, "Lower": 381}


def test_text_from_the_file_never_becomes_a_formula(write):
    path = write("site,survey,date,species\n=1+1,@A1,2021-04-23,-2+3")
    row = next(csv.DictReader(io.StringIO(estimate(path, "--format=csv"))))
    assert (row["site"], row["survey"], row["species"]) == ("'=1+1", "'@A1", "'-2+3")


def test_the_report_never_overwrites_the_catch_file(write):
    path = write(JEWETT.read_bytes())
    with pytest.raises(CommandError, match="catch file itself"):
        estimate(path, "--output", path)
    assert path.read_bytes() == JEWETT.read_bytes()


def test_a_path_that_cannot_be_used_is_named(tmp_path):
    with pytest.raises(CommandError, match="no such file"):
        estimate(tmp_path / "absent.csv")
    with pytest.raises(CommandError, match="is a folder"):
        estimate(tmp_path)
    with pytest.raises(CommandError, match="Cannot write"):
        estimate(JEWETT, "--output", tmp_path / "absent" / "report.txt")


def test_notes_stay_off_standard_output_and_no_data_folder_is_made(tmp_path):
    done = run(tmp_path / "home", JEWETT, "--format=json")
    assert json.loads(done.stdout)["surveys"][0]["site"] == "Jewett Lake"
    assert "combination" in done.stderr
    assert not (tmp_path / "home").exists()


def test_a_bad_file_gets_exit_1_and_its_faults_on_standard_error(tmp_path, write):
    done = run(tmp_path / "home", write("date,species,count\n2021-04-23,Cisco,-1"))
    assert (done.returncode, done.stdout) == (1, "")
    assert "Line 2, column “count”" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_total_in_the_csv_carries_the_warnings_of_its_strata(write):
    passes = "".join(f"2020-05-01,{n},Bluegill,{c}\n" for n, c in enumerate((20, 20, 19), 1))
    table = estimate(write(f"date,pass,species,count\n{passes}"), "--format", "csv")
    [total] = [row for row in csv.DictReader(io.StringIO(table)) if row["row"] == "total"]
    assert "low_capture_probability" in total["flags"].split()
