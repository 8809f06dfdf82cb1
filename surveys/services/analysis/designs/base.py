"""What the designs share: running a method so that no counts can make it raise."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any

import estimators
from estimators import Flag, Result
from surveys.models import Convention
from surveys.services.analysis.data_warnings import pass_problem
from surveys.services.analysis.ledger import Census, Ledger
from surveys.services.analysis.marking_and_recapture import recapture_period
from surveys.services.survey_data.choices import MethodChoice, Stale
from surveys.services.survey_data.formatting import method_title

MEND_CONFLICT = "Enter any day that is missing, or correct the counts."
TWO_SAMPLE_METHODS = ("ricker", "chapman", "bailey", "petersen")
_WITH_LOW_BIAS = {"schumacher_eschmeyer": "schnabel_chapman", "two_pass": "carle_strub"}
_LONGEST_INPUTS_KEPT = 1024


def calculate_cached(method: str, **inputs: Any) -> Result:
    """Return `estimators.calculate`'s result, remembered by its inputs.

    An entry changes one stratum, and the hundreds of others need not be worked out again.
    """
    key = pickle.dumps(inputs)
    if len(key) > _LONGEST_INPUTS_KEPT:
        return estimators.calculate(method, **inputs)
    return _calculated(method, key)


@lru_cache(maxsize=2048)
def _calculated(method: str, inputs: bytes) -> Result:
    return estimators.calculate(method, **pickle.loads(inputs))


@dataclass(frozen=True)
class Estimates:
    """A stratum's methods. Each runs when it is first asked for, so the board pays for one."""

    run: Callable[[str], Result]
    # The methods that the report sets side by side, and others that a biologist may choose.
    shown: tuple[str, ...]
    others: tuple[str, ...]
    chosen: str
    reason: str
    # Where the biologist overruled: the choice, and the method that it replaced.
    overruling: MethodChoice | None = None
    replaced: str | None = None

    @property
    def result(self) -> Result:
        return self.run(self.chosen)

    @property
    def offered(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.shown, *self.others)))

    @cached_property
    def by_method(self) -> dict[str, Result]:
        return {method: self.run(method) for method in (*self.shown, self.chosen)}

    def objection(self, method: str) -> str:
        """Return why the method cannot replace the chosen one, or "" if it can."""
        if method not in self.offered:
            return f"{method_title(method)} does not fit the survey as it is now"
        if self.run(method).estimate is None and self.result.estimate is not None:
            return f"{method_title(method)} gives no estimate"
        return ""

    def amended(self, amend: Callable[[Result], Result]) -> "Estimates":
        """Return the same methods, with every result passed through `amend`."""
        return replace(self, run=cache(lambda method: amend(self.run(method))))

    def beside(self, method: str, run: Callable[[], Result]) -> "Estimates":
        """Return the same methods, and one more."""
        either = cache(lambda name: run() if name == method else self.run(name))
        return replace(self, run=either, shown=(*self.shown, method))

    def for_adding_up(self) -> "Estimates":
        """Return the same methods, with one chosen whose bias does not add up over strata."""
        method = _WITH_LOW_BIAS.get(self.chosen)
        if not method or method not in self.offered or self.result.estimate is None:
            return self
        reason = (
            f"{self.reason} Strata are added, so {method_title(method)} stands in for "
            f"{method_title(self.chosen)}, whose bias would add up."
        )
        return replace(self, chosen=method, reason=reason)

    def overruled(self, choice: MethodChoice) -> "Estimates":
        instead = "" if choice.method == self.chosen else f" over {method_title(self.chosen)}"
        reason = f"The biologist chose it{instead}: {choice.note.rstrip('.')}."
        return replace(
            self, chosen=choice.method, reason=reason, overruling=choice, replaced=self.chosen
        )


class Estimator:
    """Runs the methods that fit one survey. A subclass for each design fills in the rest."""

    # Whether size groups can be estimated apart.
    by_size = True
    # Set for a species whose marks did not mix within a period.
    two_samples_only = False

    def __init__(self, census: Census) -> None:
        self.census, self.data = census, census.data
        self.period = recapture_period(census)
        self.pass_problem = pass_problem(census)
        manual = self.data.convention == Convention.MANUAL
        modern = "bailey" if self.period.with_replacement else "chapman"
        self.two_sample_method = "ricker" if manual else modern

    def estimate(self, ledger: Ledger) -> Estimates:
        raise NotImplementedError

    def result(self, ledger: Ledger, method: str) -> Result:
        raise NotImplementedError

    def flags(self) -> list[Flag]:
        """Return the design's flags on the survey as a whole."""
        return []

    def stale(self) -> list[Stale]:
        return []

    def recaptures(self, ledger: Ledger) -> int:
        """Return the recaptures that count toward the survey's target."""
        return ledger.total.recaptured

    def has_enough(self, ledger: Ledger) -> bool:
        return self.recaptures(ledger) >= self.data.recapture_target

    def minimum(self, ledger: Ledger) -> int:
        return ledger.minimum

    def taken_before(self, ledger: Ledger) -> int:
        """Return the fish that were taken out before the first catch that counts."""
        return 0

    def _estimates(
        self, ledger: Ledger, shown: Iterable[str], reason: str, others: Iterable[str] = ()
    ) -> Estimates:
        """The first method shown is the chosen one."""
        methods = tuple(dict.fromkeys(shown))
        run = cache(partial(self.result, ledger))
        return Estimates(run, methods, tuple(others), methods[0], reason)

    def _from_samples(self, method: str, ledger: Ledger, counts: Sequence[int]) -> Result:
        inputs = dict(zip(("marked", "caught", "recaptured"), counts, strict=True))
        return self._from_marks(method, ledger, **inputs)

    def _multiple_census(self, method: str, ledger: Ledger) -> Result:
        return self._from_marks(
            method,
            ledger,
            marked=[entry.marked for entry in ledger.entries],
            caught=[entry.haul.caught for entry in ledger.entries],
            recaptured=[entry.haul.recaptured for entry in ledger.entries],
            removed=[entry.removed for entry in ledger.entries],
        )

    def _from_marks(self, method: str, ledger: Ledger, **inputs: Any) -> Result:
        result = self._run(method, ledger, minimum=ledger.minimum, **inputs)
        # The formula's own minimum would count fish that died, or were caught twice.
        result = replace(result, minimum=min(result.minimum, ledger.minimum))
        return self._with_conflicts(result, ledger)

    @staticmethod
    def _with_conflicts(result: Result, ledger: Ledger) -> Result:
        if not ledger.conflicts:
            return result
        message = f"{' '.join(ledger.conflicts)} {MEND_CONFLICT}"
        if result.estimate is None:
            return replace(result, flags=(Flag("conflicting_counts", "invalid", message),))
        flags = (Flag("conflicting_counts", "warning", message), *result.flags)
        return replace(result, flags=flags)

    def _run(self, method: str, ledger: Ledger, **inputs: Any) -> Result:
        if not ledger.entries:
            why = "Nothing has been fished yet. Enter the first lift."
            if self.census.timeline:
                why = "Every lift is left out. Put one back under Review."
            return self._unestimated(method, ledger, Flag("no_catch", "note", why))
        try:
            return calculate_cached(
                method, convention=self.data.convention, level=self.data.level, **inputs
            )
        except estimators.InvalidInput as error:
            message = f"These counts do not fit the method: {error}"
            return self._unestimated(method, ledger, Flag("unusable_counts", "invalid", message))

    def _unestimated(self, method: str, ledger: Ledger, flag: Flag) -> Result:
        return Result(
            method=method,
            convention=self.data.convention,
            estimate=None,
            se=None,
            lower=None,
            upper=None,
            level=self.data.level,
            interval=None,
            minimum=self.minimum(ledger),
            flags=(flag,),
            details={},
        )
