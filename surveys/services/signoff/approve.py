"""Approval: a biologist's signature on exactly what their page showed."""

from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils import timezone

from surveys import __version__
from surveys.models import Snapshot, Step, Survey, User
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report import Approval, report_json, survey_document
from surveys.services.report.advice import document_without_advice, json_without_advice
from surveys.services.report.stored import document_as_dict
from surveys.services.survey_data.load import load_survey
from surveys.services.sync.conflicts import waiting_count
from surveys.services.workflow import snapshots
from surveys.services.workflow.status import changing_status


def approve(*, user: User, survey: Survey, change_count: int, comment: str = "") -> Snapshot:
    """Approve the survey and return its new snapshot.

    `change_count` is the survey's, as it was when the biologist's page was loaded.
    """
    with changing_status(user=user, survey=survey, step=Step.APPROVED, comment=comment) as recorder:
        if waiting := waiting_count(survey):
            raise ValidationError(
                f"Nothing was approved, because {waiting:,} "
                f"{'entry from the field waits' if waiting == 1 else 'entries from the field wait'}"
                " for a decision. Decide first, since the figures may change.",
                code="entries_waiting",
            )
        if change_count != survey.change_count:
            raise ValidationError(
                "Nothing was approved, because the survey changed after your page was loaded. "
                "History shows how. Read the report as it is now, then approve it.",
                code="stale",
            )
        snapshot = _take_snapshot(user, survey, comment.strip())
        recorder.change.summary = f"Approved revision {snapshot.revision}"
    return snapshot


def _take_snapshot(user: User, survey: Survey, comment: str) -> Snapshot:
    now = timezone.now()
    signed = Approval(
        by=str(user),
        revision=survey.snapshots.count() + 1,
        at=timezone.localtime(now).isoformat(timespec="seconds"),
    )
    header = {
        "format": snapshots.FORMAT,
        "survey": str(survey.uuid),
        **vars(signed),
        "user": str(user.uuid),
        "comment": comment,
        "software_version": __version__,
    }
    data = load_survey(survey)
    report = estimate_survey(data)
    document = document_without_advice(survey_document(survey, user, report=report, snapshot=True))
    snapshot = Snapshot(
        survey=survey,
        revision=signed.revision,
        approved_by=user,
        approver=signed.by,
        approved_at=now,
        comment=comment,
        software_version=__version__,
        header_text=snapshots.compact_json(header),
        inputs_text=snapshots.compact_json(snapshots.snapshot_inputs(survey, data)),
        choices_text=snapshots.compact_json(snapshots.snapshot_choices(data)),
        report_text=snapshots.compact_json(json_without_advice(report_json(report))),
        document_text=snapshots.compact_json(document_as_dict(replace(document, approval=signed))),
    )
    snapshot.sha256 = snapshots.snapshot_sha256(snapshot)
    snapshot.save(force_insert=True)
    return snapshot
