"""The report as one document, from which the page, the PDF and the workbook are all drawn."""

from surveys.services.report.blocks import Approval, Document
from surveys.services.report.build import build_document, report_json
from surveys.services.report.load import (
    current_document,
    current_report,
    snapshot_document,
    survey_document,
)

__all__ = [
    "Approval",
    "Document",
    "build_document",
    "current_document",
    "current_report",
    "report_json",
    "snapshot_document",
    "survey_document",
]
