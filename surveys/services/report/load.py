"""The report of a stored survey: from its snapshot if it is approved, or else worked out."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from surveys.models import Snapshot, Status, Survey
from surveys.services.access import Visitor, visible_surveys
from surveys.services.analysis.estimate_survey import (
    SurveyEstimates,
    estimate_survey,
    report_outline,
)
from surveys.services.calculator.saved import saved_calculations
from surveys.services.report.blocks import Approval, Document
from surveys.services.report.build import build_document, report_json
from surveys.services.report.drafts import from_drafts
from surveys.services.report.sections.years import (
    THIS_SURVEY,
    YearTotal,
    survey_ids_in,
    without_hidden_surveys,
    year_totals,
)
from surveys.services.survey_data.load import load_survey
from surveys.services.workflow.snapshots import snapshot_file
from surveys.services.workflow.status import current_snapshot, signed_reports


def current_document(survey: Survey, user: Visitor, *, species: str | None = None) -> Document:
    """Return the approved report, or else the draft. `species` is as for `build_document`."""
    snapshot = current_snapshot(survey)
    if snapshot is None:
        return survey_document(survey, user, species=species)
    return snapshot_document(snapshot, user, species=species)


def current_report(survey: Survey) -> tuple[dict[str, Any], int | None]:
    """Return the report's JSON and its revision, which is None for a draft."""
    if snapshot := current_snapshot(survey):
        return snapshot.report, snapshot.revision
    return report_json(estimate_survey(load_survey(survey))), None


def snapshot_document(snapshot: Snapshot, user: Visitor, *, species: str | None = None) -> Document:
    document = Document.from_dict(snapshot.document)
    document = document if species is None else document.only(species)
    named = visible_surveys(user).filter(uuid__in=survey_ids_in(document.sections))
    visible = {str(uuid) for uuid in named.values_list("uuid", flat=True)}
    return replace(
        document,
        sections=[without_hidden_surveys(section, visible) for section in document.sections],
        approval=Approval(snapshot.approver, snapshot.revision, snapshot.approved_at.isoformat()),
    )


def names_hidden_surveys(snapshot: Snapshot, user: Visitor) -> bool:
    """Whether its years hold the totals of a survey that this reader may not see."""
    stored = Document.from_dict(snapshot.document)
    return snapshot_document(snapshot, user).sections != stored.sections


def whole_snapshot_file(snapshot: Snapshot, user: Visitor) -> bytes:
    if names_hidden_surveys(snapshot, user):
        raise PermissionDenied(
            "This file also holds the totals of a survey that you may not see, and cannot be "
            "cut without changing its SHA-256. An administrator can download it."
        )
    return snapshot_file(snapshot)


def survey_document(
    survey: Survey,
    user: Visitor | None,
    *,
    report: SurveyEstimates | None = None,
    snapshot: bool = False,
    species: str | None = None,
) -> Document:
    """Worked out afresh. Pass `snapshot=True` for one that is to be stored at approval, and
    `report` if it is built already. The approval is stamped on when a snapshot is read."""
    report = report or estimate_survey(load_survey(survey))
    years = _totals_of(list(_surveys_at_place(survey, user, settled=snapshot)))
    if years:
        years.append(_own_totals(report, THIS_SURVEY))
    calculations = saved_calculations(survey)
    return build_document(report, species=species, calculations=calculations, years=years)


def _surveys_at_place(survey: Survey, user: Visitor | None, *, settled: bool) -> QuerySet[Survey]:
    surveys = Survey.objects.all() if user is None else visible_surveys(user)
    if settled:
        surveys = surveys.filter(Q(published=True) | Q(status=Status.APPROVED))
    # Simulated figures never stand in a real water's record.
    alike = surveys.filter(lake=survey.lake, section=survey.section, simulated=survey.simulated)
    return alike.exclude(pk=survey.pk)


def _totals_of(surveys: list[Survey]) -> list[dict[str, YearTotal]]:
    uuids = {survey.pk: str(survey.uuid) for survey in surveys}
    totals = {
        pk: year_totals(report, uuid=uuids[pk], status=f"Revision {revision}")
        for pk, revision, report in signed_reports(surveys)
    }
    totals |= from_drafts([survey for survey in surveys if survey.pk not in totals], _own_totals)
    return [totals[pk] for pk in uuids]


def _own_totals(report: SurveyEstimates, status: str = "Draft") -> dict[str, YearTotal]:
    return year_totals(report_outline(report), uuid=str(report.data.uuid), status=status)
