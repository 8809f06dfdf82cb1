"""All that a reader may see of one lake or stream: its surveys, and each species' figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Q
from django.http import Http404

from surveys.models import Lake, Stream, Survey
from surveys.services.access import Visitor, visible_surveys
from surveys.services.across_surveys.catch_rate_ranks import Rank, RateKey, rank_catch_rates
from surveys.services.across_surveys.estimates_table import find_surveys
from surveys.services.analysis.estimate_survey import SurveyEstimates, total_with_warnings
from surveys.services.analysis.stock.species_stock import SurveyStock
from surveys.services.report.build import labelled_report
from surveys.services.report.drafts import from_drafts
from surveys.services.report.signed import signed_with_todays_names
from surveys.services.setup.places import surveys_of
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.size_groups import size_label

Figures = dict[str, Any]


class Estimate(NamedTuple):
    """A species' total in one survey. A `revision` of None marks a draft."""

    survey: Any
    revision: int | None
    species: str
    estimate: float | None
    lower: float | None
    upper: float | None
    minimum: float
    level: float
    convention: str
    sizes: str
    warnings: list[str]


class Rate(NamedTuple):
    """A species' catch per effort with one gear in one survey."""

    survey: Any
    revision: int | None
    species: str
    gear: str | None
    unit: str | None
    mean: float
    lower: float | None
    upper: float | None
    level: float
    lifts: int
    rank: Rank | None


@dataclass(frozen=True)
class WaterRecord:
    water: Lake | Stream
    # The earliest first, as `find_surveys` gives them.
    surveys: list[Any]
    estimates: list[Estimate]
    rates: list[Rate]
    # Simulated figures never stand in a real water's record.
    omits_simulated: bool

    @property
    def species(self) -> list[str]:
        """Those that the most surveys estimate come first."""
        counts = Counter(row.species for row in self.estimates if row.estimate is not None)
        names = {row.species for row in self.estimates} | {row.species for row in self.rates}
        return sorted(names, key=lambda name: (-counts[name], name.casefold()))


def find_visible_water(user: Visitor, uuid: UUID) -> Lake | Stream:
    """By its own id or a section's. Raises Http404 if the visitor may see none of its surveys."""
    named = Q(lake__uuid=uuid) | Q(section__uuid=uuid) | Q(section__stream__uuid=uuid)
    survey = visible_surveys(user).filter(named).first()
    if survey is None:
        raise Http404("No such lake or stream.")
    return survey.water


def load_water_record(water: Lake | Stream, user: Visitor) -> WaterRecord:
    found: Any = find_surveys(user).filter(surveys_of(water))
    surveys = sorted(found, key=lambda s: (s.first_date is None, s.first_date, s.name, s.pk))
    fished = [survey for survey in surveys if survey.first_date]
    counted = [survey for survey in fished if not survey.simulated] or fished
    signed = {
        pk: (number, _figures(report)) for pk, number, report in signed_with_todays_names(counted)
    }
    # A revision that an earlier release approved has no catch rates, and its rows still give them.
    unsigned = [s for s in counted if s.pk not in signed or not _has_rates(signed[s.pk][1])]
    drafts, ranks = from_drafts(unsigned, _draft), rank_catch_rates(counted, user)
    estimates: list[Estimate] = []
    rates: list[Rate] = []
    for survey in counted:
        revision, figures = signed.get(survey.pk) or (None, drafts[survey.pk])
        if traits_of(survey.design).gives_estimate:
            estimates += (Estimate(survey, revision, e["species"], **e["total"]) for e in figures)
        if survey.pk in drafts:
            revision, figures = None, drafts[survey.pk]
        rates += _rates(survey, revision, figures, ranks[survey.pk])
    return WaterRecord(water, surveys, estimates, rates, len(counted) < len(fished))


def _has_rates(figures: list[Figures]) -> bool:
    return all(each["rates"] is not None for each in figures)


def _draft(report: SurveyEstimates) -> list[Figures]:
    figures, stock = labelled_report(report), SurveyStock(report)
    for species, entry in zip(report.species, figures["species"], strict=True):
        entry["stock"] = {"catch_per_effort": [r.as_dict() for r in stock.of(species).catch_rates]}
    return _figures(figures)


def _figures(report: Figures) -> list[Figures]:
    """The little that is kept of a report's JSON, which is all that a snapshot has to give."""
    found = []
    for species in report["species"]:
        total = total_with_warnings(species)
        sizes = [size for stratum in species["strata"] for size in stratum["sizes"] or [None]]
        flags = [*report["flags"], *total["flags"]]
        kept = {name: total[name] for name in ("estimate", "lower", "upper", "minimum", "level")}
        kept["convention"] = report["convention"]
        kept["sizes"] = size_label(sizes, report["length_unit"])
        kept["warnings"] = [flag["message"] for flag in flags if flag["severity"] != "note"]
        rates = species.get("stock", {}).get("catch_per_effort")
        found.append({"species": species["species"], "total": kept, "rates": rates})
    return found


def _rates(
    survey: Survey, revision: int | None, figures: list[Figures], ranks: dict[RateKey, Rank]
) -> Iterator[Rate]:
    for each in figures:
        for rate in each["rates"]:
            kept = {
                name: rate[name] for name in ("gear", "unit", "mean", "lower", "upper", "lifts")
            }
            rank = ranks.get(RateKey.of(each["species"], rate["gear"], rate["unit"]))
            level = each["total"]["level"]
            yield Rate(survey, revision, each["species"], **kept, level=level, rank=rank)
