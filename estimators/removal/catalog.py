"""Registry entries of the removal methods."""

from collections.abc import Callable

from estimators.literature import FSA_MANUAL, STREAM_CHAPTER
from estimators.removal import explain, methods
from estimators.removal.fits import MODELS
from estimators.result import Result
from estimators.spec import Assumption, Example, Input, Method

_CATCHES = Input(
    "catches",
    "Catch",
    "counts",
    "Fish removed on each pass, in order. A pass that caught none is a 0.",
    table="Pass",
)
REMOVAL_ASSUMPTIONS = (
    Assumption(
        "No fish enter or leave the section between passes.",
        "Fish coming in make the estimate too high; fish getting out make it too low.",
    ),
    Assumption(
        "Every fish in the stratum is equally easy to catch.",
        "The easy fish go first and the catch falls too fast, so the estimate is too low.",
    ),
    Assumption(
        "Effort and conditions, such as water clarity, are the same on every pass.",
        "Weaker later passes make the estimate too low; stronger ones make it too high.",
    ),
)
_NEVER_WARY = Assumption(
    "Fish grow no warier from pass to pass.",
    "Wary fish make the estimate too low, by as much as half.",
)
_WARY_ONCE = Assumption(
    "After the first pass, fish grow no warier.",
    "If they keep growing warier, the estimate is still too low.",
)
_TWO_PASSES = Example({"catches": [200, 95]}, f"{STREAM_CHAPTER}, Example 7.3")
_THREE_PASSES = Example({"catches": [300, 130, 69]}, f"{STREAM_CHAPTER}, Example 7.4")


def _method(
    function: Callable[..., Result],
    title: str,
    summary: str,
    source: str,
    example: Example = _THREE_PASSES,
    wariness: Assumption = _NEVER_WARY,
) -> Method:
    has_variance = MODELS[function.__name__].has_variance
    return Method(
        name=function.__name__,
        title=title,
        family="Removal",
        summary=summary,
        source=source,
        function=function,
        inputs=(_CATCHES,),
        intervals=methods.INTERVALS if has_variance else methods.LIKELIHOOD_INTERVALS,
        example=example,
        assumptions=(*REMOVAL_ASSUMPTIONS, wariness),
        working=explain.working,
        plot=explain.plot,
    )


METHODS = (
    _method(
        methods.two_pass,
        "Two-pass removal",
        "The Michigan manual's estimate from two passes of equal effort.",
        f"Seber and Le Cren 1967, as given in {STREAM_CHAPTER}",
        _TWO_PASSES,
    ),
    _method(
        methods.carle_strub,
        "Carle-Strub",
        "The Michigan manual's estimate from three passes or more; steady with few fish.",
        f"Carle and Strub 1978, as given in {STREAM_CHAPTER}",
    ),
    _method(
        methods.robson_regier,
        "Robson-Regier",
        "The two-pass estimate with a correction for its upward bias.",
        f"Robson and Regier 1968, as cited in {FSA_MANUAL}",
        _TWO_PASSES,
    ),
    _method(
        methods.three_pass,
        "Three-pass removal (Seber)",
        "A closed formula for exactly three passes.",
        f"Seber 2002, equation 7.24, as cited in {FSA_MANUAL}",
    ),
    _method(
        methods.zippin,
        "Zippin",
        "The classic maximum likelihood estimate for any number of passes.",
        f"Zippin 1958, as cited in {STREAM_CHAPTER}",
    ),
    _method(
        methods.burnham,
        "Burnham (MicroFish)",
        "The likeliest whole number of fish, for comparison with results from MicroFish.",
        f"The Burnham method of {FSA_MANUAL}",
    ),
    _method(
        methods.moran,
        "Moran",
        "The likeliest population, not rounded to whole fish.",
        f"Moran 1951, as cited in {FSA_MANUAL}",
    ),
    _method(
        methods.schnute,
        "Schnute",
        "For fish that grow wary after the first pass, with a test of whether they did.",
        f"Schnute 1983, as cited in {FSA_MANUAL}",
        wariness=_WARY_ONCE,
    ),
)
