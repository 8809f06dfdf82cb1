"""Program CAPTURE's models and Huggins', for a closed census whose fish are all known by tag."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import estimators
from estimators import Result
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.tags import TagHistory
from surveys.services.survey_data.types import Lift

_BY_HISTORY = ("m0", "mt", "mb", "chao", "jackknife", "sample_coverage")
# Huggins' likelihood is conditional on capture, so its AIC does not compare with theirs.
_COMPARED_BY_AIC = ("m0", "mt", "mb")


@dataclass(frozen=True)
class TagModels:
    """One species. The results are shown beside its estimate, and none is chosen."""

    occasions: int
    fish: int
    # Fish that died before the last occasion. They are in no fit, and are added to each result.
    died: int
    results: dict[str, Result]

    @property
    def aic_above_best(self) -> dict[str, float]:
        details = {name: self.results[name].details for name in _COMPARED_BY_AIC}
        scores = {name: each["aic"] for name, each in details.items() if "aic" in each}
        return {name: score - min(scores.values()) for name, score in scores.items()}

    def as_dict(self) -> dict[str, Any]:
        return {
            "occasions": self.occasions,
            "fish": self.fish,
            "died": self.died,
            "estimates": {name: result.as_dict() for name, result in self.results.items()},
            "aic_above_best": self.aic_above_best,
        }


def fit_tag_models(
    report: SurveyEstimates, species: Collection[str] | None = None
) -> dict[str, TagModels]:
    """Return the models of those species, or of all, that have recaptures and no untagged fish."""
    if not report.tagging.histories or not report.data.traits.assumes_mixing:
        return {}
    places = {lift: i for i, each in enumerate(report.census.occasions) for lift in each.lifts}
    untagged = {
        f.group.species for f in report.source.fish if not f.tag and f.number and f.lift in places
    }
    by_species: dict[str, list[TagHistory]] = defaultdict(list)
    for history in report.tagging.histories:
        name = history.sightings[0].fish.group.species
        if name not in untagged and (species is None or name in species):
            by_species[name].append(history)
    found = {name: _fit_species(report, fish, places) for name, fish in by_species.items()}
    return {name: models for name, models in found.items() if models}


def _fit_species(
    report: SurveyEstimates, tagged: list[TagHistory], places: dict[Lift, int]
) -> TagModels | None:
    occasions, data = report.census.occasions, report.data
    rows: Counter[tuple[str, float | None]] = Counter()
    died = 0
    for history in tagged:
        seen = {places[s.fish.lift] for s in history.sightings if s.fish.lift in places}
        if not history.alive and history.sightings[-1].fish.date < occasions[-1].date:
            died += 1
        elif seen:
            digits = "".join("01"[index in seen] for index in range(len(occasions)))
            rows[digits, _length_of(history, data.size_width)] += 1
    histories: Counter[str] = Counter()
    for (digits, _), fish in rows.items():
        histories[digits] += fish
    if all(digits.count("1") == 1 for digits in histories):
        return None
    settings: dict[str, Any] = {"convention": data.convention, "level": data.level}
    inputs = {"histories": list(histories), "frequencies": list(histories.values())}
    try:
        results = {name: estimators.calculate(name, **inputs, **settings) for name in _BY_HISTORY}
    except estimators.InvalidInput:  # More occasions than the models take.
        return None
    # Refused if a fish has no size, or if there are more rows than the model takes.
    with suppress(estimators.InvalidInput):
        results["huggins"] = _fit_huggins(rows, settings)
    results = {name: _add_dead(result, died) for name, result in results.items()}
    return TagModels(len(occasions), rows.total() + died, died, results)


def _length_of(history: TagHistory, size_width: float) -> float | None:
    """The first length measured, or else the middle of its size group. Rounding merges rows."""
    for sighting in history.sightings:
        if sighting.fish.length:
            return float(f"{sighting.fish.length:.3g}")
    size = history.group.size
    return None if size is None else size + size_width / 2


def _fit_huggins(rows: Counter[tuple[str, float | None]], settings: dict[str, Any]) -> Result:
    """The line or the parabola, whichever has the lower AIC."""
    histories, lengths = zip(*rows, strict=True)
    inputs: dict[str, Any] = {
        "histories": histories,
        "lengths": lengths,
        "frequencies": list(rows.values()),
    }
    fits = (
        estimators.huggins(**inputs, curve=curve, **settings) for curve in ("linear", "quadratic")
    )
    best = min(fits, key=lambda fit: fit.details.get("aic", math.inf))
    return replace(best, details={k: v for k, v in best.details.items() if k != "by_length"})


def _add_dead(result: Result, died: int) -> Result:
    figures = {name: getattr(result, name) for name in ("estimate", "lower", "upper", "minimum")}
    return replace(result, **{name: n + died for name, n in figures.items() if n is not None})
