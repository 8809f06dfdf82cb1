"""R/C against M: in a closed, well-mixed population the marked share keeps step with M."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from surveys.services.analysis.assumptions.result import Finding, Topic
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.occasions import Occasion
from surveys.services.analysis.p_values import count_p, normal_p
from surveys.services.analysis.strata import SpeciesEstimates

FEWEST_RECAPTURES = 8

RATIO = Topic(
    "recapture_ratio",
    "R/C against M",
    "The marked share of the catch (R/C) did not keep step with the marks at large (M).",
    "Check those days' entries and where the gear was set. If marked fish had not mixed, prefer "
    "the two-sample estimate after a rest. Leave out a day only for a known cause.",
    "The marked share of each day's catch kept step with the marks at large.",
)
FALLING = (
    "later days had too few recaptures, as when fish move or grow in, or marks are lost; "
    "the estimate is then too high."
)
RISING = (
    "early days had too few recaptures, as when newly marked fish lie low or mix slowly; "
    "a multiple-census estimate is then too high."
)


@dataclass
class _Day:
    seen: int = 0
    expected: float = 0.0
    variance: float = 0.0


def check_marked_share(species: SpeciesEstimates) -> Iterator[Finding]:
    """Yield whether R/C keeps step with M.

    Each stratum keeps its own N, and their departures are added day by day.
    """
    days: dict[Occasion, _Day] = defaultdict(_Day)
    trends = [_add_stratum(stratum.ledger, days) for stratum in species.strata]
    if sum(day.seen for day in days.values()) < FEWEST_RECAPTURES:
        why = f"It takes {FEWEST_RECAPTURES} recaptures, and two days with marked fish at large."
        yield Finding(RATIO, "not_run", why, species.name)
        return
    trend, variance = map(sum, zip(*trends, strict=True))
    trend_p = normal_p(trend, variance)
    by_day = {occasion: count_p(d.seen, d.expected, d.variance) for occasion, d in days.items()}
    worst = min(by_day, key=by_day.__getitem__)
    day_p = by_day[worst] * len(days)
    if trend_p <= day_p:
        text = FALLING if trend < 0 else RISING
    else:
        text = (
            f"{worst.label} had {days[worst].seen:,} recaptured where about "
            f"{days[worst].expected:,.0f} would be expected."
        )
    yield Finding(RATIO, "warning", text, species.name, p_value=min(1, 2 * min(trend_p, day_p)))


def _add_stratum(ledger: Ledger, days: dict[Occasion, _Day]) -> tuple[float, float]:
    """Share the recaptures among the days by C·M. Gives the score of a trend, and its variance."""
    rows = [
        (order, entry, entry.haul.caught, entry.haul.recaptured)
        for order, entry in enumerate(ledger.entries)
        if entry.marked and entry.haul.caught
    ]
    recaptures = sum(seen for *_, seen in rows)
    if len(rows) < 2 or not recaptures or ledger.conflicts:
        return 0.0, 0.0
    # Known deaths shrink the population, and so raise the marked share of later days.
    start = sum(caught * entry.marked for _, entry, caught, _ in rows) / recaptures
    start += sum(entry.removed * seen for _, entry, _, seen in rows) / recaptures
    sizes = [max(start - e.removed, e.marked + caught - seen) for _, e, caught, seen in rows]
    weights = [
        caught * entry.marked / size
        for (_, entry, caught, _), size in zip(rows, sizes, strict=True)
    ]
    whole = sum(weights)
    shares = [weight / whole for weight in weights]
    # Hypergeometric: a day's catch is drawn without replacement.
    variances = [
        recaptures * share * (1 - entry.marked / size) * (1 - caught / size)
        for (_, entry, caught, _), share, size in zip(rows, shares, sizes, strict=True)
    ]
    all_variance = sum(variances)
    middle = sum(order * share for (order, *_), share in zip(rows, shares, strict=True))
    trend = trend_variance = 0.0
    for (order, entry, _, seen), share, variance in zip(rows, shares, variances, strict=True):
        day = days[entry.occasion]
        day.seen += seen
        day.expected += recaptures * share
        day.variance += (1 - share) ** 2 * variance + share**2 * (all_variance - variance)
        trend += (order - middle) * seen
        trend_variance += (order - middle) ** 2 * variance
    return trend, trend_variance
