"""Removal in passes of equal effort."""

from dataclasses import replace
from itertools import takewhile

from estimators import Flag, Result
from estimators.flags import below_minimum
from surveys.services.analysis.designs.base import TWO_SAMPLE_METHODS, Estimates, Estimator
from surveys.services.analysis.ledger import Ledger
from surveys.services.survey_data.formatting import whole

UNUSABLE_REMOVAL = {"no_catch", "no_depletion", "low_capture_probability"}
BY_LIKELIHOOD = ("carle_strub", "zippin", "burnham", "moran")


class Depletion(Estimator):
    """Fish that were taken stay out, whether or not their lift is left out."""

    def minimum(self, ledger: Ledger) -> int:
        return ledger.total.unmarked + sum(haul.unmarked for haul in ledger.aside.values())

    def _whole_population(self, result: Result, ledger: Ledger, earlier: int) -> Result:
        """Add the fish taken before the first catch that the method saw."""
        minimum = self.minimum(ledger)
        if result.estimate is None:
            return replace(result, minimum=minimum)
        if not earlier and result.minimum == minimum:
            return result
        size, flags = result.estimate + earlier, list(result.flags)
        if earlier:
            message = (
                f"The catches that count give {whole(result.estimate)} fish. The {earlier:,} "
                "taken before them are added to that, and to its limits."
            )
            flags.append(Flag("earlier_catch_added", "note", message))
        if size < minimum:
            flags.append(below_minimum(size, minimum))
        lower, upper = (
            None if limit is None else float(max(limit + earlier, minimum))
            for limit in (result.lower, result.upper)
        )
        return replace(
            result,
            estimate=float(max(size, minimum)),
            lower=lower,
            upper=upper,
            minimum=minimum,
            flags=tuple(flags),
            # The method's working would no longer end in this figure.
            details={} if earlier or size < minimum else result.details,
        )


class Removal(Depletion):
    def has_enough(self, ledger: Ledger) -> bool:
        result = self.result(ledger, self._methods(ledger)[0])
        codes = {flag.code for flag in result.flags}
        return result.estimate is not None and codes.isdisjoint(UNUSABLE_REMOVAL)

    def estimate(self, ledger: Ledger) -> Estimates:
        methods, passes = self._methods(ledger), len(ledger.entries)
        if any(entry.marked for entry in ledger.entries):
            # Fish were marked and returned in place of removal, which allows a check.
            methods.append(self.two_sample_method if passes == 2 else "schumacher_eschmeyer")
        verb = "counted" if ledger.aside or self.census.selection.left_out else "fished"
        fished = f"1 pass was {verb}" if passes == 1 else f"{passes} passes were {verb}"
        fits = "exactly two" if passes == 2 else "three or more"
        return self._estimates(ledger, methods, f"{fished}, and this is the method for {fits}.")

    @staticmethod
    def _methods(ledger: Ledger) -> list[str]:
        passes = len(ledger.entries)
        if passes < 2:
            return ["carle_strub"]
        if passes == 2:
            return ["two_pass", "robson_regier", *BY_LIKELIHOOD]
        return [*BY_LIKELIHOOD, *(["three_pass"] if passes == 3 else []), "schnute"]

    def result(self, ledger: Ledger, method: str) -> Result:
        if method == "schumacher_eschmeyer":
            return self._multiple_census(method, ledger)
        if method in TWO_SAMPLE_METHODS:
            last = ledger.entries[1]
            counts = (last.marked, last.haul.caught, last.haul.recaptured)
            return self._from_samples(method, ledger, counts)
        if self.pass_problem:
            return self._unestimated(method, ledger, self.pass_problem)
        result = self._run(method, ledger, catches=[e.haul.unmarked for e in ledger.entries])
        return self._whole_population(result, ledger, self.taken_before(ledger))

    def taken_before(self, ledger: Ledger) -> int:
        before = takewhile(lambda occasion: not occasion.lifts, self.census.timeline)
        return sum(ledger.aside[o].unmarked for o in before if o in ledger.aside)
