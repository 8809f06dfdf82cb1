"""A DataFrame as the CSV file that says the same, so that one reader judges both."""

import csv
import datetime as dt
import io
from typing import Any

import numpy as np
import pandas as pd

from surveys.exchange.catch_file.files.excel import cell_text


def write_frame(frame: pd.DataFrame) -> bytes:
    """Return the file. The frame's first row is its line 2."""
    columns = [(name, frame.index.get_level_values(level)) for level, name in _index_levels(frame)]
    columns += [
        (_heading(label, frame.columns.names), frame.iloc[:, place])
        for place, label in enumerate(frame.columns)
    ]
    text = io.StringIO()
    # With every cell quoted, no other separator can fit.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(heading for heading, _ in columns)
    writer.writerows(zip(*(_column_texts(values) for _, values in columns), strict=True))
    return text.getvalue().encode("utf-8-sig", "replace")


def _index_levels(frame: pd.DataFrame) -> list[tuple[int, str]]:
    """The levels that hold data, with their headings. Unnamed whole numbers only count rows.

    But the outer levels, which `concat` makes of its keys, tell apart the frames that it joined.
    """
    levels = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        is_outer = level < frame.index.nlevels - 1
        if name is None and (is_outer or not pd.api.types.is_integer_dtype(values)):
            is_date = values.inferred_type in ("datetime64", "datetime", "date")
            name = "date" if is_date else f"level_{level}" if is_outer else "index"
        if name is not None and name not in frame.columns:
            levels.append((level, _text(name)))
    return levels


def _heading(label: Any, names: list[Any]) -> str:
    """A pivot on "pass" labels its columns 1, 2 and 3, which are "pass 1" and so on."""
    parts = label if len(names) > 1 else [label]
    return " ".join(
        f"{name} {text}" if name and text.isdecimal() else text
        for name, text in zip(names, map(_text, parts), strict=True)
        if text
    )


def _column_texts(values: Any) -> list[str]:
    if values.dtype == object:
        # Its values may be unhashable, or equal and yet unlike, as True and 1 are.
        return list(map(_text, values))
    codes, distinct = pd.factorize(values)
    # By way of the array, since iterating an index widens a float32. A missing value's code is -1.
    texts = [*map(_text, distinct.array), ""]
    return [texts[code] for code in codes.tolist()]


def _text(value: Any) -> str:
    if not isinstance(value, str):
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return ""
        if isinstance(value, np.floating):
            # Its shortest decimal: widened, a float32's 6.1 is 6.0999999, a size group lower.
            value = float(str(value))
        elif isinstance(value, np.datetime64):
            value = pd.Timestamp(value)
        elif isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, dt.datetime) and value.time() != dt.time():
            # By the clock of its own zone, as a lift's times are kept.
            return f"{value:%Y-%m-%d %H:%M}"
    return " ".join(cell_text(value).splitlines())
