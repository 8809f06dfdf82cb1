"""Runs `fishtally export` on simulated catch rows, for its CPU time and memory. Not for Windows.

python -m benchmarks.export_file
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

SIZES = (10_000, 100_000)


def store():
    import django

    django.setup()
    from benchmarks.review_speed import large_survey
    from surveys.exchange.importing import store_survey
    from surveys.services.db.transactions import prepare_database

    prepare_database()
    large = large_survey()
    # Tags, so that it has capture histories.
    fish = [row._replace(marks="", tag=str(n % 70_000)) for n, row in enumerate(large.fish)]
    for rows in SIZES:
        store_survey(replace(large, name=str(rows), fish=fish[:rows]), user=None, summary="Stored")


def measure(label, *arguments):
    command = [sys.executable, "manage.py", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0, command
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"{label:<32}{used.ru_utime + used.ru_stime:6.1f} s of CPU{megabytes:6.0f} MB", flush=True
    )


def main(home):
    os.environ |= {"FISHTALLY_HOME": str(home), "DJANGO_SETTINGS_MODULE": "surveys.config.settings"}
    # In a process of its own, since a child starts with its parent's peak of memory.
    subprocess.run([sys.executable, "-m", "benchmarks.export_file", "store"], check=True)
    for rows in SIZES:
        for format in ("catch", "afs", "dwca", "mark"):
            options = "--format", format, "--survey", rows, "--output", home / format
            measure(f"{rows:,} rows, {format}", "export", *options)
    os.environ["FISHTALLY_HOME"] = str(home / "fresh")
    measure("Import of that catch file", "import", home / "catch")


if __name__ == "__main__":
    if sys.argv[1:] == ["store"]:
        store()
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder))
