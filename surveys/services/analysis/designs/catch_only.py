"""Catches without marks or passes, which give only a minimum."""

from estimators import Flag, Result
from surveys.services.analysis.designs.base import Estimates, Estimator
from surveys.services.analysis.ledger import Ledger

NO_METHOD = Flag(
    "no_method",
    "note",
    "The survey has neither marks nor passes, so it shows catches and no estimate. "
    "Mark fish, or fish the same water in numbered passes.",
)


class CatchOnly(Estimator):
    def has_enough(self, ledger: Ledger) -> bool:
        return True

    def estimate(self, ledger: Ledger) -> Estimates:
        return self._estimates(ledger, ["minimum_count"], "Only the catch is known.")

    def result(self, ledger: Ledger, method: str) -> Result:
        return self._unestimated(method, ledger, NO_METHOD)
