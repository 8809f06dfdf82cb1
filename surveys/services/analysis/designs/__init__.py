"""One stratum's estimates under the survey's design. Each design has a module."""

from copy import copy
from dataclasses import replace

from surveys.models import Design
from surveys.services.analysis.designs.base import Estimates, Estimator
from surveys.services.analysis.designs.catch_effort import CatchEffort
from surveys.services.analysis.designs.catch_only import CatchOnly
from surveys.services.analysis.designs.mark_recapture import Combination, MultipleCensus, TwoSample
from surveys.services.analysis.designs.open_population import JollySeber, TripleCatch
from surveys.services.analysis.designs.removal import UNUSABLE_REMOVAL, Removal
from surveys.services.analysis.designs.stratified import Stratified
from surveys.services.analysis.ledger import Census

__all__ = ["UNUSABLE_REMOVAL", "Estimates", "Estimator", "estimator_for", "estimator_under"]

_BY_DESIGN: dict[str, type[Estimator]] = {
    Design.COMBINATION: Combination,
    Design.MULTIPLE_CENSUS: MultipleCensus,
    Design.TWO_SAMPLE: TwoSample,
    Design.REMOVAL: Removal,
    Design.CATCH_EFFORT: CatchEffort,
    Design.TRIPLE_CATCH: TripleCatch,
    Design.JOLLY_SEBER: JollySeber,
    Design.STRATIFIED: Stratified,
    Design.CATCH_ONLY: CatchOnly,
}


def estimator_for(census: Census) -> Estimator:
    return _BY_DESIGN[census.data.design](census)


def estimator_under(convention: str, census: Census) -> Estimator:
    """Return an estimator of the same counts, whatever the survey's own convention is."""
    twin = copy(census)
    twin.data = replace(census.data, convention=str(convention))
    return estimator_for(twin)
