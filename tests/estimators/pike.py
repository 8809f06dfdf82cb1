"""Northern pike of Mille Lacs, Minnesota, 2005, from the R package Petersen (data_NorthernPike)."""

import csv
from pathlib import Path


def pike_inputs():
    """The inputs of `huggins`. The file has the fish of each length by capture history."""
    with Path(__file__).with_name("mille_lacs_pike.csv").open() as file:
        rows = [
            (history, int(row[history]), float(row["inches"]))
            for row in csv.DictReader(file)
            for history in ("10", "01", "11")
            if int(row[history])
        ]
    return dict(zip(("histories", "frequencies", "lengths"), zip(*rows, strict=True), strict=True))
