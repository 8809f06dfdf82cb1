"""Whether every pass of a removal caught the same share of the fish."""

import math
from collections.abc import Iterator

import estimators
from estimators.distributions import chi_square_tail
from estimators.removal.diagnostics import FEWEST_FISH_TO_JUDGE
from surveys.services.analysis.assumptions.result import Finding, Topic
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.p_values import normal_p
from surveys.services.analysis.size_model.model import SIZE_MODEL
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.formatting import whole

FEWEST_EXPECTED = 3
NOTABLE_RATIO = 1.25
UNEVEN_EFFORT = 1.25

FIT = Topic(
    "removal_fit",
    "Removal fit",
    "Taken over all its sizes, a species' catches did not fall at a steady rate.",
    "Keep effort even, check the block nets and rest the section an hour between passes. For "
    "these data, try Schnute's method in the calculator, or use mark and recapture.",
    "Taken over all sizes, catches fell at a steady rate, within chance.",
)
AGAINST_MARKS = Topic(
    "removal_against_marks",
    "Removal against mark-recapture",
    "The removal and mark-recapture estimates disagree.",
    "Prefer the mark-recapture estimate, which does not need the passes to be equally "
    "efficient, unless marked fish were shy of the gear, which makes it too high.",
    "The removal and mark-recapture estimates agree.",
)
EFFORT = Topic(
    "uneven_effort",
    "Effort of the passes",
    "A removal needs the same effort in every pass.",
    "A weaker late pass makes the estimate too low. If the time fell only because there were "
    "fewer fish to net, all is well; otherwise use Leslie's method, which allows for effort.",
    "The passes had about the same effort.",
)


def check_equal_catchability(species: SpeciesEstimates) -> Iterator[Finding]:
    """Yield whether the passes' catches decline as one chance of capture would have them.

    Given its total, a stratum's catches are a geometric series cut short, whatever N is.
    """
    score = variance = chi_square = 0.0
    df = fish = 0
    for stratum in species.strata:
        catches = [entry.haul.unmarked for entry in stratum.ledger.entries]
        total = sum(catches)
        if len(catches) < 3 or total in (catches[0], catches[-1]) or total < 2:
            continue
        mean = sum(index * catch for index, catch in enumerate(catches)) / total
        shares = _geometric_shares(len(catches), mean)
        spread = sum(share * (index - mean) ** 2 for index, share in enumerate(shares))
        first = shares[0]
        # The first pass's excess, less what fitting the rate of decline has used up.
        information = first * (1 - first) - (first * mean) ** 2 / spread
        score += catches[0] - total * first - _first_pass_bias(shares, mean, spread)
        variance += (total - 1) * information
        fish += total
        if total * min(shares) >= FEWEST_EXPECTED:
            pairs = zip(catches, shares, strict=True)
            chi_square += sum((catch - total * s) ** 2 / (total * s) for catch, s in pairs)
            df += len(catches) - 2
    if fish < FEWEST_FISH_TO_JUDGE:
        why = f"It takes three passes and {FEWEST_FISH_TO_JUDGE} fish, some after the first pass."
        yield Finding(FIT, "not_run", why, species.name)
        return
    first_p, any_p = normal_p(score, variance), chi_square_tail(chi_square, df) if df else 1.0
    if any_p < first_p - 1e-9 and df > 1:
        text = "the catches scatter more than chance allows, so the limits are too narrow."
    elif score > 0:
        text = (
            "the first pass took a larger share than later ones, as when fish grow wary or some "
            "are hard to catch; the estimate is then too low."
        )
    else:
        text = "the catch fell more steeply late than early, as when effort was uneven."
    p_value = min(1.0, min(first_p, any_p) * (2 if df > 1 else 1))
    yield Finding(FIT, "warning", text, species.name, p_value=p_value)


def _first_pass_bias(shares: list[float], mean: float, spread: float) -> float:
    """The excess that fitting alone leaves on average, which would add up over small strata."""
    skew = sum(share * (index - mean) ** 3 for index, share in enumerate(shares))
    return -shares[0] * (mean**2 - spread + mean * skew / spread) / (2 * spread)


def _geometric_shares(passes: int, mean: float) -> list[float]:
    """The shares qⁱ/Σqⁱ whose mean pass is the catch's own: the maximum-likelihood fit."""
    low, high = -30.0, 30.0
    for _ in range(36):
        slope = (low + high) / 2
        top = max(slope, 0) * (passes - 1)
        terms = [math.exp(slope * index - top) for index in range(passes)]
        if sum((index - mean) * term for index, term in enumerate(terms)) < 0:
            low = slope
        else:
            high = slope
    total = sum(terms)
    return [term / total for term in terms]


def check_against_marks(report: SurveyEstimates, species: SpeciesEstimates) -> Iterator[Finding]:
    """Yield whether the removal estimate agrees with the one from marks.

    The two agree just when the passes' whole catches, marked and unmarked, are level.
    """
    marked = [s for s in species.strata if any(entry.marked for entry in s.ledger.entries)]
    if not marked:
        return
    dates = [occasion.date for occasion in report.census.occasions]
    if len(set(dates)) < len(dates) and not report.data.has_made_up_dates:
        why = "It takes a day between passes, for marked fish to recover and mix."
        yield Finding(AGAINST_MARKS, "not_run", why)
        return
    removal = by_marks = score = variance = 0.0
    compared = []
    for stratum in marked:
        sizes: dict[bool, float | None] = {}
        for name, result in stratum.estimates.by_method.items():
            if name == SIZE_MODEL:
                continue
            takes_catches = any(i.name == "catches" for i in estimators.METHODS[name].inputs)
            sizes.setdefault(takes_catches, result.estimate)
        one, other = sizes.get(True), sizes.get(False)
        if one and other and stratum.ledger.total.recaptured:
            removal, by_marks = removal + one, by_marks + other
            compared.append(stratum.label)
        # Every stratum is tested, since to pick those that declined would bias the test.
        part, part_variance = _trend_of_whole_catch(stratum.ledger)
        score, variance = score + part, variance + part_variance
    if not compared:
        yield Finding(AGAINST_MARKS, "not_run", "No stratum has both estimates.", species.name)
        return
    label = None if len(compared) == len(species.strata) else ", ".join(compared)
    text = f"{whole(removal)} by removal and {whole(by_marks)} by mark and recapture"
    doubt = None
    if max(removal, by_marks) > NOTABLE_RATIO * min(removal, by_marks):
        doubt = Finding(AGAINST_MARKS, "note", f"{text}, which may be chance.", species.name, label)
    text += f"; later passes caught {'fewer' if score < 0 else 'more'} fish than chance explains."
    p_value = normal_p(score, variance)
    yield Finding(AGAINST_MARKS, "warning", text, species.name, label, p_value, doubt)


def _trend_of_whole_catch(ledger: Ledger) -> tuple[float, float]:
    entries = ledger.entries
    exposed = sum(entry.marked for entry in entries)
    rate = min(ledger.total.recaptured / exposed, 1.0)
    score = level = squares = absent = 0.0
    handled = 0
    for index, entry in enumerate(entries):
        offset = index - (len(entries) - 1) / 2
        # Fish that were not put back would have been caught at the marked fish's rate.
        gone = handled - entry.marked
        catch = entry.haul.caught + rate * gone
        score, level = score + offset * catch, level + catch / len(entries)
        squares, absent = squares + offset**2, absent + offset * gone
        handled += entry.haul.unmarked
    return score, (1 - rate) * (squares * level + absent**2 * rate / exposed)


def check_equal_effort(report: SurveyEstimates) -> Iterator[Finding]:
    occasions = report.census.occasions
    lifts = [lift for occasion in occasions for lift in occasion.lifts]
    units = {lift.effort_unit for lift in lifts}
    if len(occasions) < 2 or len(units) > 1 or not all(lift.effort for lift in lifts):
        return
    efforts = [sum(lift.effort or 0 for lift in occasion.lifts) for occasion in occasions]
    listed = f"{', '.join(f'{effort:,.6g}' for effort in efforts)} {units.pop()}".strip()
    uneven = max(efforts) > UNEVEN_EFFORT * min(efforts)
    yield Finding(EFFORT, "warning" if uneven else "passed", f"The passes had {listed}.")
