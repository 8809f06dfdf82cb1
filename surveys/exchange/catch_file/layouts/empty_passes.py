"""Passes that a file counts and gives no row."""

from collections import defaultdict

from surveys.exchange.catch_file.base.problems import quoted
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import Reading, survey_key


def find_empty_passes(reading: Reading) -> list[Row]:
    """A pass within the stated number that has no row caught nothing."""
    visits = defaultdict(list)
    for row in reading.rows:
        visits[survey_key(row), row.date.year].append(row)
    empty = []
    for rows in visits.values():
        runs: list[list[Row]] = []
        for row in sorted(rows, key=lambda row: (row.date, row.pass_number or 0)):
            last = runs[-1][-1] if runs else None
            # A removal may go on the next day, with its next pass.
            if not last or (
                row.date > last.date
                and (
                    (row.date - last.date).days > 1
                    or (row.pass_number or 0) < (last.pass_number or 0)
                )
            ):
                runs.append([])
            runs[-1].append(row)
        for run in runs:
            fished = {row.pass_number for row in run}
            stated = max(row.passes_fished or 0 for row in run)
            empty += [
                run[-1].emptied(pass_number=n) for n in range(1, stated + 1) if n not in fished
            ]
    if empty:
        heading = quoted(reading.findings.headings["passes_fished"])
        reading.findings.note(f"A pass that {heading} counts, and that has no row, caught nothing.")
    return empty
