"""Each species' total as a density and as a biomass."""

from dataclasses import dataclass, field
from typing import Any

from estimators import Flag
from surveys.services.analysis.density.amounts import Amount, Quantity
from surveys.services.analysis.density.biomass import MeanWeight, estimate_biomass
from surveys.services.analysis.density.length_weight import FEWEST_FISH, LengthWeightCurve
from surveys.services.analysis.density.mean_weights import SpeciesWeights, weight_samples
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.species_warnings import is_minor
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.place_size import METRES, SQUARE_METRES, Measures
from surveys.services.survey_data.size_groups import GRAMS
from surveys.services.survey_data.types import SurveyData

# Each system's unit of mass, and its units of area and length with their sizes.
IMPERIAL = ("lb", ("acre", SQUARE_METRES["acre"]), ("mile", METRES["mi"]))
METRIC = ("kg", ("hectare", SQUARE_METRES["ha"]), ("kilometre", METRES["km"]))


@dataclass
class SpeciesQuantities:
    name: str
    # The sizes that the figures cover.
    sizes_label: str
    # Both lists have the place's own system of units first.
    density: list[Quantity] = field(default_factory=list)
    biomass: list[Quantity] = field(default_factory=list)
    mean_weights: list[MeanWeight] = field(default_factory=list)
    curve: LengthWeightCurve | None = None
    flags: list[Flag] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        return {
            "species": self.name,
            "sizes_label": self.sizes_label,
            "density": [quantity.as_dict() for quantity in self.density],
            "biomass": [quantity.as_dict() for quantity in self.biomass],
            "mean_weights": [mean._asdict() for mean in self.mean_weights],
            "curve": self.curve.as_dict() if self.curve else None,
            "flags": [flag.as_dict() for flag in self.flags],
        }


@dataclass(frozen=True)
class Quantities:
    place: Measures
    level: float
    weight_unit: str
    species: list[SpeciesQuantities]
    # What to enter for the figures that are missing.
    flags: list[Flag]

    def as_dict(self) -> dict[str, Any]:
        return {
            "place": self.place._asdict(),
            "level": self.level,
            "weight_unit": self.weight_unit,
            "species": [species.as_dict() for species in self.species],
            "flags": [flag.as_dict() for flag in self.flags],
        }


def estimate_quantities(report: SurveyEstimates) -> Quantities:
    data, samples = report.data, weight_samples(report.census, report.tagging.data)
    species = [
        _species_quantities(
            report, each, SpeciesWeights(samples.get(each.name, {}), data.size_width)
        )
        for each in report.species
    ]
    unweighed = [
        quantities.name
        for quantities, each in zip(species, report.species, strict=True)
        if each.total.minimum and not quantities.biomass
    ]
    flags = _missing_measures(data)
    if unweighed:
        which = "" if len(unweighed) == len(species) else f" of {', '.join(unweighed)}"
        message = (
            f"For the biomass{which}, enter the weights of some fish of each size group, or length "
            f"and weight for {FEWEST_FISH} or more fish of a range of sizes."
        )
        flags.append(Flag("no_weights", "note", message))
    return Quantities(data.measures, data.level, data.weight_unit, species, flags)


def _missing_measures(data: SurveyData) -> list[Flag]:
    if data.traits.is_migration:
        why = "The estimate is of fish that pass through, so it has no figure per area or length."
        return [Flag("no_density", "note", why)]
    if data.measures.square_metres:
        return []
    if data.section is None:
        wanted = "per acre and hectare, enter the lake's area"
    elif data.measures.metres:
        wanted = "per acre and hectare, enter the section's mean width"
    else:
        wanted = "per mile, kilometre, acre and hectare, enter the section's length and mean width"
    where = "under Setup" if data.uuid else "on the site after importing the file"
    return [Flag("no_measures", "note", f"For fish {wanted} {where}.")]


def _species_quantities(
    report: SurveyEstimates, species: SpeciesEstimates, scale: SpeciesWeights
) -> SpeciesQuantities:
    data, place = report.data, report.data.measures
    result = SpeciesQuantities(species.name, species.sizes_label, curve=scale.curve)
    mass = None
    if scale.samples:
        biomass = estimate_biomass(report, species, scale)
        mass, result.mean_weights = biomass.amount, biomass.mean_weights
        result.flags += biomass.flags
    metric = data.length_unit != "in" if place.metric is None else place.metric
    for mass_unit, area, length in (METRIC, IMPERIAL) if metric else (IMPERIAL, METRIC):
        extents = [
            (name, own / size)
            for own, (name, size) in ((place.square_metres, area), (place.metres, length))
            if own and not data.traits.is_migration
        ]
        result.density += _per_extent("fish", Amount.of(species.total), extents)
        if mass:
            total = mass.times(GRAMS[data.weight_unit] / GRAMS[mass_unit])
            result.biomass += [Quantity(mass_unit, mass_unit, total)]
            result.biomass += _per_extent(mass_unit, total, extents)
    missing = [s for s in species.strata if s.result.estimate is None and s.result.minimum]
    if missing and species.total.estimate is not None and (result.density or mass):
        message = (
            f"These figures are too low: for {', '.join(s.label for s in missing)} they count only "
            "the fish seen, for want of an estimate."
        )
        whole = report.census.ledger(group for s in species.strata for group in s.groups)
        minor = is_minor((stratum.ledger for stratum in missing), whole)
        result.flags.append(Flag("incomplete_total", "note" if minor else "warning", message))
    return result


def _per_extent(what: str, amount: Amount, extents: list[tuple[str, float]]) -> list[Quantity]:
    return [
        Quantity(f"{what}_per_{name}", f"{what} per {name}", amount.times(1 / extent))
        for name, extent in extents
    ]
