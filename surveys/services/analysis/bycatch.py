"""Species that a survey only counts: they are in its catch, and in no estimate."""

from dataclasses import dataclass, replace

from surveys.models import Fate
from surveys.services.survey_data.types import SurveyData


@dataclass
class SpeciesCatch:
    species: str
    # Every capture, in every lift, and those of them that died or were kept.
    caught: int = 0
    dead: int = 0


def without_bycatch(data: SurveyData) -> SurveyData:
    if not data.bycatch:
        return data
    return replace(
        data,
        groups=[group for group in data.groups if group.species not in data.bycatch],
        fish=[row for row in data.fish if row.group.species not in data.bycatch],
    )


def count_catch(data: SurveyData, species: list[str]) -> list[SpeciesCatch]:
    """Return the catch of each of these species that had any, in their order."""
    catches = {name: SpeciesCatch(name) for name in species}
    for row in data.fish if species else ():
        if row.lift and (catch := catches.get(row.group.species)):
            catch.caught += row.number
            catch.dead += row.number if row.fate == Fate.DEAD else 0
    return [catch for catch in catches.values() if catch.caught]
