"""The schemas of the replies that services build as plain data."""

from collections.abc import Iterable
from typing import Any

from surveys.models import ChoiceKind, Convention, Design, LengthUnit, Status, WeightUnit
from surveys.services.analysis.assumptions.result import OUTCOMES

Schema = dict[str, Any]
TEXT: Schema = {"type": "string"}
NUMBER: Schema = {"type": "number"}
WHOLE: Schema = {"type": "integer"}
YES_NO: Schema = {"type": "boolean"}
ID, DATE, TIME = (TEXT | {"format": name} for name in ("uuid", "date", "date-time"))


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def null(schema: Schema, about: str = "") -> Schema:
    return schema | {"nullable": True} | ({"description": about} if about else {})


def many(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def by_name(value: Schema) -> Schema:
    return {"type": "object", "additionalProperties": value}


def one_of(values: Iterable[str]) -> Schema:
    return TEXT | {"enum": list(values)}


def record(optional: Schema | None = None, /, **required: Schema) -> Schema:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def each(schema: Schema, names: str) -> Schema:
    return dict.fromkeys(names.split(), schema)


def page(item: Schema) -> Schema:
    return record(**each(null(TEXT | {"format": "uri"}), "next previous"), results=many(item))


_RESULT, _FLAGS = ref("Result"), many(ref("Flag"))
_SURVEY = {"id": ID, "status": one_of(Status.values)}
_NAMES = {"site": TEXT, "section": null(TEXT), "survey": TEXT}
_SETTINGS = {
    "simulated": YES_NO,
    "design": one_of(Design.values),
    "convention": one_of(Convention.values),
    "length_unit": one_of(LengthUnit.values),
    "size_width": NUMBER,
}
_OCCASION = {"date": DATE, "pass": null(WHOLE)}
_LEDGER = _OCCASION | each(WHOLE, "marked unmarked recaptured")
_GROUP = {"size": null(NUMBER), "sex": null(TEXT), "label": TEXT}
_LIMITS = each(null(NUMBER), "estimate se lower upper")
_HEADLINES = each(TEXT, "headline precision_headline")
_DRAFT = null(WHOLE, "The approved revision that the figures come from; null for a draft.")
_REVISION = {
    "revision": WHOLE,
    "approved_at": TIME,
    **each(TEXT, "approver comment software_version sha256"),
}
_WAIT = null(
    record(**each(null(WHOLE), "low likely high"), horizon=WHOLE),
    "Further days or passes: the 10th, 50th and 90th percentile, each null if past the horizon.",
)
_REPORT = {
    **_NAMES,
    **_SETTINGS,
    "level": NUMBER,
    "flags": _FLAGS,
    "choices": many(ref("Choice")),
    "left_out": many(record(**_OCCASION, gear=null(TEXT), reason=TEXT)),
    "species": many(
        record(
            species=TEXT,
            sizes_label=TEXT,
            strata=many(ref("Stratum")),
            total=_RESULT,
            above=many(record(size=NUMBER, total=_RESULT)),
        )
    ),
    "checks": many(ref("Check")),
    "quantities": ref("Quantities"),
}

COMPONENTS: dict[str, Schema] = {
    "Error": record(error=record(code=TEXT, message=TEXT, fields=by_name(many(TEXT)))),
    "Added": record(created=WHOLE, existing=WHOLE, ids=many(ID)),
    "Report": record(**_SURVEY, revision=_DRAFT, latest_revision=null(WHOLE), **_REPORT),
    "SignedReport": record(**_REPORT),
    "Stratum": record(
        sizes=many(NUMBER),
        sex=null(TEXT),
        **each(TEXT, "label chosen reason"),
        ledger=many(record(**_LEDGER)),
        overruled=null(TEXT, "The method that the biologist's choice replaced."),
        pooling=one_of(["automatic", "biologist"]),
        apportioned=many(record(size=NUMBER, caught=WHOLE, share=NUMBER, result=_RESULT)),
        estimates=by_name(_RESULT),
    ),
    "Choice": record(
        each(TEXT, "method sex label gear target recapture marking rule reported")
        | each(null(NUMBER), "smallest largest size")
        | each(many(NUMBER), "cuts sizes"),
        kind=one_of(ChoiceKind.values),
        species=null(TEXT),
        **each(TEXT, "text note"),
        followed=YES_NO,
    ),
    "Check": record(
        **each(TEXT, "code title message remedy"),
        severity=one_of(OUTCOMES),
        **each(null(TEXT), "species stratum"),
        findings=many(
            record(**each(null(TEXT), "species stratum"), text=TEXT, p_value=null(NUMBER))
        ),
    ),
    "Quantity": record(code=TEXT, unit=TEXT, **_LIMITS, minimum=NUMBER),
    "Quantities": record(
        place=record(
            **each(null(NUMBER), "square_metres metres"), metric=null(YES_NO), habitat=TEXT
        ),
        level=NUMBER,
        weight_unit=one_of(WeightUnit.values),
        species=many(
            record(
                **each(TEXT, "species sizes_label"),
                **each(many(ref("Quantity")), "density biomass"),
                mean_weights=many(record(stratum=TEXT, mean=NUMBER, weighed=WHOLE, source=TEXT)),
                curve=null(
                    record(**each(NUMBER, "a b b_se correction shortest longest"), fish=WHOLE)
                ),
                flags=_FLAGS,
            )
        ),
        flags=_FLAGS,
    ),
    "Sheet": record(
        **_SURVEY,
        species=many(
            record(
                species=TEXT,
                marking=YES_NO,
                **each(many(TEXT), "mark_columns conflicts"),
                groups=many(ref("SheetGroup")),
                tables=many(record(headings=many(TEXT), rows=many(ref("SheetRow")))),
            )
        ),
    ),
    "SheetGroup": record(
        **_GROUP,
        **each(WHOLE, "at_large lost"),
        ledger=many(
            record(
                **_LEDGER,
                period=null(TEXT),
                by_marks=by_name(WHOLE),
                **each(WHOLE, "unmarked_dead recaptured_dead newly_marked"),
            )
        ),
    ),
    "SheetRow": record(
        **each(TEXT, "kind when what"), cells=many(many(TEXT)), notes=many(TEXT), lift=null(ID)
    ),
    "Progress": record(
        **_SURVEY,
        recapture_target=WHOLE,
        precision=NUMBER,
        **_HEADLINES,
        basis=TEXT,
        species=many(
            record(species=TEXT, total=_RESULT, **_HEADLINES, groups=many(ref("GroupProgress")))
        ),
    ),
    "GroupProgress": record(
        **_GROUP,
        **each(WHOLE, "marked recaptures"),
        met=YES_NO,
        stratum=TEXT,
        forecast=record(
            target=_WAIT,
            precision=_WAIT,
            next_catch=null(record(**each(WHOLE, "low likely high")), "Of a removal's next pass."),
            best_gear=null(TEXT),
            text=many(TEXT),
        ),
    ),
    "Revision": record(**_REVISION),
    "Snapshot": record(**_SURVEY, **_REVISION, report=ref("SignedReport")),
    "SnapshotFile": record(
        approval=record(
            **each(WHOLE, "format revision"),
            **each(ID, "survey user"),
            **each(TEXT, "by comment software_version"),
            at=TIME,
        ),
        report=ref("SignedReport"),
        **each(
            {"type": "object", "description": "As archived, in the approval's `format`."},
            "choices document inputs",
        ),
    ),
    "Estimate": record(
        **each(ID, "survey_id place_id"),
        **_NAMES,
        year=null(WHOLE),
        **each(null(DATE), "first_date last_date"),
        status=one_of(Status.values),
        revision=_DRAFT,
        updated_at=TIME,
        **_SETTINGS,
        species=TEXT,
        row=one_of(["stratum", "total"]) | {"description": "A total sums its species' strata."},
        stratum=TEXT,
        sizes=many(NUMBER),
        sex=null(TEXT),
        method=TEXT,
        **_LIMITS,
        level=NUMBER,
        interval=null(TEXT),
        minimum=NUMBER,
        **each(many(TEXT), "flags messages"),
    ),
}
