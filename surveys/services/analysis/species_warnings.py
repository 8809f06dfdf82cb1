"""A species is judged once, on all its fish. Its size groups are each too few to be judged."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from estimators import Flag, Result
from surveys.services.analysis.ledger import Ledger

# Fish that have no estimate cost a total little while they are under this share of the catch.
MINOR_SHARE = 0.1
_NO_ESTIMATE = {"no_recaptures", "no_marks", "no_depletion", "no_catch"}
_FRAGILE = {"few_recaptures", "small_sample", "low_capture_probability"}
_OF_SPECIES = {*_NO_ESTIMATE, *_FRAGILE, "large_population"}
# The checks of the assumptions test the fit for the species, and the minimum is shown.
_BY_CHANCE = {*_FRAGILE, "unequal_catchability", "below_minimum"}
# A fault of one stratum's reciprocal limits, which a total does not use.
_OF_OWN_LIMITS = {"unbounded", "narrow_limits"}
_GAPS = {"incomplete_total", "unbounded_stratum"}
# The flags that come of adding strata.
OF_SUMS = {*_GAPS, "nothing_estimated", "incomplete_variance", "stratum_without_limits"}
_ADVICE_FOR_A_STRATUM = ", or pool with the next size group"


def is_minor(ledgers: Iterable[Ledger], species: Ledger) -> bool:
    return sum(ledger.total.caught for ledger in ledgers) < MINOR_SHARE * species.total.caught


def leaves_gap(result: Result) -> bool:
    """Whether the data themselves set a stratum no upper limit."""
    return result.upper is None and _OF_OWN_LIMITS.isdisjoint(flag.code for flag in result.flags)


def stratum_result(result: Result, *, alone: bool, minor: bool) -> Result:
    """Return the result with a note in place of each warning that its species answers for."""
    # The modern total stands beside the manual's, and shows what the rounding costs.
    notes = {"rounding_bias"}
    flags: Iterable[Flag] = result.flags
    if not alone:
        notes |= _BY_CHANCE | _OF_OWN_LIMITS | (_NO_ESTIMATE if minor else set())
        flags = (flag for flag in flags if flag.code != "large_population")
    return replace(result, flags=tuple(_as_notes(flags, notes)))


def species_total(total: Result, whole: Result, *, minor_gaps: bool) -> Result:
    """Return the total with the flags of `whole`, the classic result for all sizes together."""
    own = _as_notes(total.flags, _GAPS if minor_gaps else set())
    judged = (
        replace(flag, message=flag.message.replace(_ADVICE_FOR_A_STRATUM, ""))
        for flag in whole.flags
        if flag.code in _OF_SPECIES
    )
    return replace(total, flags=(*judged, *own))


def _as_notes(flags: Iterable[Flag], codes: set[str]) -> Iterator[Flag]:
    return (replace(flag, severity="note") if flag.code in codes else flag for flag in flags)
