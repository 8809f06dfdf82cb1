"""An import's plans as plain values, which the preview page and `--dry-run` both show."""

from collections.abc import Callable, Sequence
from typing import Any

from surveys.exchange.catch_file.base.problems import quoted
from surveys.exchange.catch_file.split_surveys import UNNAMED_SITE
from surveys.exchange.importing.match_water import find_place_of
from surveys.exchange.importing.plan import Plan, listed_name
from surveys.exchange.importing.run import shown_refusals
from surveys.exchange.reports.text import summary_rows
from surveys.exchange.reports.understood import count_fish, describe_survey
from surveys.services.analysis.estimate_survey import SurveyEstimates, estimate_survey
from surveys.services.survey_data.formatting import estimate_text


def summarise(
    plans: Sequence[Plan], progress: Callable[[int, int], None] | None = None
) -> dict[str, Any]:
    surveys = []
    for done, plan in enumerate(plans):
        if progress:
            progress(done, len(plans))
        surveys.append(_survey(plan))
    return {
        "surveys": surveys,
        "new_species": new_species(plans),
        "new_places": new_places(plans),
        "unnamed": any(plan.offered.site == UNNAMED_SITE for plan in plans),
        "refused": any(plan.refusals for plan in plans),
        "adds": any(plan.adds for plan in plans),
    }


def new_species(plans: Sequence[Plan]) -> list[str]:
    names = {group.species for plan in plans for group in plan.added.groups}
    return sorted(name for name in names if not listed_name(name))


def new_places(plans: Sequence[Plan]) -> list[str]:
    new = (plan.offered for plan in plans if not plan.survey and not plan.refusals)
    places = {(data.site_label, data.section): data for data in new}
    sections: dict[str, list[str]] = {}
    for (site, section), data in places.items():
        if not find_place_of(data):
            sections.setdefault(site, []).extend([section] if section else [])
    return [
        f"{site} (section{'s' * (len(names) > 1)} {', '.join(map(quoted, names))})"
        if names
        else site
        for site, names in sections.items()
    ]


def _survey(plan: Plan) -> dict[str, Any]:
    action = "New" if not plan.survey else "Add to it" if plan.adds else "Stored already"
    report = None if plan.refusals else estimate_survey(plan.outcome)
    return {
        **describe_survey(report.census if report else count_fish(plan.offered)),
        "title": plan.title,
        "action": "Refused" if plan.refusals else action,
        "exists": bool(plan.stored and report),
        "days": len(plan.added.days),
        "lifts": len(plan.added.lifts),
        "fish": plan.fish_added,
        "skipped": plan.lifts_skipped,
        "refusals": shown_refusals(plan),
        "warnings": plan.warnings,
        "estimates": _estimates(report) if report else [],
    }


def _estimates(report: SurveyEstimates) -> list[dict[str, Any]]:
    return [
        {
            "species": row.species,
            "text": estimate_text(row.total) + (f" in {row.occasion}" if row.occasion else ""),
            "doubtful": bool(row.warnings),
        }
        for row in summary_rows([report])
        if row.total
    ]
