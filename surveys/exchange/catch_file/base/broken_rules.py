"""A broken rule of entry, as a fault or a remark on a file's line."""

from surveys.exchange.catch_file.base.problems import Findings
from surveys.services.entry.rules import Path, RuleFault


def report_broken_rule(findings: Findings, fault: RuleFault, line: int, value: object = "") -> None:
    """An export's faults are those of a stored survey, which must be able to come back."""
    column = fault.field.replace("pass_number", "pass")
    if fault.correction and (Path.IMPORT in fault.corrected_on or findings.exported):
        findings.note(fault.correction)
    elif fault.can_be_stored:
        findings.fault_unless_exported(fault.message, line, column, value)
    else:
        findings.fault(fault.message, line, column, value)
