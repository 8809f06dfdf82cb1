"""A stream's habitats, and what the surveys of its sections found."""

import datetime as dt
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Min, Q, QuerySet
from django.http import Http404

from surveys.models import Change, Habitat, Stream, Survey, User
from surveys.services.access import Actor, Visitor, require_biologist, visible_surveys
from surveys.services.across_surveys.stream_catchability import catches_by_pass
from surveys.services.analysis.density.amounts import Amount
from surveys.services.analysis.estimate_survey import SurveyEstimates, report_as_dict
from surveys.services.history import recording
from surveys.services.report.drafts import from_drafts
from surveys.services.report.signed import signed_with_todays_names
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.place_size import Measures, measures_of
from surveys.services.survey_data.size_groups import size_label


@dataclass(frozen=True)
class SpeciesTotal:
    """One species in one survey."""

    total: Amount
    sizes: str = ""
    codes: frozenset[str] = frozenset()
    # Whether every stratum with fish has an estimate.
    complete: bool = True
    # The catch of each pass, if it is a removal whose passes all count.
    passes: tuple[int, ...] = ()


@dataclass(frozen=True)
class SectionSurvey:
    survey: Survey
    began: dt.date
    revision: int | None
    measures: Measures
    species: dict[str, SpeciesTotal]


def dated_surveys(stream: Stream, user: Visitor) -> list[tuple[dt.date, Survey]]:
    """The surveys that the visitor may see and that have been fished, by their first lift."""
    surveys = visible_surveys(user).filter(section__stream=stream, days__lifts__isnull=False)
    return [(survey.began, survey) for survey in surveys.annotate(began=Min("days__date"))]


def load_sections(surveys: list[tuple[dt.date, Survey]]) -> list[SectionSurvey]:
    approved = {
        pk: (revision, report.get("quantities", {}).get("place", {}), _species_totals(report))
        for pk, revision, report in signed_with_todays_names(survey for _, survey in surveys)
    }
    drafts = from_drafts([survey for _, survey in surveys if survey.pk not in approved], _draft)
    visits = []
    for began, survey in surveys:
        revision, signed, found = approved.get(survey.pk) or (None, {}, drafts[survey.pk])
        # The section as it was approved, with whatever was entered only later.
        given = {name: value for name, value in signed.items() if value not in (None, "")}
        measures = measures_of(survey.place)._replace(**given)
        visits.append(SectionSurvey(survey, began, revision, measures, found))
    return visits


def _draft(report: SurveyEstimates) -> dict[str, SpeciesTotal]:
    return _species_totals(report_as_dict(report))


def _species_totals(report: dict[str, Any]) -> dict[str, SpeciesTotal]:
    found = {}
    is_whole_removal = traits_of(report["design"]).has_passes and not report.get("left_out")
    for species in report["species"]:
        strata = species["strata"]
        results = [stratum["estimates"][stratum["chosen"]] for stratum in strata]
        sizes = [size for stratum in strata for size in stratum["sizes"] or [None]]
        entries = [entry for stratum in strata for entry in stratum["ledger"]]
        passes = catches_by_pass((entry["pass"], entry["unmarked"]) for entry in entries)
        found[species["species"]] = SpeciesTotal(
            Amount(*(species["total"][name] for name in Amount._fields)),
            size_label(sizes, report["length_unit"]),
            frozenset(flag["code"] for result in results for flag in result["flags"]),
            all(result["estimate"] is not None or not result["minimum"] for result in results),
            tuple(passes) if is_whole_removal else (),
        )
    return found


def find_stream(user: Visitor, uuid: UUID) -> Stream:
    """Return the stream, or raise Http404 if the visitor may see none of its surveys."""
    survey = visible_surveys(user).filter(section__stream__uuid=uuid).first()
    if survey is None or survey.section is None:
        raise Http404("No such stream.")
    return survey.section.stream


def may_edit_habitats(user: Visitor) -> bool:
    return isinstance(user, User) and user.is_biologist


def save_habitat(
    *, user: Actor, stream: Stream, name: str, extent: float, unit: str, uuid: UUID | None = None
) -> Habitat:
    """Add a habitat, or with `uuid` edit it."""
    require_biologist(user)
    habitat = Habitat(stream=stream, name=name.strip(), extent=extent, unit=unit)
    summary = f"Set {habitat} in {stream} to {extent:,.10g} {habitat.get_unit_display()}"
    with recording(user=user, summary=summary) as recorder:
        if uuid is None:
            return recorder.create(habitat)
        stored = stream.habitats.select_for_update().get(uuid=uuid)
        return recorder.update(stored, name=habitat.name, extent=extent, unit=unit)


def delete_habitat(*, user: Actor, habitat: Habitat) -> None:
    require_biologist(user)
    with recording(user=user, summary=f"Removed {habitat} from {habitat.stream}") as recorder:
        recorder.delete(habitat)


def habitat_changes(stream: Stream) -> QuerySet[Change]:
    ours = Q(rows__after__stream_id=stream.pk) | Q(rows__before__stream_id=stream.pk)
    return Change.objects.filter(ours, survey=None, rows__model="habitat").select_related("user")
