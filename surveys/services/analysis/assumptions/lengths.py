"""The lengths of recaptured fish against those of the marked fish that were at large."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from surveys.services.analysis.assumptions.procedure import count_newly_marked
from surveys.services.analysis.assumptions.result import Finding, Topic
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.p_values import normal_p
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.arrays import Kind
from surveys.services.survey_data.types import Group

FEWEST_RECAPTURES = 8
# In standard deviations of the marked fish's lengths. It biases an estimate by about its square.
NOTABLE_SHIFT = 0.2
MOSTLY_MEASURED = 0.9

WITHIN_STRATA = Topic(
    "recapture_lengths",
    "Lengths of marked and recaptured fish",
    "Within a stratum, some sizes were recaptured more readily than others.",
    "If marking favoured the same sizes, the estimate is too low. Pool fewer size groups, draw "
    "narrower ones, or mark with one gear and recapture with another. After a long rest, growth "
    "can be the cause.",
    "Within strata, recaptured fish were about as long as marked fish.",
)
SELECTIVITY = Topic(
    "size_selectivity",
    "Size selectivity",
    "The gear favoured some sizes.",
    "Estimating each stratum apart allows for that. Do not pool these strata, nor read the "
    "catch's length frequency as the population's.",
    "Large and small fish were recaptured about as readily.",
)


@dataclass(slots=True)
class LengthSums:
    fish: int = 0
    total: float = 0.0
    squares: float = 0.0

    def count(self, length: float, number: int) -> None:
        self.fish += number
        self.total += number * length
        self.squares += number * length * length

    def add(self, other: "LengthSums") -> None:
        self.fish += other.fish
        self.total += other.total
        self.squares += other.squares


# By the occasion's place in order, and whether the fish were recaptured or newly marked.
Lengths = dict[Group, dict[tuple[int, bool], LengthSums]]


class LengthShift(NamedTuple):
    """Sums over the recaptures: of their excess length, its variance, and the marked fish's."""

    excess: float = 0.0
    variance: float = 0.0
    spread: float = 0.0
    recaptures: int = 0


def measured_lengths(report: SurveyEstimates) -> Lengths:
    census = report.sized
    order = {lift: (index, False) for index, o in enumerate(census.timeline) for lift in o.lifts}
    # Lifts that are in no sample still put marks at large.
    order |= {lift: (index, True) for index, o in enumerate(census.timeline) for lift in o.aside}

    def marked(kind: Kind) -> tuple[Group, bool] | None:
        recaptured = bool(census.own_marks(kind.marks))
        newly = kind.mark_given and kind.fate != "dead"
        return (census.stratum_of(kind.group), recaptured) if recaptured or newly else None

    cells = census.columns.cells(order.__getitem__, marked, having=["length"])
    number, length = cells.rows["number"], cells.rows["length"]
    sums = map(LengthSums, *map(cells.sums, (number, number * length, number * length * length)))
    lengths: Lengths = defaultdict(lambda: defaultdict(LengthSums))
    for ((index, aside), (group, recaptured)), own in zip(cells.keys, sums, strict=True):
        if not (aside and recaptured):
            known = lengths[group].setdefault((index, recaptured), own)
            if known is not own:
                known.add(own)
    return lengths


def check_lengths(
    report: SurveyEstimates, species: SpeciesEstimates, measured: Lengths
) -> Iterator[Finding]:
    groups = [group for stratum in species.strata for group in stratum.groups]
    lengths = _best_lengths(report, groups, measured)
    marked = [count_newly_marked(stratum.ledger) for stratum in species.strata]
    within = [
        # A lone size group's fish all have its mid-length.
        _shift(lengths, stratum.groups, count)
        if lengths is measured or len(stratum.groups) > 1
        else LengthShift()
        for stratum, count in zip(species.strata, marked, strict=True)
    ]
    yield _finding(WITHIN_STRATA, within, report, species)
    if len(species.strata) > 1:
        yield _finding(SELECTIVITY, [_shift(lengths, groups, sum(marked))], report, species)


def _best_lengths(report: SurveyEstimates, groups: list[Group], measured: Lengths) -> Lengths:
    """Measured lengths, or else mid-group lengths. A mixture would differ by its rounding."""
    census, half = report.sized, report.data.size_width / 2
    order = {occasion: index for index, occasion in enumerate(census.timeline)}
    any_aside = any(occasion.aside for occasion in census.timeline)
    grouped: Lengths = defaultdict(lambda: defaultdict(LengthSums))
    for group in groups:
        if group.size is not None:
            for occasion, haul in census.hauls.get(group, {}).items():
                for recaptured, number in ((False, haul.newly_marked), (True, haul.recaptured)):
                    if number:
                        grouped[group][order[occasion], recaptured].count(group.size + half, number)
            for occasion, haul in census.ledger([group]).aside.items() if any_aside else ():
                if haul.newly_marked:
                    sums = grouped[group][order[occasion], False]
                    sums.count(group.size + half, haul.newly_marked)

    def fish(lengths: Lengths, kind: bool) -> int:
        cells = (cell for group in groups for cell in lengths.get(group, {}).items())
        return sum(sums.fish for (_, recaptured), sums in cells if recaptured == kind)

    mostly = all(fish(measured, k) >= MOSTLY_MEASURED * fish(grouped, k) for k in (False, True))
    return measured if mostly else grouped


def _shift(lengths: Lengths, groups: Iterable[Group], all_marked: int) -> LengthShift:
    """Each occasion's recaptures are taken as a draw from the fish marked before it."""
    merged: dict[tuple[int, bool], LengthSums] = defaultdict(LengthSums)
    for group in groups:
        for key, sums in lengths.get(group, {}).items():
            merged[key].add(sums)
    sized = sum(sums.fish for (_, recaptured), sums in merged.items() if not recaptured)
    pool, recaptures = LengthSums(), 0
    excess = variance = spread = unsure = 0.0
    for (_, recaptured), sums in sorted(merged.items(), key=lambda i: (i[0][0], not i[0][1])):
        if not recaptured:
            pool.add(sums)
        elif pool.fish > 1:
            mean = pool.total / pool.fish
            scatter = (pool.squares - pool.total * mean) / (pool.fish - 1)
            if scatter > 1e-9 * mean**2:
                at_large = pool.fish * max(all_marked / sized, 1)
                excess += sums.total - sums.fish * mean
                variance += sums.fish * scatter * max(1 - sums.fish / at_large, 0)
                # Where only some marked fish were sized, their own mean is uncertain.
                unsure += sums.fish * math.sqrt(scatter * (1 / pool.fish - 1 / at_large))
                spread += sums.fish * math.sqrt(scatter)
                recaptures += sums.fish
    return LengthShift(excess, variance + unsure**2, spread, recaptures)


def _finding(
    topic: Topic, shifts: list[LengthShift], report: SurveyEstimates, species: SpeciesEstimates
) -> Finding:
    excess, variance, spread, recaptures = map(sum, zip(*shifts, strict=True))
    if recaptures < FEWEST_RECAPTURES:
        why = (
            f"It takes {FEWEST_RECAPTURES} recaptures that were measured or are in pooled strata."
            if topic is WITHIN_STRATA
            else f"It takes {FEWEST_RECAPTURES} recaptures of known size."
        )
        return Finding(topic, "not_run", why, species.name)
    text = (
        f"{recaptures:,} recaptures were on average {abs(excess) / recaptures:,.2f} "
        f"{report.data.length_unit} {'longer' if excess > 0 else 'shorter'} than the marked fish"
    )
    if len(shifts) > 1:
        sign = math.copysign(1, excess)
        worst = max(range(len(shifts)), key=lambda index: sign * shifts[index].excess)
        text += f" of their strata, most of all in {species.strata[worst].label}"
    finding = Finding(topic, "warning", f"{text}.", species.name, None, normal_p(excess, variance))
    if abs(excess) < NOTABLE_SHIFT * spread:
        return finding._replace(severity="passed", text="")
    return finding if topic is WITHIN_STRATA else finding._replace(severity="note")
