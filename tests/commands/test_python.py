"""`surveys.estimate`. Figures: Schneider 1998, Example 8.1; Lockwood and Schneider 2000, 7.3."""

import datetime as dt
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from django.core.management import CommandError

import surveys
from tests.commands.test_estimate import JEWETT, estimate
from tests.conftest import EXAMPLES

ROOT = Path(__file__).parents[2]
RICKER = 197 * 91 / 10
LOWER_SECTION = 200**2 / (200 - 95)


def passes(**columns):
    usual = {"date": "2000-07-19", "species": "Brook trout", "pass": [1, 2], "count": [200, 95]}
    return pd.DataFrame(usual | columns)


def run_python(code, folder, **environment):
    clean = {name: v for name, v in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    clean |= {"FISHTALLY_HOME": str(folder / "home"), "PYTHONPATH": str(ROOT), **environment}
    shutil.copy(JEWETT, folder / "catches.csv")
    command = [sys.executable, "-X", "utf8", "-c", code]
    return subprocess.run(command, cwd=folder, env=clean, capture_output=True, encoding="utf-8")


def test_the_tables_have_the_figures_of_example_8_1():
    result = surveys.estimate(JEWETT, above=6)
    for table in (result.totals, result.by_size, result.above):
        assert (table.site[0], table.estimate[0]) == ("Jewett Lake", pytest.approx(RICKER))
    assert result.by_size["size"].tolist() == [6]
    assert result.ledger.marked.tolist() == [0, 106, 162, 196, 246]
    assert result.ledger.date[0] == pd.Timestamp("1998-09-21")
    assert "1,793" in repr(result)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"count": "float32", "size": "Float64"}),
        lambda frame: frame.assign(date=frame.date.dt.date),
        lambda frame: frame.assign(date=frame.date.dt.to_period("D")),
        lambda frame: frame.assign(
            date=(frame.date + pd.Timedelta(hours=23)).dt.tz_localize("America/Detroit")
        ),
        lambda frame: frame.set_index(["date", "species"]),
        lambda frame: frame.set_index("date", drop=False),
        lambda frame: frame.set_index("date").rename_axis(None),
        lambda frame: frame.sample(frac=1, random_state=1),
        lambda frame: [frame[frame.period == "marking"], frame[frame.period != "marking"]],
    ],
)
def test_a_frame_of_any_types_has_the_figures_of_its_file(change):
    result = surveys.estimate(change(pd.read_csv(JEWETT, parse_dates=["date"])))
    assert result.totals.estimate.tolist() == [pytest.approx(RICKER)]
    assert result.ledger.date[0] == pd.Timestamp("1998-09-21")


def test_a_frame_that_is_pivoted_on_its_passes_is_read():
    wide = passes().pivot_table(index=["date", "species"], columns="pass", values="count")
    assert surveys.estimate(wide).totals.estimate[0] == pytest.approx(LOWER_SECTION)


def three_passes():
    values = {"pass": [1, 2, 3], "count": [40, 16, 6]}
    return pd.DataFrame({"date": "2021-07-05", "species": "Lake trout", **values})


@pytest.mark.parametrize("keys", [["Upper", "Lower"], [1, 2]])
def test_the_keys_of_joined_frames_may_be_their_sites(keys):
    joined = pd.concat([three_passes(), three_passes()], keys=keys)
    with pytest.raises(ValueError, match="level_0=site"):
        surveys.estimate(joined)
    ledger = surveys.estimate(joined, map={"level_0": "site"}).ledger
    assert ledger.unmarked.tolist() == [40, 16, 6] * 2


def test_text_tags_keep_their_zeros_and_float_tags_their_digits():
    def recaptures(first, second):
        dates = ["2021-05-01"] * len(first) + ["2021-05-02"] * len(second)
        frame = pd.DataFrame({"date": dates, "species": "Walleye", "tag": first + second})
        return surveys.estimate(frame, design="multiple_census").ledger.recaptured.sum()

    assert recaptures(["0071", "0072"], ["0071", "0172", None]) == 1
    pit = 985_121_012_345_671.0
    assert recaptures([pit, pit + 1], [pit, pit + 2, None]) == 1


def test_a_float_is_read_as_the_decimal_that_it_shows():
    frame = passes(count=1, length=pd.array([6.1, 1.125], "float32"))
    result = surveys.estimate(frame, length_unit="in", size_width=0.1)
    assert result.by_size["size"].tolist() == [1.1, 6.1]


def test_options_take_python_values():
    frame = passes(Heap=[200, 95], species="BKT", boat="Ada").drop(columns="count")
    result = surveys.estimate(
        frame,
        map={"Heap": "count"},
        map_value={"species": {"BKT": "Brook trout"}},
        ignore_columns=["boat"],
        site="-Mill Creek",
        level=0.9,
        split_by_sex=False,
        design=None,
    )
    [total] = result.totals.itertuples()
    assert (total.site, total.species, total.level) == ("-Mill Creek", "Brook trout", 0.9)
    assert total.estimate == pytest.approx(LOWER_SECTION)
    mapped = surveys.estimate(frame, mapping={"Heap": "count", "boat": "ignore"})
    assert mapped.totals.estimate[0] == pytest.approx(LOWER_SECTION)


def test_rows_and_periods_are_chosen_as_by_the_command():
    frame = pd.read_csv(JEWETT).drop(columns="period")
    both = pd.concat([frame.assign(crew=1.0), frame.assign(crew=2.0)])
    result = surveys.estimate(both, keep={"crew": 1.0}, recapture_from=dt.date(1998, 10, 1))
    assert result.totals.estimate[0] == pytest.approx(RICKER)


@pytest.mark.parametrize(
    ("source", "options", "error", "said"),
    [
        (JEWETT, {"conv": "modern"}, TypeError, "no option “conv”. It has above, "),
        (JEWETT, {"convention": "new"}, ValueError, "invalid choice: 'new'"),
        (JEWETT, {"species": ["a", "b"]}, ValueError, "takes one value"),
        (JEWETT, {"mapping": "Old sheets"}, ValueError, "saved mapping is in the database"),
        ([], {}, ValueError, "empty"),
        ({"date": []}, {}, TypeError, "not dict"),
        (pd.DataFrame(), {}, ValueError, "empty"),
        (passes(count=[2, 1.5]), {}, ValueError, "^The DataFrame was.*\nLine 3, column “count”"),
    ],
)
def test_bad_input_is_named(source, options, error, said):
    with pytest.raises(error, match=said):
        surveys.estimate(source, **options)


def test_a_bad_file_raises_the_commands_messages(write):
    path = write("date,species,count\n2021-04-23,Cisco,-1")
    with pytest.raises(CommandError) as printed:
        estimate(path)
    with pytest.raises(ValueError, match="Line 2") as raised:
        surveys.estimate(path)
    assert str(raised.value) == str(printed.value)


def test_a_doubtful_estimate_has_its_warning_once_and_in_its_total():
    result = surveys.estimate(passes(**{"pass": [1, 2, 3], "count": [20, 20, 19]}))
    assert result.warnings.code.tolist().count("low_capture_probability") == 1
    assert "low_capture_probability" in result.totals["flags"][0].split()


@pytest.mark.parametrize(
    ("name", "format"), [("a.txt", "table"), ("a.json", "json"), ("a.CSV", "csv")]
)
def test_a_saved_report_is_the_commands(tmp_path, name, format):
    stream = EXAMPLES / "stream-removal.csv"
    surveys.estimate(stream, above=4).save(tmp_path / name)
    assert (tmp_path / name).read_text("utf-8") == estimate(stream, "--above=4", "--format", format)


def test_saving_never_overwrites_the_source_or_guesses_a_format(write, tmp_path):
    result = surveys.estimate(path := write(JEWETT.read_bytes()))
    with pytest.raises(ValueError, match="catch file itself"):
        result.save(path, "csv")
    with pytest.raises(ValueError, match="“docx” is no report format"):
        result.save(tmp_path / "report.docx")
    with pytest.raises(FileNotFoundError):
        result.save(tmp_path / "absent" / "report.csv")


def test_the_readmes_lines_run_with_no_set_up_in_an_event_loop(tmp_path):
    lines = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    done = run_python(
        f"""
import asyncio, sys, surveys
assert not {{"django", "pandas", "numpy"}} & set(sys.modules)
async def cell():
    exec({lines!r}, globals())
    result.save("report.pdf")
    result.save("report.xlsx")
    print(round(result.totals.estimate[0], 1))
asyncio.run(cell())
""",
        tmp_path,
    )
    assert done.stdout.endswith(f"{RICKER - 1:.1f}\n"), done.stderr
    assert {p.name for p in tmp_path.iterdir()} == {"catches.csv", "report.pdf", "report.xlsx"}
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_in_another_django_project_it_says_why_it_cannot_run(tmp_path):
    (tmp_path / "theirs.py").write_text("SECRET_KEY = 'x'")
    code = "import surveys; surveys.estimate('catches.csv')"
    done = run_python(code, tmp_path, DJANGO_SETTINGS_MODULE="theirs")
    assert "RuntimeError: surveys.estimate cannot run in this process" in done.stderr
