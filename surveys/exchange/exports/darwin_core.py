"""A Darwin Core Archive: surveys and their lifts as events, with their fish and estimates."""

import json
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any, NamedTuple
from uuid import UUID, uuid5

from django.db.models import Max, Min

from surveys.exchange.exports.darwin_core_xml import DWC, LICENCES, eml_xml, meta_xml
from surveys.exchange.exports.stored_rows import (
    Facts,
    StoredCatch,
    catches_of,
    cell,
    lifts_of,
    strata_of,
    with_fish,
    write_csv,
)
from surveys.models import Fate, Sex, Species, Stratum, Survey
from surveys.services.report import current_report
from surveys.services.report.formatting import SIMULATED
from surveys.services.survey_data.formatting import effort_text, method_title
from surveys.services.survey_data.place_size import measures_of
from surveys.services.survey_data.size_groups import plain_number

Record = dict[str, Any]


class Part(NamedTuple):
    name: str
    row_type: str
    # The first is the event's id, which joins the files.
    terms: tuple[str, ...]
    records: Callable[[Survey], Iterator[Record]]


def write_archive(surveys: Sequence[Survey], file: IO[bytes], facts: Facts) -> list[str]:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("meta.xml", meta_xml([part[:3] for part in PARTS]))
        archive.writestr("eml.xml", eml_xml(surveys, facts))
        for part in PARTS:
            records = (record for survey in surveys for record in part.records(survey))
            rows = ([cell(record.get(term)) for term in part.terms] for record in records)
            with archive.open(part.name, "w", force_zip64=True) as member:
                write_csv(member, part.terms, rows)
    notes = [] if facts.publisher else ["eml.xml names no publisher, since none was given."]
    if facts.licence not in LICENCES:
        notes.append("eml.xml states no licence, since none was given. GBIF needs one.")
    if unplaced := sum(None in (s.place.latitude, s.place.longitude) for s in surveys):
        notes.append(f"Surveys whose place has no coordinates: {unplaced:,}.")
    unnamed = Species.objects.filter(strata__survey__in=surveys, scientific_name="").distinct()
    if names := ", ".join(species.name for species in unnamed):
        notes.append(f"The species list has no scientific name for {names}.")
    return notes


def _id(uuid: UUID, *of: object) -> str:
    """The same at every export. What has no row of its own takes its id from what it is of."""
    return (uuid5(uuid, " ".join(map(str, of))) if of else uuid).urn


def _joined(*parts: object) -> str:
    return "; ".join(str(part) for part in parts if part)


def _events(survey: Survey) -> Iterator[Record]:
    place, label = survey.place, SIMULATED if survey.simulated else ""
    shared = {
        "locationID": _id(place.uuid),
        "waterBody": survey.site_name,
        "locality": str(place),
        "habitat": measures_of(place).habitat,
        "decimalLatitude": place.latitude,
        "decimalLongitude": place.longitude,
        "samplingProtocol": f"{survey.get_design_display()} survey",
    }
    span = survey.days.aggregate(first=Min("date"), last=Max("date"))
    yield shared | {
        "eventID": _id(survey.uuid),
        "eventType": "survey",
        "fieldNumber": survey.name,
        "eventDate": "/".join(dict.fromkeys(str(date) for date in span.values() if date)),
        "eventRemarks": _joined(label, survey.notes),
    }
    shared["parentEventID"] = _id(survey.uuid)
    for lift in lifts_of(survey):
        unit = lift.gear.effort_unit if lift.gear else ""
        record = {
            "eventID": _id(lift.uuid),
            "eventType": "sample",
            "eventDate": lift.day.date,
            "locality": _joined(place, lift.place),
            "samplingEffort": effort_text(lift.effort, unit),
            "eventRemarks": _joined(label, lift.settings, lift.notes, lift.day.notes),
        }
        if lift.latitude is not None:
            record |= {"decimalLatitude": lift.latitude, "decimalLongitude": lift.longitude}
        if lift.gear:
            record["samplingProtocol"] = lift.gear.name
        if lift.effort and unit:
            record |= {"sampleSizeValue": lift.effort, "sampleSizeUnit": unit}
        yield shared | record
    losses = with_fish(survey).filter(fate=Fate.LOST).order_by("date")
    for date in losses.values_list("date", flat=True).distinct():
        yield shared | {
            "eventID": _id(survey.uuid, "loss", date),
            "eventType": "observation",
            "eventDate": date,
            "samplingProtocol": "Marked fish found dead or taken by an angler",
            "eventRemarks": label,
        }


def _fish(survey: Survey) -> Iterator[tuple[Record, StoredCatch, Stratum]]:
    """Each row's two ids, with the row and its stratum."""
    strata, events = strata_of(survey), {lift.pk: _id(lift.uuid) for lift in lifts_of(survey)}
    for fish in catches_of(survey):
        event = events[fish.lift_id] if fish.lift_id else _id(survey.uuid, "loss", fish.date)
        yield {"eventID": event, "occurrenceID": _id(fish.uuid)}, fish, strata[fish.stratum_id]


def _occurrence(survey: Survey, species: Species, number: int, notes: str = "") -> Record:
    return {
        "basisOfRecord": "HumanObservation",
        "occurrenceStatus": "present" if number else "absent",
        "kingdom": "Animalia",
        "scientificName": species.scientific_name,
        "vernacularName": species.name,
        "individualCount": number,
        "organismQuantity": number,
        "organismQuantityType": "individuals",
        "occurrenceRemarks": _joined(SIMULATED if survey.simulated else "", notes),
    }


def _occurrences(survey: Survey) -> Iterator[Record]:
    sought = {stratum.species_id: stratum.species for stratum in strata_of(survey).values()}
    sexes = dict(Sex.choices)
    for ids, fish, stratum in _fish(survey):
        species = stratum.species
        sought.pop(species.pk, None)
        handling = {"marks": fish.marks, "markGiven": fish.mark_given, "fate": fish.fate}
        yield {
            **ids,
            **_occurrence(survey, species, fish.number, fish.notes),
            "sex": sexes.get(stratum.sex),
            "organismID": fish.tag and _id(survey.place.uuid, species.uuid, fish.tag.casefold()),
            "organismName": fish.tag,
            "dynamicProperties": json.dumps({k: v for k, v in handling.items() if v}),
        }
    for species in sought.values() if sought and lifts_of(survey) else ():
        ids = {"eventID": _id(survey.uuid), "occurrenceID": _id(survey.uuid, species.uuid)}
        yield ids | _occurrence(survey, species, 0, "Sought and not caught")


def _measure(uuid: UUID, kind: str, value: object, unit: str = "") -> Record:
    return {
        "measurementID": _id(uuid, kind),
        "measurementType": kind,
        "measurementValue": value,
        "measurementUnit": unit,
    }


def _fish_measurements(survey: Survey) -> Iterator[Record]:
    group = f"size group, lower bound of {survey.size_width:g} {survey.length_unit}"
    for ids, fish, stratum in _fish(survey):
        if fish.length is not None:
            yield ids | _measure(fish.uuid, "length", fish.length, survey.length_unit)
        elif stratum.size is not None:
            yield ids | _measure(fish.uuid, group, stratum.size, survey.length_unit)
        if fish.weight is not None:
            yield ids | _measure(fish.uuid, "weight", fish.weight, survey.weight_unit)
        if fish.batch_weight is not None:
            yield ids | _measure(fish.uuid, "total weight", fish.batch_weight, survey.weight_unit)
        if fish.age is not None:
            yield ids | _measure(fish.uuid, "age", plain_number(fish.age), "years")
        if fish.sample:
            yield ids | _measure(fish.uuid, "sample number", fish.sample)


def _event_measurements(survey: Survey) -> Iterator[Record]:
    measures = measures_of(survey.place)
    facts: list[tuple[UUID, str, object, str]] = [
        (survey.uuid, "area of the water", measures.square_metres, "m2"),
        (survey.uuid, "length of the section", measures.metres, "m"),
    ]
    for lift in lifts_of(survey):
        day = lift.day
        facts += [
            (lift.uuid, "period", day.period or None, ""),
            (lift.uuid, "pass", lift.pass_number, ""),
            (lift.uuid, "local time of the set", lift.set_at, ""),
            (lift.uuid, "local time of the pull", lift.pulled_at, ""),
            (lift.uuid, "voltage", lift.volts, "V"),
            (lift.uuid, "conductivity", lift.conductivity, "µS/cm"),
            (lift.uuid, "water temperature", day.water_temperature, f"°{day.temperature_unit}"),
        ]
    for uuid, kind, value, unit in facts:
        if value is not None:
            yield {"eventID": _id(uuid)} | _measure(uuid, kind, value, unit)
    report, revision = current_report(survey)
    status = f"Approved, revision {revision}" if revision else "Draft: not approved"
    status = _joined(status, SIMULATED if survey.simulated else "")
    for species in report["species"]:
        results = [(f"total, {species['sizes_label']}", species["total"])]
        results += ((s["label"], s["estimates"].get(s["chosen"])) for s in species["strata"])
        for label, result in results:
            if result:
                remarks = [status, *(f["message"] for f in (*report["flags"], *result["flags"]))]
                yield from _estimate(survey, f"{species['species']}, {label}", result, remarks)


def _estimate(survey: Survey, of: str, result: Record, remarks: list[str]) -> Iterator[Record]:
    level = f"{result['level'] * 100:g}%"
    kinds = {
        "estimate": "population estimate",
        "se": "standard error",
        "lower": f"lower {level} limit",
        "upper": f"upper {level} limit",
        "minimum": "minimum population",
    }
    for key, kind in kinds.items():
        if result[key] is not None:
            yield _measure(survey.uuid, f"{kind}: {of}", result[key], "individuals") | {
                "eventID": _id(survey.uuid),
                "measurementMethod": f"{method_title(result['method'])} ({result['convention']})",
                "measurementRemarks": _joined(*remarks) if key == "estimate" else remarks[0],
            }


_EVENT = (
    *("eventID", "parentEventID", "eventType", "fieldNumber", "eventDate", "samplingProtocol"),
    *("sampleSizeValue", "sampleSizeUnit", "samplingEffort", "locationID", "waterBody", "locality"),
    *("habitat", "decimalLatitude", "decimalLongitude", "eventRemarks"),
)
_OCCURRENCE = (
    *("eventID", "occurrenceID", "basisOfRecord", "occurrenceStatus", "kingdom", "scientificName"),
    *("vernacularName", "individualCount", "organismQuantity", "organismQuantityType", "sex"),
    *("organismID", "organismName", "dynamicProperties", "occurrenceRemarks"),
)
_MEASURE = ("measurementID", "measurementType", "measurementValue", "measurementUnit")
PARTS = (
    Part("event.csv", f"{DWC}Event", _EVENT, _events),
    Part("occurrence.csv", f"{DWC}Occurrence", _OCCURRENCE, _occurrences),
    Part(
        "measurementorfact.csv",
        f"{DWC}MeasurementOrFact",
        ("eventID", *_MEASURE, "measurementMethod", "measurementRemarks"),
        _event_measurements,
    ),
    # Under an Event core, only this extension can say which fish a measurement is of.
    Part(
        "extendedmeasurementorfact.csv",
        "http://rs.iobis.org/obis/terms/ExtendedMeasurementOrFact",
        ("eventID", "occurrenceID", *_MEASURE),
        _fish_measurements,
    ),
)
