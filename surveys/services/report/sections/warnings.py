"""Every flag and check of a report, each said once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from estimators import Flag
from surveys.services.analysis.assumptions import Check, Finding
from surveys.services.analysis.assumptions.result import MOST_FINDINGS_LISTED
from surveys.services.analysis.density import Quantities
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.species_warnings import OF_SUMS
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.report.blocks import Cell, Column, Notice, Table

_GRAVEST_FIRST = ("invalid", "warning", "note")
_OUTCOMES = {"warning": "△ Warning", "note": "Note", "passed": "✓ Passed", "not_run": "Not run"}


def flag_notice(flag: Flag, about: str = "") -> Notice:
    return Notice(flag.code, flag.severity, flag.message, about)


def notices_by_species(
    report: SurveyEstimates, checks: list[Check], quantities: Quantities
) -> dict[str, list[Notice]]:
    """Return the notices by species, with those of the whole survey under ""."""
    found = {"": [flag_notice(flag) for flag in report.flags]}
    found |= {species.name: list(_estimate_notices(species)) for species in report.species}
    if not report.data.traits.gives_estimate:
        # No estimate was sought, so the lack of one is no problem.
        found = {name: [n for n in each if n.code not in OF_SUMS] for name, each in found.items()}
    for check in checks:
        for name, each in _check_notices(check):
            found[name].append(each)
    found[""] += map(flag_notice, quantities.flags)
    for species in quantities.species:
        found[species.name] += (flag_notice(flag, "density and biomass") for flag in species.flags)
    return {name: _merged(notices) for name, notices in found.items()}


def serious_notices(notices: Iterable[Notice]) -> list[Notice]:
    """Return those that undermine a figure: one of each kind, naming the strata that share it."""
    by_kind: dict[tuple[str, str], list[Notice]] = {}
    for each in notices:
        if each.severity != "note":
            # Without a stratum to tell them apart, two of one code say different things.
            by_kind.setdefault((each.code, "" if each.about else each.message), []).append(each)
    brief = []
    for first, *rest in by_kind.values():
        others = "; ".join(dict.fromkeys(n.about for n in rest if n.about != first.about))
        brief.append(
            replace(first, about=f"{first.about} (likewise {others})") if others else first
        )
    return brief


def checks_table(checks: list[Check]) -> Table:
    columns = [
        Column("check", "Check", "prose"),
        Column("outcome", "Outcome", "text"),
        Column("finding", "Finding", "prose"),
    ]
    rows: list[list[Cell]] = []
    for check in checks:
        finding = check.message
        if check.severity in _GRAVEST_FIRST:
            names = dict.fromkeys(f.species or "the whole survey" for f in check.findings)
            finding = f"See the warnings and notes for {', '.join(names)}."
        rows.append([check.title, _OUTCOMES[check.severity], finding])
    return Table("checks", "Outcome of each check", columns, rows)


def _check_notices(check: Check) -> Iterator[tuple[str, Notice]]:
    """A check covers the survey; each species is told its own part of it."""
    by_species: dict[str, list[Finding]] = {}
    for finding in check.findings if check.severity in _GRAVEST_FIRST else ():
        by_species.setdefault(finding.species or "", []).append(finding)
    for name, findings in by_species.items():
        first, rest = findings[:MOST_FINDINGS_LISTED], findings[MOST_FINDINGS_LISTED:]
        message = f"{findings[0].topic.trouble} {_findings_text(first)}".strip()
        if rest:
            strata = "; ".join(dict.fromkeys(f.stratum for f in rest if f.stratum))
            message += f" Likewise {strata or f'{len(rest)} more'}."
        yield name, Notice(check.code, check.severity, message, remedy=check.remedy)
        # As a note, the rest stays out of the summary.
        if more := _findings_text(rest):
            yield name, Notice(check.code, "note", f"{check.title}, continued. {more}")


def _findings_text(findings: list[Finding]) -> str:
    sentences = (finding._replace(species=None).sentence for finding in findings if finding.text)
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)


def _estimate_notices(species: SpeciesEstimates) -> Iterator[Notice]:
    several = len(species.strata) > 1
    own = {flag for stratum in species.strata for flag in stratum.result.flags}
    for flag in species.total.flags:
        # A total of one stratum would only repeat that it has no estimate.
        if flag not in own and (several or flag.code not in OF_SUMS):
            yield flag_notice(flag, "total" if several else "")
    for stratum in species.strata:
        yield from (flag_notice(f, stratum.label if several else "") for f in stratum.result.flags)
        shares = (flag for share in stratum.shares for flag in share.result.flags)
        yield from (flag_notice(flag, f"{stratum.label} apportioned") for flag in shares)
    said = {flag.code for stratum in species.strata for flag in stratum.result.flags}
    for above in species.above:
        yield from (flag_notice(f, above.label) for f in above.result.flags if f.code not in said)


def _merged(notices: list[Notice]) -> list[Notice]:
    abouts: dict[Notice, list[str]] = {}
    for each in sorted(notices, key=lambda each: _GRAVEST_FIRST.index(each.severity)):
        abouts.setdefault(replace(each, about=""), []).append(each.about)
    return [
        replace(each, about="; ".join(dict.fromkeys(filter(None, about))))
        for each, about in abouts.items()
    ]
