"""Time the reading of a simulated file with a row for each fish.

python benchmarks/reading_speed.py [ROWS] [csv|xlsx]
"""

import csv
import os
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import django
import xlsxwriter


def simulated_rows(count: int) -> Iterator[list[object]]:
    chance = random.Random(1)
    yield ["site", "date", "gear", "lift", "effort", "species", "length (mm)", "weight", "tag"]
    for number in range(count):
        lift = number * 300 // count
        where = ["Simulated Lake", f"2021-05-{lift // 10 + 1:02}", "Trap net", lift, 2]
        fish = f"Species {chance.randrange(20)}", chance.randint(80, 450), chance.randint(9, 900)
        yield [*where, *fish, f"T{number}"]


def write(path: Path, count: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(simulated_rows(count))
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(simulated_rows(count)):
            sheet.write_row(number, 0, row)


def main(rows: str = "100000", kind: str = "csv") -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHTALLY_HOME"] = folder
        os.environ["DJANGO_SETTINGS_MODULE"] = "surveys.config.settings"
        django.setup()
        from surveys.exchange.catch_file.read import read_catch_file

        path = Path(folder, f"catch.{kind}")
        write(path, int(rows))
        start = time.process_time()
        [survey] = read_catch_file(path).surveys
        seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{len(survey.fish):,} rows of {kind}: {seconds:.1f} s of CPU, {megabytes:.0f} MB at most"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
