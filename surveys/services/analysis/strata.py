"""A species' estimates, and those of its strata."""

from collections.abc import Callable
from dataclasses import dataclass, field

from estimators import Result
from surveys.models import Sex
from surveys.services.analysis.designs import Estimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.size_model.model import SIZE_MODEL, SpeciesModel
from surveys.services.analysis.size_shares import (
    SizeCutter,
    SizeGroupShare,
    SizeResult,
    TotalAboveSize,
)
from surveys.services.survey_data.size_groups import size_label
from surveys.services.survey_data.types import Group, SurveyData


@dataclass(frozen=True)
class StratumEstimates:
    groups: list[Group]
    label: str
    ledger: Ledger
    estimates: Estimates
    # Whether the biologist drew this pool.
    redrawn: bool = False
    # The estimate apportioned back to its size groups, where the biologist asked for that.
    shares: list[SizeGroupShare] = field(default_factory=list)

    @property
    def result(self) -> Result:
        return self.estimates.result

    @property
    def span(self) -> tuple[str, float | None, float | None]:
        """What a choice knows the stratum by: its sex, and its smallest and largest size."""
        sizes = [group.size for group in self.groups if group.size is not None]
        return self.groups[0].sex, min(sizes, default=None), max(sizes, default=None)


@dataclass(frozen=True)
class SpeciesEstimates:
    name: str
    strata: list[StratumEstimates]
    total: Result
    # The sizes that the total covers.
    sizes_label: str
    # Each size group's number, worked out when it is first asked for.
    by_size: Callable[[], list[SizeResult]] = list
    # What cuts it by size, likewise.
    cutter: Callable[[], SizeCutter] | None = None
    # The size model, if any stratum's estimate is taken from it.
    model: SpeciesModel | None = None
    above: list[TotalAboveSize] = field(default_factory=list)
    # The gear whose catch shares pools out by size.
    apportioned_by: str = ""

    @property
    def modelled(self) -> list[StratumEstimates]:
        return [stratum for stratum in self.strata if stratum.estimates.chosen == SIZE_MODEL]


def stratum_label(groups: list[Group], data: SurveyData) -> str:
    label = size_label([group.size for group in groups], data.length_unit)
    sexes = {group.sex for group in groups}
    if not data.split_by_sex or len(sexes) != 1:
        return label
    return f"{label}, {Sex(groups[0].sex).label if groups[0].sex else 'sex unknown'}"
