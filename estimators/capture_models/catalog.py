"""Registry entries of the capture models."""

from collections.abc import Callable

from estimators.capture_models import by_length, equal_fish, explain, shared, unequal_fish
from estimators.capture_models.unseen import INTERVALS
from estimators.display import Plot
from estimators.literature import MARK_RECAPTURE_ASSUMPTIONS
from estimators.removal.catalog import REMOVAL_ASSUMPTIONS
from estimators.result import Result
from estimators.spec import Assumption, Example, Input, Method

_FAMILY = "Models of catchability"
_HISTORIES = (
    Input(
        "histories",
        "Capture history",
        "histories",
        "Such as 0110: 1 is caught, and 0 is not.",
        table="History",
    ),
    Input("frequencies", "Fish", "counts", "1 if left out.", False, table="History"),
)
_CLOSED, _NO_RESPONSE = MARK_RECAPTURE_ASSUMPTIONS[:3], MARK_RECAPTURE_ASSUMPTIONS[3]
_FISH_ALIKE = Assumption(
    "Unmarked fish are all equally easy to catch.",
    "The easy fish are caught again and again, so the estimate is too low.",
)
_OCCASIONS_ALIKE = Assumption(
    "Effort and conditions are the same on every occasion.",
    "The estimate may be too high or too low. Use a model that lets occasions differ.",
)
_ALL_CATCHABLE = Assumption(
    "Every fish has a fair chance of capture, and there are five occasions or more.",
    "Fish that the gear hardly reaches are left out, so the estimate is too low.",
)
_PIKE = Example(
    {
        "histories": [
            "1000",
            "0100",
            "0010",
            "0001",
            "1100",
            "1010",
            "1001",
            "0110",
            "0101",
            "0011",
        ],
        "frequencies": [21, 12, 8, 5, 3, 2, 1, 2, 1, 2],
    },
    "Northern pike of Buckhorn Marsh, New York Power Authority 2004, Table C-1",
)
_OTIS = "Otis, Burnham, White and Anderson 1978, the models of Program CAPTURE"


def _method(
    function: Callable[..., Result],
    title: str,
    summary: str,
    source: str,
    plot: Callable[[Result], Plot | None],
    *assumptions: Assumption,
) -> Method:
    return Method(
        name=function.__name__,
        title=title,
        family=_FAMILY,
        summary=summary,
        source=source,
        function=function,
        inputs=_HISTORIES,
        intervals=INTERVALS,
        example=_PIKE,
        assumptions=(*_CLOSED, *assumptions),
        working=explain.history_working,
        plot=plot,
    )


METHODS = (
    _method(
        equal_fish.m0,
        "M0, constant catchability",
        "Tagged fish, all with one chance of capture on every occasion.",
        _OTIS,
        explain.occasions_plot,
        *(_NO_RESPONSE, _FISH_ALIKE, _OCCASIONS_ALIKE),
    ),
    _method(
        equal_fish.mt,
        "Mt, catchability by occasion",
        "Tagged fish, with a chance of capture that differs between occasions.",
        _OTIS,
        explain.occasions_plot,
        *(_NO_RESPONSE, _FISH_ALIKE),
    ),
    _method(
        equal_fish.mb,
        "Mb, response to capture",
        "Tagged fish that shun the gear, or seek it, once they have been caught.",
        _OTIS,
        explain.occasions_plot,
        *(_FISH_ALIKE, _OCCASIONS_ALIKE),
    ),
    _method(
        unequal_fish.chao,
        "Chao (Mh)",
        "A lower bound for tagged fish that differ in catchability.",
        "Chao 1987, as Program CAPTURE offers it",
        explain.times_plot,
        *(_NO_RESPONSE, _ALL_CATCHABLE),
    ),
    _method(
        unequal_fish.jackknife,
        "Jackknife (Mh)",
        "Tagged fish that differ in catchability, many of them caught several times.",
        "Burnham and Overton 1978 and 1979, as in Program CAPTURE",
        explain.times_plot,
        *(_NO_RESPONSE, _ALL_CATCHABLE, _OCCASIONS_ALIKE),
    ),
    _method(
        unequal_fish.sample_coverage,
        "Sample coverage (Mth)",
        "Tagged fish, where both the fish and the occasions differ in catchability.",
        "Chao, Lee and Jeng 1992, as Program CAPTURE offers it",
        explain.times_plot,
        *(_NO_RESPONSE, _ALL_CATCHABLE),
    ),
    Method(
        name="huggins",
        title="Huggins, catchability by length",
        family=_FAMILY,
        summary="Marked or removed fish whose chance of capture depends on their length.",
        source="Huggins 1989, as the R package Petersen computes it",
        function=by_length.huggins,
        inputs=(
            *_HISTORIES,
            Input(
                "lengths", "Length", "numbers", "For any curve but flat.", False, table="History"
            ),
            Input("removal", "Fish were removed", "boolean", required=False, default=False),
            Input(
                "curve",
                "Curve",
                "choice",
                "The lowest AIC fits best.",
                required=False,
                default="linear",
                choices=tuple(by_length.CURVES),
            ),
        ),
        intervals=INTERVALS,
        example=Example(
            {
                "histories": ["10", "01", "11"] * 3,
                "frequencies": [90, 90, 10, 75, 75, 25, 50, 50, 50],
                "lengths": [6, 6, 6, 9, 9, 9, 12, 12, 12],
            },
            "Simulated: the expected catches of 1,000, 400 and 200 fish at p = 0.1, 0.25 and 0.5",
        ),
        assumptions=(
            *_CLOSED,
            _NO_RESPONSE,
            Assumption(
                "Fish of one length are equally easy to catch, and the curve has the right shape.",
                "Other differences make the estimate too low. A wrong shape errs most at the ends.",
            ),
        ),
        working=explain.history_working,
        plot=explain.length_plot,
    ),
    Method(
        name="shared_removal",
        title="Shared removal",
        family=_FAMILY,
        summary="Removals at many sites fitted together, so that one pass gives an estimate.",
        source="Millar et al. 2016, Fisheries Research, as the R package ef computes it",
        function=shared.shared_removal,
        inputs=(
            Input(
                "catches",
                "Catches",
                "count_matrix",
                "A row for each sample, with the catch of each pass that it had.",
            ),
            Input(
                "groups",
                "Group",
                "labels",
                "Such as Fry or Parr. Each group has its own capture probability.",
                required=False,
                table="Sample",
            ),
            Input(
                "later_passes_differ",
                "Later passes differ",
                "boolean",
                required=False,
                default=False,
            ),
        ),
        intervals=shared.INTERVALS,
        example=Example(
            {"catches": [[82, 37, 21], [44, 19, 8], [61, 33, 12], [25, 14], [30], [57]]},
            "Simulated: six sites at which a pass takes about half the fish",
        ),
        assumptions=(
            *REMOVAL_ASSUMPTIONS,
            Assumption(
                "The sites fished once are like those fished again, in water, gear and crew.",
                "If the first are harder to fish, their estimates are too low.",
            ),
        ),
        working=explain.shared_working,
        plot=explain.samples_plot,
    ),
)
