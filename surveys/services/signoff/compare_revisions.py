"""What differs between two revisions, or between one and the survey as it is now."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from surveys.models import Snapshot, Survey
from surveys.services.analysis.density import format_amount
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.entry.fields import with_defaults
from surveys.services.report import report_json
from surveys.services.survey_data.formatting import method_title, whole
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.size_groups import size_label
from surveys.services.survey_data.types import WRITTEN_PARTS
from surveys.services.undo.describe import describe_catch, describe_value
from surveys.services.workflow.snapshots import (
    CATCH_COLUMNS,
    SnapshotContents,
    snapshot_choices,
    snapshot_inputs,
)

MOST_LISTED = 300
ABSENT = "–"
_KIND_COLUMNS = [name for name in CATCH_COLUMNS if name != "count"]
# Things by their names, as they are shown.
Named = dict[str, str]


class Difference(NamedTuple):
    what: str
    before: str
    after: str


@dataclass(frozen=True)
class DifferenceTable:
    title: str
    # The first of the `number` that differ.
    rows: list[Difference]
    number: int


def current_contents(survey: Survey) -> SnapshotContents:
    data = load_survey(survey)
    return SnapshotContents(
        snapshot_inputs(survey, data), snapshot_choices(data), report_json(estimate_survey(data))
    )


def compare_revisions(
    old: SnapshotContents | Snapshot, new: SnapshotContents | Snapshot
) -> dict[str, DifferenceTable]:
    """Return what differs in the figures, text, catches, choices and setup, by their titles."""
    rows = {
        "Figures": _differences(_figures(old), _figures(new)),
        "Discussion and recommendations": _differences(_written(old), _written(new)),
        "Catches": _catches(old.inputs, new.inputs),
        "Choices": _differences(_choices(old.choices), _choices(new.choices)),
        "Days, lifts and setup": _differences(dict(_setup(old.inputs)), dict(_setup(new.inputs))),
    }
    return {
        title: DifferenceTable(title, found[:MOST_LISTED], len(found))
        for title, found in rows.items()
    }


def _differences(old: Named, new: Named) -> list[Difference]:
    rows = (Difference(name, old.get(name, ABSENT), new.get(name, ABSENT)) for name in old | new)
    return [row for row in rows if row.before != row.after]


def _estimate(result: dict[str, Any], shown: Callable[[float], str] = whole) -> str:
    estimate, lower, upper = (result[name] for name in ("estimate", "lower", "upper"))
    if estimate is None:
        least = result.get("minimum")
        return f"No estimate; at least {shown(least)}" if least else "No estimate"
    if lower is None:
        return shown(estimate)
    return (
        f"{shown(estimate)} ({shown(lower)} {'or more' if upper is None else 'to ' + shown(upper)})"
    )


def _figures(contents: SnapshotContents | Snapshot) -> Named:
    figures, unit = {}, contents.report["length_unit"]
    for species in contents.report["species"]:
        name = species["species"]
        figures[f"{name}, total"] = _estimate(species["total"])
        for stratum in species["strata"]:
            label = _joined(name, size_label(stratum["sizes"], unit), stratum["sex"])
            result = stratum["estimates"][stratum["chosen"]]
            figures[label] = f"{_estimate(result)}, {method_title(stratum['chosen'])}"
        for above in species["above"]:
            figures[f"{name}, {above['size']:g} {unit} and over"] = _estimate(above["total"])
    for species in contents.report["quantities"]["species"]:
        for amount in (*species["density"], *species["biomass"]):
            name = f"{species['species']}, {amount['unit']}"
            figures[name] = _estimate(amount, format_amount)
    for saved in contents.inputs["calculations"]:
        figures[_joined(f"“{saved['title']}”", saved["species"])] = _estimate(saved["result"])
    return figures


def _written(contents: SnapshotContents | Snapshot) -> Named:
    """A revision of an earlier release has no such text."""
    return {
        name.capitalize(): text for name in WRITTEN_PARTS if (text := contents.report.get(name))
    }


def _choices(choices: dict[str, Any]) -> Named:
    named = dict(_fields("", choices["settings"]))
    for decision in choices["decisions"]:
        kind = decision["kind"].replace("_", " ").capitalize()
        about = decision.get("label") or decision.get("sex") or decision.get("size")
        name = _joined(kind, decision["species"], describe_value(about) if about else "")
        # Two lifts that are left out may read alike.
        while name in named:
            name += " (another)"
        named[name] = decision["text"] + (f" Note: {decision['note']}" if decision["note"] else "")
    return named


def _joined(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))


def _fields(subject: str, values: dict[str, Any], *skipped: str) -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if name not in skipped and value not in (None, ""):
            label = name.replace("_", " ")
            yield f"{subject}: {label}" if subject else label.capitalize(), describe_value(value)


def _lift_names(inputs: dict[str, Any]) -> list[str]:
    names, seen = [], Counter[str]()
    for lift in inputs["lifts"]:
        number = lift["pass_number"] and f"pass {lift['pass_number']}"
        name = _joined(inputs["days"][lift["day"]]["date"], lift["gear"], number)
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} (lift {seen[name]})")
    return names


def _setup(inputs: dict[str, Any]) -> Iterator[tuple[str, str]]:
    def summary(values: dict[str, Any], *skipped: str) -> str:
        given = _fields("", values, "uuid", *skipped)
        return "; ".join(f"{name}: {text}" for name, text in given) or "Entered"

    yield from _fields("Place", inputs["place"])
    yield from _fields("Survey", inputs["settings"])
    for species in inputs.get("bycatch", ()):
        yield species, "Bycatch"
    for mark in inputs["marks"]:
        yield f"Mark {mark['code']}", summary(mark, "code")
    for day in inputs["days"]:
        unused = ["temperature_unit"] if day["water_temperature"] is None else []
        yield _joined(f"Day {day['date']}", day["period"]), summary(day, "date", "period", *unused)
    for name, lift in zip(_lift_names(inputs), inputs["lifts"], strict=True):
        yield f"Lift {name}", summary(lift, "day", "gear", "pass_number")


def _catches(old: dict[str, Any], new: dict[str, Any]) -> list[Difference]:
    """Numbers of like fish, so that retyping or splitting a row is no difference."""
    before, after = _fish_by_kind(old), _fish_by_kind(new)
    lifts = {
        lift["uuid"]: name
        for inputs in (old, new)
        for lift, name in zip(inputs["lifts"], _lift_names(inputs), strict=True)
    }
    units = {name: new["settings"][name] for name in ("length_unit", "weight_unit")}
    rows = []
    for kind in before | after:
        if before.get(kind, 0) != after.get(kind, 0):
            row = dict(zip(_KIND_COLUMNS, kind, strict=True))
            size = size_label([row["size"]], units["length_unit"]).lower()
            fish = _joined(
                row["species"], size, row["sex"], describe_catch(row, **units), row["notes"]
            )
            what = f"{lifts.get(row['lift'], row['date'])}: {fish}"
            rows.append(Difference(what, whole(before.get(kind, 0)), whole(after.get(kind, 0))))
    return sorted(rows)


def _fish_by_kind(inputs: dict[str, Any]) -> Counter[tuple[Any, ...]]:
    """A column that an earlier release did not have is taken as empty."""
    uuids, blank = [lift["uuid"] for lift in inputs["lifts"]], with_defaults("catch", {})
    kind_of = itemgetter(*_KIND_COLUMNS)
    counts: Counter[tuple[Any, ...]] = Counter()
    for values in inputs["catches"]["rows"]:
        row = blank | dict(zip(inputs["catches"]["columns"], values, strict=True))
        # A caught fish goes by its lift, so a corrected date is one difference and not hundreds.
        if row["lift"] is not None:
            row["lift"], row["date"] = uuids[row["lift"]], None
        counts[kind_of(row)] += row["count"]
    return counts
