"""The catch file's columns for what its rows of fish do not say. An export writes them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache
from operator import attrgetter
from typing import Any

from django.db.models import Model

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import BadValue, Findings, lines_text
from surveys.exchange.catch_file.columns.cells import NO_MARK
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.files.table import Table
from surveys.exchange.catch_file.survey_setup import apply_setup, clean_value, read_setup
from surveys.exchange.formula_guard import unguard
from surveys.models import Fate, Gear, GearLift, SamplingDay, Survey
from surveys.services.entry.rules import effort_from_times, lift_detail_faults
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.stored_fields import DAY_FIELDS, LIFT_FIELDS
from surveys.services.survey_data.types import Lift, SurveyData

Values = dict[str, Any]

SURVEY_COLUMNS = (
    *("design", "convention", "level", "length_unit", "weight_unit", "size_width"),
    *("recapture_target", "split_by_sex", "simulated"),
)
# Each column, and the stored field whose rules its cells obey.
LIFT_COLUMNS: dict[str, tuple[type[Model], str]] = {
    "lift_order": (GearLift, "version"),
    "effort_unit": (Gear, "effort_unit"),
    **{
        f"lift_{name}": (GearLift, name)
        for name in LIFT_FIELDS
        if name not in ("effort", "pass_number")
    },
}
# A file that is no export may have these too.
ANYONES_COLUMNS = tuple(
    name
    for name in LIFT_COLUMNS
    if name.removeprefix("lift_") not in ("order", "effort_unit", "place", "settings", "notes")
)
DAY_COLUMNS: dict[str, tuple[type[Model], str]] = {
    name if "temperature" in name else f"day_{name}": (SamplingDay, name)
    for name in DAY_FIELDS
    if name not in ("date", "period")
}
SETUP = "survey_setup"
COLUMNS = (*LIFT_COLUMNS, *DAY_COLUMNS, *SURVEY_COLUMNS, SETUP)
_FIELDS = LIFT_COLUMNS | DAY_COLUMNS | {name: (Survey, name) for name in SURVEY_COLUMNS}
# In someone else's file, "level" or "design" may mean anything.
_EXPORT_ONLY = {SETUP, "size_width", "recapture_target", "split_by_sex"}


@dataclass
class ExportedValues:
    """What one survey's rows say in these columns."""

    settings: Values = field(default_factory=dict)
    setup: Values | None = None
    days: dict[object, Values] = field(default_factory=lambda: defaultdict(dict))
    lifts: dict[object, Values] = field(default_factory=lambda: defaultdict(dict))
    columns: frozenset[str] = frozenset()

    def apply(self, data: SurveyData, findings: Findings) -> SurveyData:
        if not self.columns:
            return data
        own = {n: self.settings[n] for n in ("recapture_target", "simulated") if n in self.settings}
        no_mark: Values = {"mark": ""} if "day_mark" in self.columns else {}
        for key, day in self.setup["days"].items() if self.setup else ():
            self.days[key]["uuid"] = day.get("uuid")
        days = {d: replace(d, **no_mark | self.days[d.date, d.period]) for d in data.days}
        lifts, order = {}, {}
        for lift in data.lifts:
            date, period, *rest = _lift_key(lift)
            # Its rows may have left the period to the others of their date.
            values = self.lifts.get((date, period, *rest)) or self.lifts.get((date, "", *rest), {})
            values = dict(values)
            order[lift] = values.pop("version", float("inf"))
            line = values.pop("line", None)
            whole = replace(lift, day=days[lift.day], **values)
            lifts[lift] = _with_details_checked(whole, line, findings)
        data = replace(
            data,
            **own,
            days=list(days.values()),
            lifts=[lifts[lift] for lift in sorted(lifts, key=order.__getitem__)],
            fish=[
                fish._replace(lift=lifts[fish.lift]) if fish.lift else fish for fish in data.fish
            ],
        )
        if self.setup is None and SETUP in self.columns:
            findings.warn(
                f"No row of {data.site_label}: {data.name} has a {SETUP}, so it has no choices "
                "of the biologist's and no place measures, and its marks are those that its rows "
                "give."
            )
        return data if self.setup is None else apply_setup(data, self.setup, findings)


def _with_details_checked(lift: Lift, line: int | None, findings: Findings) -> Lift:
    times = {"set_at": lift.set_at, "pulled_at": lift.pulled_at}
    for fault in lift_detail_faults(latitude=lift.latitude, longitude=lift.longitude, **times):
        findings.fault(fault.message, line, f"lift_{fault.field}")
    return replace(lift, effort=lift.effort or effort_from_times(**times, unit=lift.effort_unit))


def _lift_key(lift: Lift) -> tuple[object, ...]:
    name = str(lift.uuid or lift.place).casefold()
    return lift.day.date, lift.day.period, lift.pass_number, lift.gear, name


def _warn_of_unnamed_lifts(rows: list[Row], findings: Findings) -> None:
    """A row that was typed in under an export's would count its lift's effort a second time."""
    kind = attrgetter("date", "period", "pass_number", "gear")
    named = {kind(row) for row in rows if row.lift}
    unnamed = (row for row in rows if not row.lift and row.fate != Fate.LOST)
    if lines := [row.line for row in unnamed if kind(row) in named]:
        findings.warn(
            f"The lift is empty on {lines_text(lines)}, so that is a further lift, with an effort "
            "of its own. To add fish to a lift, copy its id from the lift column."
        )


def _respell_marks(rows: list[Row], codes: list[str]) -> None:
    """Survey by survey, since one's mark T is not another's t, and one may have a mark “0”."""
    usual = dict.fromkeys(NO_MARK, "") | {code.casefold(): code for code in codes}

    @cache
    def respelt(marks: str) -> str:
        own = (usual.setdefault(code.casefold(), code) for code in split_marks(marks))
        return join_marks(filter(None, own))

    for row in rows:
        row.marks, row.mark_given = respelt(row.marks), respelt(row.mark_given)


class ExportColumns:
    """The export's own columns in one file, or those of them that anyone's file may have."""

    def __init__(self, table: Table, options: Options, given: Values, findings: Findings) -> None:
        self.findings = findings
        # An option outranks the file. A unit does not: it is a fact about the file's numbers.
        self.overruled = {name for name, value in given.items() if value and "_unit" not in name}
        names = [heading.strip().casefold() for heading in table.header]
        mapped = {heading.casefold() for heading in (*options.mapping, *options.ignore_columns)}
        known = ANYONES_COLUMNS if _EXPORT_ONLY.isdisjoint(names) else COLUMNS
        self.positions = {c: names.index(c) for c in known if c in names and c not in mapped}
        self.from_fishtally = bool(self.positions.keys() - ANYONES_COLUMNS)
        findings.exported = SETUP in self.positions
        if self.from_fishtally:
            findings.note("Each survey's settings were read from the file's own columns.")
        # A lift's rows are all alike, so they share one tuple.
        self.by_line: dict[int, tuple[str, ...]] = {}
        distinct: dict[tuple[str, ...], tuple[str, ...]] = {}
        for line, cells in table.rows() if self.positions else ():
            texts = tuple(map(cells.__getitem__, self.positions.values()))
            self.by_line[line] = distinct.setdefault(texts, texts)

    def options(self, exported: ExportedValues, given: Options) -> Options:
        names = exported.settings.keys() & vars(given).keys() - self.overruled
        return replace(given, **{name: exported.settings[name] for name in names})

    def read_values(self, rows: list[Row]) -> ExportedValues:
        exported, seen = ExportedValues(columns=frozenset(self.positions)), set()
        gear: dict[str, str] = {}
        for row in rows if self.positions else ():
            row.gear = gear.setdefault(row.gear.casefold(), row.gear)
            day = row.date, row.period
            lift = *day, row.pass_number, row.gear, str(row.lift).casefold()
            texts = self.by_line[row.line]
            if (lift, texts) not in seen:
                seen.add((lift, texts))
                for column, text in zip(self.positions, texts, strict=True):
                    # R writes NA for an empty cell. Text that is really NA has an apostrophe.
                    if text.strip() not in ("", "NA"):
                        self._read_cell(exported, row, column, unguard(text.strip()), lift)
        if self.findings.exported:
            _warn_of_unnamed_lifts(rows, self.findings)
            _respell_marks(
                rows, [mark.code for mark in exported.setup["marks"]] if exported.setup else []
            )
        return exported

    def _read_cell(
        self, exported: ExportedValues, row: Row, column: str, text: str, lift: object
    ) -> None:
        try:
            if column == SETUP:
                setup = read_setup(text, in_stream=bool(row.section))
                if exported.setup not in (None, setup):
                    raise BadValue("An earlier row gives this survey another setup. Keep one.")
                exported.setup = setup
                return
            model, name = _FIELDS[column]
            value = clean_value(model, name, text)
            if column in SURVEY_COLUMNS:
                whose, values = "survey", exported.settings
            elif row.fate == Fate.LOST:
                return
            elif column in DAY_COLUMNS:
                whose, values = "day", exported.days[row.date, row.period]
            else:
                whose, values = "lift", exported.lifts[lift]
                values.setdefault("line", row.line)
            if values.setdefault(name, value) != value:
                raise BadValue(f"An earlier row of this {whose} has {values[name]}. Correct one.")
        except BadValue as error:
            self.findings.fault(str(error), row.line, column, text)
