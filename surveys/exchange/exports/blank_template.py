"""A blank catch file to fill in, for any survey or for a stored one."""

import io
from typing import Any

from surveys.exchange.catch_file import export_columns
from surveys.exchange.catch_file.base.preview import FIELDS
from surveys.exchange.exports.catch_file import COLUMNS
from surveys.exchange.exports.stored_rows import cells, write_csv
from surveys.models import MAX_AGE, MAX_COUNT, Fate, Period, Sex, Species, Survey

NOTES = {
    "site": "The lake or stream.",
    "section": "The stream section. Leave it empty for a lake.",
    "survey": "The survey's name, on every row.",
    "date": "Required. The sampling day, or the day of a loss, such as 2021-04-23.",
    "period": "marking or recapture, if the survey has the two periods.",
    "pass": "The removal pass, from 1.",
    "gear": "The gear of this lift or run.",
    "effort": "The lift's nets or hours. Repeat it on each row of the lift: it counts once.",
    "species": "Required, unless the count is 0. A common name, scientific name or agency code.",
    "sex": "F or M, if known.",
    "size": "The size group's lower bound, in {length}. Leave it empty if you give a length.",
    "length": "Of a single fish, in {length}.",
    "weight": "Of a single fish, in {weight}.",
    "tag": "The tag of a single fish.",
    "marks": "The marks seen at capture, joined with +. Empty is unmarked.",
    "mark_given": "The mark applied before release. Empty is none.",
    "fate": "released (if empty); dead (died in handling, or kept); lost (a marked fish found "
    "dead or taken by an angler).",
    "count": "The number of fish that share all else on the row. 0 is a lift that caught nothing.",
    "notes": "Anything else.",
    "batch_weight": "Of all the row's fish together, in {weight}.",
    "sample": "The number on the fish's scale envelope.",
    "age": "In years, from 0.",
    "lift_latitude": "In decimal degrees. One row of the lift is enough, here and to the right.",
    "lift_longitude": "In decimal degrees. West is minus.",
    "lift_set_at": "The local date and time of the set, such as 2021-04-22 16:30.",
    "lift_pulled_at": "The local date and time of the pull, such as 2021-04-23 09:15.",
    "lift_crew": "Who fished.",
    "lift_volts": "The electrofisher's volts.",
    "lift_conductivity": "The water's conductivity, in µS/cm.",
}
_TEXT_COLUMNS = ("tag", "marks", "mark_given", "notes", "sample", "lift_set_at", "lift_pulled_at")
_LAST_ROW = 20_000
_RANGES: dict[str, dict[str, Any]] = {
    "pass": {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": 100},
    "count": {"validate": "integer", "criteria": "between", "minimum": 0, "maximum": MAX_COUNT},
    "age": {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": MAX_AGE},
    "size": {"validate": "decimal", "criteria": ">=", "value": 0},
    **{
        name: {"validate": "decimal", "criteria": ">", "value": 0}
        for name in ("effort", "length", "weight", "batch_weight")
    },
}


def template_csv(survey: Survey | None = None) -> bytes:
    content = io.BytesIO()
    header, rows = _table(survey)
    write_csv(content, header, (cells(*row) for row in rows))
    return content.getvalue()


def _table(survey: Survey | None) -> tuple[list[str], list[list[Any]]]:
    """For a survey, a row for each of its size groups, with its names and settings."""
    if survey is None:
        return list(COLUMNS), []
    header = [*COLUMNS, *export_columns.SURVEY_COLUMNS]
    known = {name: getattr(survey, name) for name in export_columns.SURVEY_COLUMNS}
    known |= {"site": survey.site_name, "section": survey.section_name, "survey": survey.name}
    known |= {"county": survey.water.county, "agency_id": survey.water.agency_id}
    # An empty count would be one fish.
    known["count"] = 0
    strata = survey.strata.order_by("species__name", "sex", "size")
    groups = strata.values_list("species__name", "sex", "size") or [("", "", None)]
    rows = [known | dict(zip(("species", "sex", "size"), group, strict=True)) for group in groups]
    return header, [[row.get(name) for name in header] for row in rows]


def template_workbook(survey: Survey | None = None, *, species: list[Species]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    header, rows = _table(survey)
    units = {"length": "inches", "weight": "grams"}
    if survey:
        units = {
            "length": survey.get_length_unit_display(),
            "weight": survey.get_weight_unit_display(),
        }
    notes = {name: (NOTES.get(name) or f"{FIELDS[name]}.").format(**units) for name in COLUMNS}
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        sheet, guide = book.add_worksheet("Catches"), book.add_worksheet("Notes")
        bold = book.add_format({"bold": True, "bg_color": "#efebdc", "bottom": 1})
        # As text, a long tag is not rounded, and marks that are typed with + are no sum.
        text = book.add_format({"num_format": "@"})
        formats = dict.fromkeys(_TEXT_COLUMNS, text)
        formats["date"] = book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_row(0, 0, header, bold)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 0, map(_literal, cells(*row)))
        lists = _write_lists(book.add_worksheet("Lists"), _choices(survey, species), bold)
        for index, name in enumerate(header):
            wide = name in ("site", "survey", "species", "notes")
            sheet.set_column(
                index, index, 22 if wide else max(len(name) + 2, 11), formats.get(name)
            )
            if name in notes:
                rule = lists.get(name) or _RANGES.get(name) or {"validate": "any"}
                hint = {"input_title": name, "input_message": notes[name]}
                sheet.data_validation(1, index, _LAST_ROW, index, rule | hint)
        guide.set_column(0, 0, 14)
        guide.set_column(1, 1, 110)
        guide.write_row(0, 0, ["Column", "What to write"], bold)
        advice = (
            "Each row",
            "Fish that share everything else. Delete the rows that you don't use.",
        )
        for number, line in enumerate([advice, *notes.items()], 1):
            guide.write_row(number, 0, line)
    return content.getvalue()


def _choices(survey: Survey | None, species: list[Species]) -> dict[str, list[str]]:
    choices = {"period": Period.values, "sex": Sex.values, "fate": Fate.values}
    choices["species"] = [each.name for each in species]
    if survey:
        choices["gear"] = [gear.name for gear in survey.gear.all()]
        choices["marks"] = choices["mark_given"] = [mark.code for mark in survey.marks.all()]
    return {name: values for name, values in choices.items() if values}


def _write_lists(sheet: Any, choices: dict[str, list[str]], bold: Any) -> dict[str, dict[str, Any]]:
    rules = {}
    for index, (name, values) in enumerate(choices.items()):
        # Headed so that the reader cannot take this sheet for catches.
        sheet.write(0, index, f"Choices for {name}", bold)
        sheet.write_column(1, index, map(_literal, cells(*values)))
        sheet.set_column(index, index, 24)
        letter = chr(ord("A") + index)
        source = f"=Lists!${letter}$2:${letter}${len(values) + 1}"
        closed = name in ("period", "sex", "fate")
        rules[name] = {"validate": "list", "source": source, "show_error": closed}
    return rules


def _literal(value: object) -> object:
    """XlsxWriter takes {=…} for a formula and <r>…</r> for XML, whatever its options say."""
    return f"{value} " if isinstance(value, str) and value.startswith(("{=", "<r>")) else value
