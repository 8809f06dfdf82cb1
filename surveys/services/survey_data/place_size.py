"""How large a lake or a stream section is, and the units that say so."""

from typing import NamedTuple

from surveys.models import Lake, StreamSection

METRES = {"ft": 0.3048, "m": 1.0, "mi": 1609.344, "km": 1000.0}
SQUARE_METRES = {"ft2": 0.3048**2, "m2": 1.0, "acre": 4046.8564224, "ha": 10_000.0}


class Measures(NamedTuple):
    square_metres: float | None = None
    metres: float | None = None
    # Whether the place was measured in metric units; None if it was not measured.
    metric: bool | None = None
    habitat: str = ""


def measures_of(place: Lake | StreamSection) -> Measures:
    if isinstance(place, Lake):
        if place.area is None:
            return Measures()
        return Measures(place.area * SQUARE_METRES[place.area_unit], None, place.area_unit == "ha")
    if place.length is None and place.area is None:
        return Measures(habitat=place.habitat)
    unit = METRES[place.distance_unit]
    area = place.length * place.width if place.length and place.width else place.area
    metres = place.length and place.length * unit
    return Measures(area and area * unit**2, metres, place.distance_unit == "m", place.habitat)
