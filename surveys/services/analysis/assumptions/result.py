"""What a check finds, and how like findings become one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Outcome = Literal["warning", "note", "passed", "not_run"]
OUTCOMES: tuple[Outcome, ...] = ("warning", "note", "passed", "not_run")

# The chance that a sound survey fails any of its tests at all.
SIGNIFICANCE = 0.05
MOST_FINDINGS_LISTED = 3


class Topic(NamedTuple):
    code: str
    title: str
    # What a failure means, what to do about it, and what a pass means.
    trouble: str
    remedy: str
    fine: str = ""


class Finding(NamedTuple):
    topic: Topic
    severity: Outcome
    text: str = ""
    species: str | None = None
    stratum: str | None = None
    # With a p-value, the severity holds only if that is small among the survey's tests.
    p_value: float | None = None
    # What stands if it is not.
    otherwise: "Finding | None" = None

    @property
    def sentence(self) -> str:
        where = ", ".join(filter(None, (self.species, self.stratum)))
        return f"{where}: {self.text}" if where else self.text

    def as_dict(self) -> dict[str, Any]:
        names = ("species", "stratum", "text", "p_value")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Check:
    code: str
    title: str
    severity: Outcome
    # None where the check is about several, or about the whole survey.
    species: str | None
    stratum: str | None
    # Complete in itself, but tells only the first few findings.
    message: str
    # Empty for a check that passed or could not be run.
    remedy: str
    findings: tuple[Finding, ...]

    def as_dict(self) -> dict[str, Any]:
        names = ("code", "title", "severity", "species", "stratum", "message", "remedy")
        findings = [finding.as_dict() for finding in self.findings]
        return {name: getattr(self, name) for name in names} | {"findings": findings}


def group_findings(findings: Iterable[Finding]) -> list[Check]:
    """Return one check for each topic and outcome, the gravest first."""
    alike: dict[tuple[Topic, Outcome], list[Finding]] = {}
    for finding in _apply_holm_rule(list(findings)):
        alike.setdefault((finding.topic, finding.severity), []).append(finding)
    checks = [_check(topic, severity, found) for (topic, severity), found in alike.items()]
    return sorted(checks, key=lambda check: OUTCOMES.index(check.severity))


def _apply_holm_rule(findings: list[Finding]) -> Iterable[Finding]:
    """Holm's rule: the smallest of n p-values must beat 5%/n, the next 5%/(n − 1), and so on."""
    p_values = sorted(f.p_value for f in findings if f.p_value is not None)
    cut = next(
        (p for rank, p in enumerate(p_values) if p > SIGNIFICANCE / (len(p_values) - rank)), 1.0
    )
    for finding in findings:
        if finding.p_value is None or finding.p_value < cut:
            yield finding
        else:
            instead = finding.otherwise or finding._replace(severity="passed", text="")
            yield instead._replace(p_value=finding.p_value)


def _check(topic: Topic, severity: Outcome, findings: list[Finding]) -> Check:
    remedy = ""
    if severity == "passed":
        message = f"{topic.fine[:-1]}{_for_species(findings)}."
    elif severity == "not_run":
        reasons: dict[str, list[Finding]] = {}
        for finding in findings:
            reasons.setdefault(finding.text, []).append(finding)
        message = " ".join(f"{why[:-1]}{_for_species(some)}." for why, some in reasons.items())
    else:
        listed = [
            finding.sentence if finding.text else "" for finding in findings[:MOST_FINDINGS_LISTED]
        ]
        if len(findings) > len(listed):
            listed.append(f"Likewise {len(findings) - len(listed):,} more.")
        message, remedy = " ".join(filter(None, (topic.trouble, *listed))), topic.remedy
    species = _only({finding.species for finding in findings})
    stratum = _only({finding.stratum for finding in findings}) if species else None
    return Check(
        topic.code, topic.title, severity, species, stratum, message, remedy, tuple(findings)
    )


def _only(values: set[str | None]) -> str | None:
    return values.pop() if len(values) == 1 else None


def _for_species(findings: list[Finding]) -> str:
    names = list(dict.fromkeys(finding.species for finding in findings if finding.species))
    if len(names) > 4:
        return f" ({len(names)} species)"
    return f" ({', '.join(names)})" if names else ""
