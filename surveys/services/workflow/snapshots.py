"""What a snapshot holds. It is plain JSON that needs no other row, and is kept for ever."""

import datetime as dt
import hashlib
import json
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple
from uuid import UUID

from surveys.models import Snapshot, Survey
from surveys.services.calculator.saved import saved_calculations
from surveys.services.history import fields_of
from surveys.services.survey_data.choices import KIND_OF
from surveys.services.survey_data.stored_fields import CATCH_FIELDS, catch_values
from surveys.services.survey_data.types import SETTINGS, SurveyData

FORMAT = 1
CHOSEN_SETTINGS = ("design", "convention", "level", "recapture_target", "split_by_sex")
CATCH_COLUMNS = ["lift", "date", "species", "size", "sex", *CATCH_FIELDS]


class SnapshotContents(NamedTuple):
    """The parts that two revisions are compared by. A `Snapshot` has them too."""

    inputs: Any
    choices: Any
    report: Any


def as_json_value(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: as_json_value(getattr(value, field.name)) for field in fields(value)}
    if hasattr(value, "_asdict"):
        return {name: as_json_value(item) for name, item in value._asdict().items()}
    if isinstance(value, list | tuple):
        return [as_json_value(item) for item in value]
    return str(value) if isinstance(value, dt.date | UUID) else value


def snapshot_inputs(survey: Survey, data: SurveyData) -> dict[str, Any]:
    """Return the survey's rows as JSON values.

    A lift names its day, and a catch its lift, by its place in the list, from 0.
    """
    days = {day: index for index, day in enumerate(data.days)}
    lifts = {lift: index for index, lift in enumerate(data.lifts)}
    place = fields_of(survey.place)
    return {
        "place": {"site": data.site, "section": data.section, **data.water_marks}
        | {
            name: place[name]
            for name in place
            if name not in ("id", "version", "name", "stream_id", "county", "agency_id")
        },
        "settings": {name: getattr(data, name) for name in SETTINGS if name not in CHOSEN_SETTINGS},
        "marks": as_json_value(data.marks),
        "strata": as_json_value(data.groups),
        "bycatch": sorted(data.bycatch),
        "days": as_json_value(data.days),
        "lifts": [as_json_value(lift) | {"day": days[lift.day]} for lift in data.lifts],
        "catches": {
            "columns": CATCH_COLUMNS,
            "rows": [
                [lifts[f.lift] if f.lift else None, f.date.isoformat(), *f.group, *catch_values(f)]
                for f in data.fish
            ],
        },
        "calculations": [
            vars(saved) | {"uuid": str(saved.uuid), "result": saved.result.as_dict()}
            for saved in saved_calculations(survey)
        ],
    }


def snapshot_choices(data: SurveyData) -> dict[str, Any]:
    return {
        "settings": {name: getattr(data, name) for name in CHOSEN_SETTINGS},
        "decisions": [
            {"kind": KIND_OF[type(decision)], "text": decision.text, **as_json_value(decision)}
            for decision in data.choices.decisions
        ],
    }


def compact_json(part: Any) -> str:
    return json.dumps(part, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def snapshot_file(snapshot: Snapshot) -> bytes:
    """The bytes that `sha256` is taken of. No release may change how they are put together."""
    return (
        f'{{"approval":{snapshot.header_text},\n"choices":{snapshot.choices_text},\n'
        f'"report":{snapshot.report_text},\n"document":{snapshot.document_text},\n'
        f'"inputs":{snapshot.inputs_text}}}\n'
    ).encode()


def snapshot_sha256(snapshot: Snapshot) -> str:
    return hashlib.sha256(snapshot_file(snapshot)).hexdigest()
