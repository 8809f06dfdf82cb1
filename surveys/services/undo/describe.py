"""Changes in plain words, in a number of queries that does not depend on how many there are."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Field, Model

from surveys.models import Change, ChangedRow, Species, Survey, User
from surveys.services.entry.fields import field_label, shown
from surveys.services.entry.writer import rows_of
from surveys.services.history import Fields, fields_of
from surveys.services.survey_data.choices import KINDS
from surveys.services.survey_data.size_groups import size_label
from surveys.services.survey_data.stored_fields import MEASURED_FIELDS

# A change with more rows than this is summed up, and has a page of its own.
MOST_SPELLED_OUT = 6
_NOUNS = {
    "catch": ("catch row", "catch rows"),
    "gear": ("kind of gear", "kinds of gear"),
    "gearlift": ("lift", "lifts"),
    "membership": ("member", "members"),
    "receipt": ("field device's entry", "field devices' entries"),
    "samplingday": ("day", "days"),
    "stratum": ("size group", "size groups"),
}
_HIDDEN_FIELDS = {"id", "version", "survey_id", "change_count"}
_PARENTS = ("samplingday", "gear", "gearlift", "stratum", "species")


def model_noun(model: type[Model], number: int = 1) -> str:
    meta = model._meta
    usual = (str(meta.verbose_name), str(meta.verbose_name_plural))
    return _NOUNS.get(meta.model_name or "", usual)[number != 1]


def describe_value(value: Any) -> str:
    """Return any stored value in words, down to the parts of a list or a mapping."""
    if value is None or value in ("", [], {}):
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.10g}"
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {describe_value(v)}" for key, v in value.items())
    if isinstance(value, list):
        between = "; " if isinstance(value[0], list | dict) else ", "
        return between.join(map(describe_value, value))
    return str(value)


def describe_catch(row: Fields, *, length_unit: str, weight_unit: str) -> str:
    """Return what sets a catch row apart, beyond its species and size group."""
    words = {"tag": "tag {}", "length": f"{{}} {length_unit} long", "weight": f"{{}} {weight_unit}"}
    words["batch_weight"] = f"{{}} {weight_unit} in all"
    parts = [
        f"marked {row['marks']}" if row["marks"] else "unmarked",
        row["mark_given"] and f"given {row['mark_given']}",
        *(
            words.get(name, f"{field_label(name)} {{}}").format(shown(row[name]))
            for name in dict.fromkeys([*words, *MEASURED_FIELDS])
            if row.get(name) not in (None, "")
        ),
        row["fate"] != "released" and row["fate"],
    ]
    return ", ".join(filter(None, parts))


class Edit(NamedTuple):
    label: str
    before: str
    after: str


class Line(NamedTuple):
    verb: str
    subject: str
    edits: list[Edit]


@dataclass(frozen=True)
class ChangeDescription:
    change: Change
    row_count: int
    # Such as "Added 1 lift and 30 catch rows."
    tally: str
    # Empty for a long change.
    lines: list[Line]
    made_survey: bool


class RowNamer:
    """Names the rows of one survey, whether they are stored or erased."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.rows: dict[tuple[str, int], Fields] = {}
        deletions = survey.changes.filter(tally__has_key="deleted", undone_by=None)
        erased = ChangedRow.objects.filter(
            change__in=deletions.values("pk"), model__in=_PARENTS, after__isnull=True
        )
        for gone in erased:
            if gone.before:
                self.rows[gone.model, gone.before["id"]] = gone.before
        stored = (survey.days.all(), survey.gear.all(), survey.strata.all(), Species.objects.all())
        for rows in (*stored, rows_of(survey, "lift")):
            for row in rows:
                self.rows[row._meta.model_name or "", row.pk] = fields_of(row)
        for user in User.objects.only("name", "username"):
            self.rows["user", user.pk] = {"name": str(user)}

    def line(self, row: ChangedRow) -> Line:
        if row.model == "choice":
            return self._choice(row.before, row.after)
        model = apps.get_model("surveys", row.model)
        fields = [f for f in model._meta.concrete_fields if f.attname not in _HIDDEN_FIELDS]
        values = row.before or row.after or {}
        name = self._name(row.model, values) or self._listed(fields, values)
        subject = name if row.model == "catch" else f"the {model_noun(model)} {name}"
        if row.before is None or row.after is None:
            return Line("Added" if row.before is None else "Deleted", subject, [])
        edits = [
            Edit(_label(field), self._value(field, row.before), self._value(field, row.after))
            for field in fields
            if row.before.get(field.attname) != row.after.get(field.attname)
        ]
        return Line("Changed", subject, edits)

    def _choice(self, before: Fields | None, after: Fields | None) -> Line:
        def text(row: Fields) -> str:
            species = self._of("species", row["species_id"])
            sentence = KINDS[row["kind"]](species=species, **row["value"]).text
            return f"“{sentence}”" + (f" Note: {row['note']}" if row["note"] else "")

        if before and after:
            return Line("Changed", "a choice", [Edit("Choice", text(before), text(after))])
        verb = "Added" if after else "Deleted"
        return Line(verb, f"the choice {text(before or after or {})}", [])

    def _of(self, model: str, pk: int | None) -> str:
        values = self.rows.get((model, pk or 0))
        return self._name(model, values) if values else ""

    def _name(self, model: str, row: Fields) -> str:
        unit = self.survey.length_unit
        match model:
            case "samplingday":
                return f"{row['date']}{' (' + row['period'] + ')' if row['period'] else ''}"
            case "gearlift":
                number = row["pass_number"] and f"pass {row['pass_number']}"
                parts = filter(None, [self._of("gear", row["gear_id"]), number])
                return f"{', '.join(parts)} on {self._of('samplingday', row['day_id'])}".strip()
            case "stratum":
                size = size_label([row["size"]], unit).lower()
                return f"{self._of('species', row['species_id'])} {size} {row['sex']}".strip()
            case "catch":
                kind = describe_catch(row, length_unit=unit, weight_unit=self.survey.weight_unit)
                where = self._of("gearlift", row["lift_id"]) or f"on {row['date']}"
                return f"{row['count']:,} {self._of('stratum', row['stratum_id'])}, {kind}, {where}"
            case "bycatch":
                return self._of("species", row["species_id"])
            case "membership":
                return self._of("user", row["user_id"])
        return str(row.get("name") or row.get("title") or row.get("code") or "")

    def _listed(self, fields: list["Field[Any, Any]"], row: Fields) -> str:
        given = [field for field in fields if row.get(field.attname) not in (None, "", [], {})]
        return f"({'; '.join(f'{_label(f).lower()}: {self._value(f, row)}' for f in given)})"

    def _value(self, field: "Field[Any, Any]", row: Fields) -> str:
        value = row.get(field.attname)
        if isinstance(field.related_model, type):
            return self._of(field.related_model._meta.model_name or "", value) or "none"
        return describe_value(dict(field.flatchoices).get(value, value) if field.choices else value)


def _label(field: "Field[Any, Any]") -> str:
    return "Size group" if field.name == "stratum" else str(field.verbose_name).capitalize()


def describe_changes(namer: RowNamer, changes: Sequence[Change]) -> list[ChangeDescription]:
    sizes = {c.pk: sum(sum(counts.values()) for counts in c.tally.values()) for c in changes}
    short = [pk for pk, size in sizes.items() if size <= MOST_SPELLED_OUT]
    lines: dict[int, list[Line]] = defaultdict(list)
    for row in ChangedRow.objects.filter(change__in=[0, *short]):
        lines[row.change_id].append(namer.line(row))
    return [
        ChangeDescription(
            c, sizes[c.pk], _tally(c), lines[c.pk], "survey" in c.tally.get("added", {})
        )
        for c in changes
    ]


def _tally(change: Change) -> str:
    sentences = []
    for verb, counts in sorted(change.tally.items()):
        *others, last = (
            f"{number:,} {model_noun(apps.get_model('surveys', model), number)}"
            for model, number in sorted(counts.items())
        )
        sentences.append(f"{verb.capitalize()} {', '.join(others)}{' and ' * bool(others)}{last}.")
    return " ".join(sentences)
