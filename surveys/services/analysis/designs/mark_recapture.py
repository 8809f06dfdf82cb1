"""A closed population: two samples, a multiple census, or the two combined."""

from dataclasses import replace

from estimators import Flag, Result
from surveys.services.analysis.designs.base import TWO_SAMPLE_METHODS, Estimates, Estimator
from surveys.services.analysis.ledger import Ledger

CENSUS_METHODS = ("schumacher_eschmeyer", "schnabel")
NO_RECAPTURE_PERIOD = Flag(
    "no_recapture_period", "note", "No day of the recapture period has been entered yet."
)


class MultipleCensus(Estimator):
    def estimate(self, ledger: Ledger) -> Estimates:
        reason = "Fish were marked throughout, and this method uses every day's recaptures."
        return self._estimates(ledger, CENSUS_METHODS, reason, ["schnabel_chapman"])

    def result(self, ledger: Ledger, method: str) -> Result:
        return self._multiple_census(method, ledger)


class TwoSample(Estimator):
    def recaptures(self, ledger: Ledger) -> int:
        samples = self.period.samples(ledger)
        return samples.recaptured if samples else 0

    def estimate(self, ledger: Ledger) -> Estimates:
        reason = "The survey has a marking and a recapture sample."
        if gear := self.census.selection.gear:
            reason = f"The recapture sample is the catch of {gear} alone."
        return self._estimates(ledger, [self.two_sample_method], reason, TWO_SAMPLE_METHODS)

    def result(self, ledger: Ledger, method: str) -> Result:
        samples = self.period.samples(ledger)
        if samples is None:
            return self._unestimated(method, ledger, NO_RECAPTURE_PERIOD)
        return self._from_samples(method, ledger, samples)


class Combination(TwoSample):
    """With a recapture gear chosen it is two samples, since a census would mix the gears."""

    def recaptures(self, ledger: Ledger) -> int:
        if self.census.selection.gear or self.two_samples_only:
            return super().recaptures(ledger)
        return ledger.total.recaptured

    def estimate(self, ledger: Ledger) -> Estimates:
        if self.census.selection.gear:
            return super().estimate(ledger)
        samples, target = self.period.samples(ledger), self.data.recapture_target
        shown, others = (self.two_sample_method, *CENSUS_METHODS), TWO_SAMPLE_METHODS
        estimates = self._estimates(ledger, shown, "", (*others, "schnabel_chapman"))
        if self.two_samples_only:
            return replace(estimates, reason="This method uses only marks that had a rest.")
        if samples is None:
            lack = "The recapture period has not begun"
        elif samples.recaptured < target:
            lack = f"The recapture period has {samples.recaptured} of {target} recaptures needed"
        elif estimates.result.estimate is None:
            lack = "The two-sample estimate cannot be made"
        else:
            reason = (
                f"The recapture period has {samples.recaptured:,} recaptures, {target} being "
                "enough, and this method suffers least if marked fish mix slowly."
            )
            return replace(estimates, reason=reason)
        reason = f"{lack}, so the recaptures of every day are used."
        return replace(estimates, chosen="schumacher_eschmeyer", reason=reason)

    def result(self, ledger: Ledger, method: str) -> Result:
        if method in TWO_SAMPLE_METHODS:
            return super().result(ledger, method)
        return self._multiple_census(method, ledger)
