"""The report of a stored survey: from its snapshot if it is approved, or else worked out."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from surveys.models import Snapshot, Status, Survey, User
from surveys.services.access import Visitor, visible_surveys
from surveys.services.analysis.estimate_survey import (
    SurveyEstimates,
    estimate_survey,
)
from surveys.services.calculator.saved import saved_calculations
from surveys.services.report.advice import document_without_advice
from surveys.services.report.blocks import Approval, Document
from surveys.services.report.build import build_document, report_json
from surveys.services.report.drafts import from_drafts
from surveys.services.report.sections.catches import has_estimates
from surveys.services.report.sections.years import (
    SurveyOutline,
    outline_draft,
    survey_ids_in,
    without_hidden_surveys,
)
from surveys.services.report.signed import signed_with_todays_names
from surveys.services.report.stored import document_from_dict
from surveys.services.setup.agency import agency_settings
from surveys.services.survey_data.load import load_survey
from surveys.services.workflow.snapshots import snapshot_file
from surveys.services.workflow.status import current_snapshot


def current_document(
    survey: Survey, user: Visitor, *, species: str | None = None, brief: bool = False
) -> Document:
    """Return the approved report, or else the draft, whose options are `build_document`'s."""
    snapshot = current_snapshot(survey)
    if snapshot is None:
        return survey_document(survey, user, species=species, brief=brief)
    return snapshot_document(snapshot, user, species=species)


def current_report(survey: Survey) -> tuple[dict[str, Any], int | None]:
    """Return the report's JSON and its revision, which is None for a draft."""
    if snapshot := current_snapshot(survey):
        return snapshot.report, snapshot.revision
    return report_json(estimate_survey(load_survey(survey))), None


def snapshot_document(snapshot: Snapshot, user: Visitor, *, species: str | None = None) -> Document:
    document = document_from_dict(snapshot.document)
    document = document if species is None else document.only(species)
    document = without_hidden_surveys(document, _hidden_surveys(document, user))
    signed = Approval(snapshot.approver, snapshot.revision, snapshot.approved_at.isoformat())
    # An earlier release stored its advice with the rest.
    return replace(document_without_advice(document), approval=signed)


def _hidden_surveys(document: Document, user: Visitor) -> set[str]:
    """Return the ids of the surveys whose figures it holds, and that this reader may not see."""
    if isinstance(user, User) and user.is_administrator:
        # Not even one that has since been removed, or nobody could have the report as signed.
        return set()
    named = survey_ids_in(document)
    visible = visible_surveys(user).filter(uuid__in=named).values_list("uuid", flat=True)
    return named - {str(uuid) for uuid in visible}


def whole_snapshot_file(snapshot: Snapshot, user: Visitor) -> bytes:
    if _hidden_surveys(document_from_dict(snapshot.document), user):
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
    brief: bool = False,
) -> Document:
    """Worked out afresh. Pass `snapshot=True` for one that is to be stored at approval, and
    `report` if it is built already. The approval is stamped on when a snapshot is read."""
    report = report or estimate_survey(load_survey(survey))
    others = list(_surveys_at_place(survey, user, settled=snapshot))
    return build_document(
        report,
        species=species,
        calculations=saved_calculations(survey),
        other_surveys=_outline_surveys(others, rates=not has_estimates(report)),
        agency=agency_settings().name,
        brief=brief,
    )


def _surveys_at_place(survey: Survey, user: Visitor | None, *, settled: bool) -> QuerySet[Survey]:
    surveys = Survey.objects.all() if user is None else visible_surveys(user)
    if settled:
        surveys = surveys.filter(Q(published=True) | Q(status=Status.APPROVED))
    # Simulated figures never stand in a real water's record.
    alike = surveys.filter(lake=survey.lake, section=survey.section, simulated=survey.simulated)
    return alike.exclude(pk=survey.pk)


def _outline_surveys(surveys: list[Survey], *, rates: bool) -> list[SurveyOutline]:
    uuids = {survey.pk: str(survey.uuid) for survey in surveys}
    outlines = {
        pk: SurveyOutline(report, uuids[pk], f"Revision {revision}")
        for pk, revision, report in signed_with_todays_names(surveys)
    }
    drafts = [survey for survey in surveys if survey.pk not in outlines]
    outlines |= from_drafts(drafts, lambda report: outline_draft(report, rates=rates))
    return list(outlines.values())
