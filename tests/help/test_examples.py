"""The manual's claims about the source tree, and its examples that no other test runs."""

import re
import shutil
from pathlib import Path

import pytest

import surveys

ROOT = Path(__file__).resolve().parents[2]
JEWETT = ROOT / "surveys/exchange/demo/examples/jewett-lake.csv"


@pytest.mark.parametrize("page", ["architecture", "contributing"])
def test_every_path_that_a_developers_page_names_exists(page):
    text = (ROOT / f"docs/developers/{page}.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w.]+/[\w./]*)`", text)
    folders = [ROOT, ROOT / "surveys", ROOT / "surveys/services"]
    assert paths
    assert [path for path in paths if not any((each / path).exists() for each in folders)] == []


def test_the_python_example_prints_the_totals_and_saves_a_pdf(tmp_path, monkeypatch, capsys):
    text = (ROOT / "docs/data/python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    shutil.copy(JEWETT, "catches.csv")
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    assert "Jewett Lake" in capsys.readouterr().out
    assert Path("report.pdf").read_bytes().startswith(b"%PDF")


def test_the_first_catch_file_gives_the_manuals_estimate(tmp_path):
    text = (ROOT / "docs/data/catch-file.md").read_text(encoding="utf-8")
    (file := tmp_path / "catches.csv").write_text(re.search(r"```csv\n([^`]+)", text)[1])
    # Ricker's (M + 1)(C + 1)/(R + 1).
    assert list(surveys.estimate(file).totals.estimate) == [pytest.approx(197 * 91 / 10)]
