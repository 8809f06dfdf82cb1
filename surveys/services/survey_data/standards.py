"""A species' standard lengths and standard weight, as the species list holds them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from surveys.models.species import CATEGORIES, EQUATION_PARTS
from surveys.services.survey_data.size_groups import GRAMS, MILLIMETRES

Stored = Mapping[str, Any]


@dataclass(frozen=True)
class StandardWeight:
    """log₁₀Ws = intercept + slope·log₁₀(length), in units of its own."""

    intercept: float
    slope: float
    shortest: float
    # Its own units of length and weight in one of the survey's.
    length_factor: float
    weight_factor: float
    units: str
    source: str

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*EQUATION_PARTS, "units", "source")}

    def relative_weight(self, length: float, weight: float) -> float | None:
        """Return Wr, or None for a fish under the equation's shortest length."""
        length = round(length * self.length_factor, 9)
        if length < self.shortest:
            return None
        return float(100 * weight * self.weight_factor / (10**self.intercept * length**self.slope))


@dataclass(frozen=True)
class Standard:
    """What holds for one survey."""

    # In the survey's unit, for the categories that have one, from the shortest.
    lengths: dict[str, float]
    lengths_source: str
    weight: StandardWeight | None
    # A stream would have another.
    is_for_lakes: bool


def choose_standard(
    standards: Iterable[Stored], *, is_stream: bool, length_unit: str, weight_unit: str
) -> Standard:
    """Return the standard of that kind of water, with any part that it lacks from that of all."""
    by_water = {standard["water"]: standard for standard in standards}
    waters = ("stream" if is_stream else "lake", "any")
    fitting = [by_water[water] for water in waters if water in by_water]
    # The inch and millimetre lengths are separate roundings, so neither stands in for the other.
    key, per_unit = (
        ("lengths_in", 1.0) if length_unit == "in" else ("lengths_mm", MILLIMETRES[length_unit])
    )
    listed: Stored = next((standard for standard in fitting if standard.get(key)), {key: {}})
    lengths = {name: listed[key][name] / per_unit for name in CATEGORIES if name in listed[key]}
    weights = (_standard_weight(standard, length_unit, weight_unit) for standard in fitting)
    weight, is_for_lakes = next(filter(None, weights), None), not is_stream and "lake" in by_water
    return Standard(lengths, listed.get("lengths_source", ""), weight, is_for_lakes)


def _standard_weight(standard: Stored, length_unit: str, weight_unit: str) -> StandardWeight | None:
    """Return the equation in the survey's system of length, or else the other, which converts."""
    systems = [("mm", "g"), ("in", "lb")]
    for length, weight in reversed(systems) if length_unit == "in" else systems:
        if equation := standard.get(f"weight_{length}_{weight}"):
            return StandardWeight(
                **equation,
                length_factor=MILLIMETRES[length_unit] / MILLIMETRES[length],
                weight_factor=GRAMS[weight_unit] / GRAMS[weight],
                units=f"{length}, {weight}",
                source=standard.get("weight_source", ""),
            )
    return None
