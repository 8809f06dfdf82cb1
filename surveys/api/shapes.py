"""The schemas of the replies that services build as plain data."""

from collections.abc import Iterable
from typing import Any

from surveys.models import ChoiceKind, Convention, Design, LengthUnit, Status, WeightUnit
from surveys.services.analysis.assumptions.result import OUTCOMES
from surveys.services.progress.verdict.rule import State

Schema = dict[str, Any]
TEXT: Schema = {"type": "string"}
NUMBER: Schema = {"type": "number"}
WHOLE: Schema = {"type": "integer"}
YES_NO: Schema = {"type": "boolean"}
ID, DATE, TIME = (TEXT | {"format": name} for name in ("uuid", "date", "date-time"))


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def nullable(schema: Schema, about: str = "") -> Schema:
    return schema | {"nullable": True} | ({"description": about} if about else {})


def array_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def map_of(value: Schema) -> Schema:
    return {"type": "object", "additionalProperties": value}


def one_of(values: Iterable[str]) -> Schema:
    return TEXT | {"enum": list(values)}


def record(optional: Schema | None = None, /, **required: Schema) -> Schema:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def fields(schema: Schema, names: str) -> Schema:
    return dict.fromkeys(names.split(), schema)


def page(item: Schema) -> Schema:
    return record(
        **fields(nullable(TEXT | {"format": "uri"}), "next previous"), results=array_of(item)
    )


_RESULT, _FLAGS = ref("Result"), array_of(ref("Flag"))
_SURVEY = {"id": ID, "status": one_of(Status.values)}
_NAMES = {"site": TEXT, "section": nullable(TEXT), "survey": TEXT}
_SETTINGS = {
    "simulated": YES_NO,
    "design": one_of(Design.values),
    "convention": one_of(Convention.values),
    "length_unit": one_of(LengthUnit.values),
    "size_width": NUMBER,
}
_OCCASION = {"date": DATE, "pass": nullable(WHOLE)}
_LEDGER = _OCCASION | fields(WHOLE, "marked unmarked recaptured")
_GROUP = {"size": nullable(NUMBER), "sex": nullable(TEXT), "label": TEXT}
_LIMITS = fields(nullable(NUMBER), "estimate se lower upper")
_VERDICT = record(state=one_of(state.value for state in State), **fields(TEXT, "words reason"))
_HEADLINES = fields(TEXT, "headline precision_headline") | {"verdict": _VERDICT}
_DRAFT = nullable(WHOLE, "The approved revision that the figures come from; null for a draft.")
_REVISION = {
    "revision": WHOLE,
    "approved_at": TIME,
    **fields(TEXT, "approver comment software_version sha256"),
}
_WAIT = nullable(
    record(**fields(nullable(WHOLE), "low likely high"), horizon=WHOLE),
    "Further days or passes: the 10th, 50th and 90th percentile, each null if past the horizon.",
)
_REPORT = {
    **_NAMES,
    **_SETTINGS,
    "level": NUMBER,
    "flags": _FLAGS,
    "choices": array_of(ref("Choice")),
    "left_out": array_of(record(**_OCCASION, gear=nullable(TEXT), reason=TEXT)),
    "species": array_of(
        record(
            # A revision that an earlier release approved lacks these.
            {
                "stock": ref("Stock"),
                "by_size": array_of(record(size=NUMBER, result=_RESULT)),
                "modern_total": nullable(
                    {"type": "object", "allOf": [_RESULT]}, "Where the convention is manual."
                ),
                "tag_models": nullable(
                    record(
                        **fields(WHOLE, "occasions fish died"),
                        estimates=map_of(_RESULT),
                        aic_above_best=map_of(NUMBER),
                    ),
                    "For a closed census whose fish are all known by tag. None is chosen.",
                ),
            },
            species=TEXT,
            sizes_label=TEXT,
            strata=array_of(ref("Stratum")),
            total=_RESULT,
            above=array_of(record(size=NUMBER, total=_RESULT)),
        )
    ),
    "checks": array_of(ref("Check")),
    "quantities": ref("Quantities"),
}
_LATER_KEYS = {
    **fields(TEXT | {"description": "Only where the water has one."}, "county agency_id"),
    "bycatch": array_of(record(species=TEXT, **fields(WHOLE, "caught dead"))),
    "caution": nullable(TEXT, "What the limits cannot allow for."),
    **fields(TEXT, "discussion recommendations"),
}
_FIGURE = ref("Figure")
_MAYBE_FIGURE = nullable({"type": "object", "allOf": [_FIGURE]})
_PSD = {
    "stock_fish": NUMBER,
    **fields(_MAYBE_FIGURE, "quality preferred memorable trophy"),
    "incremental": map_of(_FIGURE),
}
_MEAN = {"mean": NUMBER, **fields(nullable(NUMBER), "se lower upper")}
_OF_SURVEY = {"survey_id": ID, "section": nullable(TEXT), "survey": TEXT, "simulated": YES_NO}
_IN_TREND = _OF_SURVEY | {"first_date": DATE, "revision": _DRAFT, "species": TEXT, "level": NUMBER}
_RANK = {
    "rank": nullable(WHOLE, "1 is the highest; null where the other surveys are too few."),
    "others": nullable(WHOLE, "The other surveys of that species, gear and unit of effort."),
    "tied": nullable(WHOLE, "Those of the others that have the same rate."),
}

COMPONENTS: dict[str, Schema] = {
    "Error": record(error=record(code=TEXT, message=TEXT, fields=map_of(array_of(TEXT)))),
    "Added": record(created=WHOLE, existing=WHOLE, ids=array_of(ID)),
    "Report": record(
        _LATER_KEYS, **_SURVEY, revision=_DRAFT, latest_revision=nullable(WHOLE), **_REPORT
    ),
    "SignedReport": record(_LATER_KEYS, **_REPORT),
    "Stratum": record(
        sizes=array_of(NUMBER),
        sex=nullable(TEXT),
        **fields(TEXT, "label chosen reason"),
        ledger=array_of(record(**_LEDGER)),
        overruled=nullable(TEXT, "The method that the biologist's choice replaced."),
        pooling=one_of(["automatic", "biologist"]),
        apportioned=array_of(record(size=NUMBER, caught=WHOLE, share=NUMBER, result=_RESULT)),
        estimates=map_of(_RESULT),
    ),
    "Choice": record(
        fields(TEXT, "method sex label gear target recapture marking rule reported")
        | fields(nullable(NUMBER), "smallest largest size")
        | fields(array_of(NUMBER), "cuts sizes"),
        kind=one_of(ChoiceKind.values),
        species=nullable(TEXT),
        **fields(TEXT, "text note"),
        followed=YES_NO,
    ),
    "Check": record(
        **fields(TEXT, "code title message remedy"),
        severity=one_of(OUTCOMES),
        **fields(nullable(TEXT), "species stratum"),
        findings=array_of(
            record(**fields(nullable(TEXT), "species stratum"), text=TEXT, p_value=nullable(NUMBER))
        ),
    ),
    "Figure": record(estimate=NUMBER, **fields(nullable(NUMBER), "se lower upper")),
    "Stock": record(
        psd=nullable(
            record(**_PSD, lengths=map_of(NUMBER), source=TEXT), "Of the catch, in percent."
        ),
        population_psd=nullable(record(**_PSD)),
        relative_weight=nullable(
            record(
                **_MEAN,
                fish=WHOLE,
                by_category=map_of(record(**_MEAN, fish=WHOLE)),
                standard=record(
                    **fields(NUMBER, "intercept slope shortest"), **fields(TEXT, "units source")
                ),
            )
        ),
        catch_per_effort=array_of(
            record(
                **fields(nullable(TEXT), "gear unit"),
                **_MEAN,
                **fields(WHOLE, "lifts catch"),
                effort=NUMBER,
            )
        ),
        ages=array_of(
            record(
                **fields(WHOLE, "age aged"),
                **fields(NUMBER, "proportion proportion_se proportion_lower proportion_upper"),
                **fields(
                    nullable(NUMBER),
                    "mean_length mean_length_se mean_length_lower mean_length_upper",
                ),
                abundance=nullable({"type": "object", "allOf": [_RESULT]}),
            )
        ),
        age_length_key=array_of(
            record(size=NUMBER, fish=NUMBER, aged=array_of(record(age=WHOLE, fish=WHOLE)))
        ),
        mortality=nullable(
            record(
                ages_used=array_of(WHOLE),
                catch=array_of(NUMBER),
                **fields(_FIGURE, "z annual"),
                chapman_robson=record(
                    **fields(NUMBER, "survival survival_se"),
                    **fields(_FIGURE, "original hoenig smith"),
                ),
                **fields(_MAYBE_FIGURE, "catch_curve weighted_catch_curve"),
            )
        ),
        growth=nullable(
            record(**fields(_FIGURE, "l_infinity k t0"), residual_sd=NUMBER, fish=WHOLE)
        ),
        flags=_FLAGS,
    ),
    "Quantity": record(code=TEXT, unit=TEXT, **_LIMITS, minimum=NUMBER),
    "Quantities": record(
        place=record(
            **fields(nullable(NUMBER), "square_metres metres"),
            metric=nullable(YES_NO),
            habitat=TEXT,
        ),
        level=NUMBER,
        weight_unit=one_of(WeightUnit.values),
        species=array_of(
            record(
                **fields(TEXT, "species sizes_label"),
                **fields(array_of(ref("Quantity")), "density biomass"),
                mean_weights=array_of(
                    record(stratum=TEXT, mean=NUMBER, weighed=WHOLE, source=TEXT)
                ),
                curve=nullable(
                    record(**fields(NUMBER, "a b b_se correction shortest longest"), fish=WHOLE)
                ),
                flags=_FLAGS,
            )
        ),
        flags=_FLAGS,
    ),
    "Sheet": record(
        **_SURVEY,
        species=array_of(
            record(
                species=TEXT,
                marking=YES_NO,
                **fields(array_of(TEXT), "mark_columns conflicts"),
                groups=array_of(ref("SheetGroup")),
                tables=array_of(record(headings=array_of(TEXT), rows=array_of(ref("SheetRow")))),
            )
        ),
    ),
    "SheetGroup": record(
        **_GROUP,
        **fields(WHOLE, "at_large lost"),
        ledger=array_of(
            record(
                **_LEDGER,
                period=nullable(TEXT),
                by_marks=map_of(WHOLE),
                **fields(WHOLE, "unmarked_dead recaptured_dead newly_marked"),
            )
        ),
    ),
    "SheetRow": record(
        **fields(TEXT, "kind when what"),
        cells=array_of(array_of(TEXT)),
        notes=array_of(TEXT),
        lift=nullable(ID),
    ),
    "Progress": record(
        **_SURVEY,
        recapture_target=WHOLE,
        precision=NUMBER,
        **_HEADLINES,
        basis=TEXT,
        species=array_of(
            record(species=TEXT, total=_RESULT, **_HEADLINES, groups=array_of(ref("GroupProgress")))
        ),
        bycatch=array_of(record(species=TEXT, caught=WHOLE)),
    ),
    "GroupProgress": record(
        **_GROUP,
        **fields(WHOLE, "marked recaptures"),
        met=YES_NO,
        stratum=TEXT,
        forecast=record(
            target=_WAIT,
            precision=_WAIT,
            next_catch=nullable(
                record(**fields(WHOLE, "low likely high")), "Of a removal's next pass."
            ),
            best_gear=nullable(TEXT),
            text=array_of(TEXT),
        ),
    ),
    "Revision": record(**_REVISION),
    "Snapshot": record(**_SURVEY, **_REVISION, report=ref("SignedReport")),
    "SnapshotFile": record(
        approval=record(
            **fields(WHOLE, "format revision"),
            **fields(ID, "survey user"),
            **fields(TEXT, "by comment software_version"),
            at=TIME,
        ),
        report=ref("SignedReport"),
        **fields(
            {"type": "object", "description": "As archived, in the approval's `format`."},
            "choices document inputs",
        ),
    ),
    "Ranks": record(
        id=ID,
        ranks=array_of(record(species=TEXT, gear=TEXT, unit=nullable(TEXT), mean=NUMBER, **_RANK)),
    ),
    "Water": record(
        id=ID,
        kind=one_of(["lake", "stream"]),
        **fields(TEXT, "name county agency_id"),
        surveys=array_of(
            record(
                **_OF_SURVEY,
                **fields(nullable(DATE), "first_date last_date"),
                design=one_of(Design.values),
                status=one_of(Status.values),
            )
        ),
        estimates=array_of(
            record(
                **_IN_TREND,
                **fields(nullable(NUMBER), "estimate lower upper"),
                minimum=NUMBER,
                convention=one_of(Convention.values),
                sizes=TEXT,
                warnings=array_of(TEXT),
            )
        ),
        catch_rates=array_of(
            record(
                **_IN_TREND,
                **fields(nullable(TEXT), "gear unit"),
                mean=NUMBER,
                **fields(nullable(NUMBER), "lower upper"),
                lifts=WHOLE,
                **_RANK,
            )
        ),
        changes=array_of(record(species=TEXT, section=nullable(TEXT), message=TEXT)),
    ),
    "Estimate": record(
        **fields(ID, "survey_id place_id"),
        **_NAMES,
        year=nullable(WHOLE),
        **fields(nullable(DATE), "first_date last_date"),
        status=one_of(Status.values),
        revision=_DRAFT,
        updated_at=TIME,
        **_SETTINGS,
        species=TEXT,
        row=one_of(["stratum", "total"]) | {"description": "A total sums its species' strata."},
        stratum=TEXT,
        sizes=array_of(NUMBER),
        sex=nullable(TEXT),
        method=TEXT,
        **_LIMITS,
        level=NUMBER,
        interval=nullable(TEXT),
        minimum=NUMBER,
        **fields(array_of(TEXT), "flags messages"),
        **fields(TEXT, "county agency_id"),
    ),
}
