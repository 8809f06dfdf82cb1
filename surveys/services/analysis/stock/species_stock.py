"""Each species' figures of the stock, worked out when they are first asked for."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from estimators import Flag
from estimators.checks import Options
from estimators.stock.growth import GrowthCurve
from estimators.text import plural
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.stock import condition, size_structure, vital_rates
from surveys.services.analysis.stock.ages import AgeClass, SpeciesAges, aged_fish
from surveys.services.analysis.stock.catch_rates import (
    CatchRate,
    estimate_catch_rates,
    lifts_for_rates,
)
from surveys.services.analysis.stock.population import SizedPopulation
from surveys.services.analysis.stock.sample import StockSample
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.survey_data.standards import Standard, choose_standard
from surveys.services.survey_data.starter_species import starter_standards
from surveys.services.survey_data.types import Fish

FEW_STOCK_FISH = 20


class SurveyStock:
    def __init__(self, report: SurveyEstimates) -> None:
        self.report = report
        self._species: dict[str, SpeciesStock] = {}

    def of(self, species: SpeciesEstimates) -> "SpeciesStock":
        if species.name not in self._species:
            self._species[species.name] = SpeciesStock(
                self.report, species, self._rows[species.name]
            )
        return self._species[species.name]

    @cached_property
    def _rows(self) -> dict[str, list[Fish]]:
        rows: dict[str, list[Fish]] = defaultdict(list)
        left_out = self.report.left_out
        for row in self.report.source.fish:
            if row.lift and row.number and row.lift not in left_out:
                rows[row.group.species].append(row)
        return rows


class SpeciesStock:
    """A figure that the data do not bear is None or empty, and the flags of its part say why."""

    def __init__(
        self, report: SurveyEstimates, species: SpeciesEstimates, rows: list[Fish]
    ) -> None:
        self.report, self.species, self._rows = report, species, rows
        self.data, self.level = report.source, report.source.level

    @cached_property
    def standard(self) -> Standard:
        data, name = self.data, self.species.name
        return choose_standard(
            data.standards[name] if name in data.standards else starter_standards(name),
            is_stream=bool(data.section),
            length_unit=data.length_unit,
            weight_unit=data.weight_unit,
        )

    @cached_property
    def sample(self) -> StockSample:
        return StockSample(self.report, self.species.name, self._rows)

    @cached_property
    def population(self) -> SizedPopulation | None:
        if not self.data.traits.gives_estimate:
            return None
        return SizedPopulation(self.species, by_size=self.report.estimator.by_size)

    @cached_property
    def psd(self) -> size_structure.Psd | None:
        if "stock" not in self.standard.lengths:
            return None
        return size_structure.psd_of_catch(self.sample, self.standard.lengths, self.level)

    @cached_property
    def population_psd(self) -> size_structure.Psd | None:
        if not self.psd or not self.population or self._unusable_stock:
            return None
        return size_structure.psd_of_population(
            self.sample, self.population, self.standard.lengths, self.psd, self.level
        )

    @cached_property
    def _unusable_stock(self) -> list[str]:
        sample, start = self.sample, self.standard.lengths["stock"]
        stock = {size: sample.share_from(size, start) for size in sample.numbers}
        return self.population.unusable_strata(stock) if self.population else []

    @cached_property
    def condition(self) -> condition.Condition | None:
        """None unless the species has a standard weight."""
        if not (weight := self.standard.weight):
            return None
        fish = condition.weighed_fish(self.sample)
        return condition.estimate_condition(fish, weight, self.standard.lengths, self.level)

    @cached_property
    def catch_rates(self) -> list[CatchRate]:
        return estimate_catch_rates(lifts_for_rates(self.report), self._rows, self.level)

    @cached_property
    def ages(self) -> SpeciesAges | None:
        aged, options = aged_fish(self.sample), Options(self.data.convention, self.level, None)
        return SpeciesAges(self.sample, aged, options) if aged else None

    @cached_property
    def age_classes(self) -> list[AgeClass]:
        if not self.ages:
            return []
        if self._spans_years or not self.population:
            return self.ages.describe_classes(None, None)
        return self.ages.describe_classes(self.population, self.species.total)

    @property
    def _spans_years(self) -> bool:
        dates = [lift.day.date for lift in self.data.lifts if lift not in self.report.left_out]
        return (max(dates) - min(dates)).days > LONGEST_CLOSED_SURVEY_DAYS

    @cached_property
    def _mortality(self) -> vital_rates.Mortality | str | None:
        return vital_rates.estimate_mortality(self.ages, self.level) if self.ages else None

    @cached_property
    def _growth(self) -> GrowthCurve | str | None:
        return vital_rates.estimate_growth(self.ages, self.level) if self.ages else None

    @property
    def mortality(self) -> vital_rates.Mortality | None:
        return None if isinstance(self._mortality, str) else self._mortality

    @property
    def growth(self) -> GrowthCurve | None:
        return None if isinstance(self._growth, str) else self._growth

    def size_flags(self) -> Iterator[Flag]:
        sample, lengths, unit = self.sample, self.standard.lengths, self.data.length_unit
        if not sample.numbers:
            return
        if self.standard.is_for_lakes and self.data.traits.has_passes:
            yield _note(
                "lake_standard", "The standards for lakes were used, as no stream section is named."
            )
        if "stock" not in lengths:
            system = "inches" if unit == "in" else "millimetres"
            yield _note(
                "no_standard_lengths", f"No PSD: the species list has no stock length in {system}."
            )
            return
        if not self.psd:
            yield _note(
                "no_stock_fish",
                f"No PSD: no fish reached the stock length of {lengths['stock']:g} {unit}.",
            )
            return
        if self.psd.stock_fish < FEW_STOCK_FISH:
            yield _note(
                "few_stock_fish",
                f"PSD rests on under {FEW_STOCK_FISH} fish of stock length, so go by its limits.",
            )
        if (start := min(sample.numbers)) >= lengths.get("quality", math.inf):
            yield _note(
                "no_small_fish",
                f"No fish under {start:g} {unit} was recorded. If the crew passed over smaller "
                "ones, PSD is too high.",
            )
        if sample.unsized:
            yield _note("unsized_fish", f"PSD leaves out {sample.unsized:,} fish with no size.")
        if cut := [
            size
            for size in sample.numbers
            if not sample.measured(size)
            and any(0 < sample.share_from(size, x) < 1 for x in lengths.values())
        ]:
            yield _note(
                "length_cuts_group",
                "A category begins within a size group that has no measured fish "
                f"({self._name_sizes(cut)}), so its fish are taken to be spread evenly.",
            )
        if self.population and not self.population_psd:
            which = "; ".join(self._unusable_stock) or "the fish of stock length"
            yield _note(
                "no_population_psd",
                f"No PSD of the population: there is no usable estimate for {which}.",
            )
        elif self.population and self.population.is_one_pool:
            yield _note(
                "one_pool",
                "All sizes share one estimate, so the population's PSD does not correct for the "
                "sizes that the gear favours.",
            )

    def condition_flags(self) -> Iterator[Flag]:
        found = self.condition
        if found and found.disbelieved:
            message = (
                f"Relative weight leaves out {found.disbelieved:,} fish of under a third or over "
                "three times the standard weight. Check their lengths and weights, and the units."
            )
            yield Flag("unlikely_weight", "warning", message)
        elif not (found and found.overall) and condition.weighed_fish(self.sample):
            why = (
                "every fish weighed is too short for the standard"
                if found
                else "the species list has no standard weight"
            )
            yield _note("no_relative_weight", f"No relative weight: {why}.")

    def catch_rate_flags(self) -> Iterator[Flag]:
        untimed = sum(not lift.effort for lift in lifts_for_rates(self.report))
        if untimed and self.catch_rates:
            lifts = plural(untimed, "lift", "lifts")
            yield _note(
                "no_effort", f"Catch per effort leaves out {lifts} with no effort recorded."
            )

    def age_flags(self) -> Iterator[Flag]:
        if again := self.sample.aged_recaptures:
            yield _note(
                "aged_recaptures",
                f"The ages leave out {again:,} recaptured fish, so that no fish counts twice.",
            )
        if not (ages := self.ages):
            return
        if ages.parts_of_years:
            yield _decimal_ages_flag(ages.parts_of_years)
        if ages.unaged:
            fish = sum(ages.unaged.values())
            share = fish / (fish + ages.key.fish)
            message = (
                f"No fish of {self._name_sizes(list(ages.unaged))} was aged, so the figures by age "
                f"leave out {max(round(fish), 1):,} of the {round(fish + ages.key.fish):,} fish."
            )
            yield Flag(
                "unaged_size_group",
                "warning" if share > vital_rates.MOST_UNAGED else "note",
                message,
            )
        if ages.unsized:
            yield _note(
                "aged_without_size", f"The key leaves out {ages.unsized:,} aged fish with no size."
            )
        if not ages.sizes:
            yield _note(
                "aged_without_size",
                "No aged fish has a size, so they are taken as a random sample of the catch.",
            )
        if self._spans_years:
            yield _note(
                "ages_span_years",
                "The ages are of several years' catches together, so no number at age is given.",
            )
        elif self.population and (
            none := [str(c.age) for c in self.age_classes if not c.abundance]
        ):
            yield _note(
                "no_abundance_at_age",
                f"No number at age {', '.join(none)}: those sizes have no usable estimate.",
            )
        if isinstance(self._mortality, str):
            yield _note("no_mortality", f"No mortality rate. {self._mortality}")
        if isinstance(self._growth, str):
            yield _note("no_growth", f"No growth curve. {self._growth}")

    @property
    def flags(self) -> list[Flag]:
        return [
            *self.size_flags(),
            *self.condition_flags(),
            *self.catch_rate_flags(),
            *self.age_flags(),
        ]

    def _name_sizes(self, sizes: list[float]) -> str:
        return f"{', '.join(f'{size:g}' for size in sizes)} {self.data.length_unit}"

    def as_dict(self) -> dict[str, Any]:
        return {
            "psd": self._psd_as_dict(),
            "relative_weight": self._condition_as_dict(),
            "catch_per_effort": [rate.as_dict() for rate in self.catch_rates],
            "ages": [each.as_dict() for each in self.age_classes],
            "mortality": self.mortality and self.mortality.as_dict(),
            "growth": self.growth and vital_rates.growth_as_dict(self.growth),
            "population_psd": self.population_psd and self.population_psd.as_dict(),
            "age_length_key": self._key_as_dicts(),
            "flags": [flag.as_dict() for flag in self.flags],
        }

    def _psd_as_dict(self) -> dict[str, Any] | None:
        lengths = {name: plain_number(length) for name, length in self.standard.lengths.items()}
        about = {"lengths": lengths, "source": self.standard.lengths_source}
        return self.psd.as_dict() | about if self.psd else None

    def _condition_as_dict(self) -> dict[str, Any] | None:
        found, standard = self.condition, self.standard.weight
        if not found or not found.overall or not standard:
            return None
        by_category = {name: mean.as_dict() for name, mean in found.by_category.items()}
        return found.overall.as_dict() | {
            "by_category": by_category,
            "standard": standard.as_dict(),
        }

    def _key_as_dicts(self) -> list[dict[str, Any]]:
        if not self.ages:
            return []
        return [
            {
                "size": plain_number(size),
                "fish": fish,
                "aged": [{"age": age, "fish": n} for age, n in aged.items()],
            }
            for size, fish, aged in self.ages.list_key()
        ]


def _decimal_ages_flag(parts: set[float]) -> Flag:
    message = "An age of 2.3 is taken as 2.3 years in the growth curve, and as age 2 elsewhere."
    if len(parts) > 1 and parts <= {0.1, 0.2, 0.3, 0.4, 0.5}:
        doubt = " If the digits are years in fresh water and at sea, enter each fish's whole age."
        return Flag("decimal_ages", "warning", message + doubt)
    return _note("decimal_ages", message)


def _note(code: str, message: str) -> Flag:
    return Flag(code, "note", message)
