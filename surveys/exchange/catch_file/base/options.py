"""The facts that a file may lack. Each has a command-line option of the same name."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Options:
    encoding: str | None = None
    # The sheets to read as one set of rows. One name may be given as text.
    sheet: Sequence[str] = ()
    # Each is "HEADING=VALUE". A row is read if it has a kept value under every kept heading,
    # and no dropped value.
    keep: Sequence[str] = ()
    drop: Sequence[str] = ()
    # Earlier days are the marking period, and the rest the recapture period.
    recapture_from: dt.date | None = None
    # Codes such as "0;-9;NM" that stand for no measurement, or for no tag.
    blank_codes: str | None = None
    # A heading to a field, to "ignore", or to {"field": ..., "values": {the file's: ours}}.
    # Several headings may be mapped to "tag".
    mapping: Mapping[str, Any] = field(default_factory=dict)
    # A key of `preview.SHAPES`. By default the columns decide.
    shape: str | None = None
    # How many of the numbers after a MARK history are frequencies.
    groups: int | None = None
    ignore_columns: Sequence[str] = ()
    # "dmy", "mdy" or "ymd".
    date_order: str | None = None
    year: int | None = None
    # "point" or "comma".
    decimal: str | None = None
    length_unit: str | None = None
    weight_unit: str | None = None
    effort_unit: str | None = None
    # Of a section's length and width: "m" or "ft".
    distance_unit: str | None = None
    # "m2", "ft2", "ha" or "acre".
    area_unit: str | None = None
    size_width: float | None = None
    design: str | None = None
    convention: str = "manual"
    level: float = 0.95
    split_by_sex: bool = False
    # "day", "week", "bout" or "year", for the designs that group days.
    occasions: str | None = None
    # For rows that name none.
    site: str | None = None
    section: str | None = None
    survey: str | None = None
    species: str | None = None
    # They tell the site from other waters of its name, and outrank the file's columns.
    county: str | None = None
    agency_id: str | None = None
    # The site is not the stored water of its name that has no county, or another one.
    new_water: bool = False
    # Rows of one site name are different waters where their county or agency id differs.
    split_by_county: bool = False
    # Gives a species' listed name, or None. By default the starter list is asked.
    species_name: Callable[[str], str | None] | None = None
    # Called now and then with the rows read so far, and the rows in all.
    progress: Callable[[int, int], None] | None = None
