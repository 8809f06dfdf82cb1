"""Where a catch rate stands among the other surveys of its species, gear and unit of effort.

The rates are summed in the database, by the rules of `analysis/stock/catch_rates`. A rank depends
on who reads it and on every other survey, so none is ever stored.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from django.contrib.humanize.templatetags.humanize import ordinal
from django.db.models import F, Q, QuerySet, Sum

from surveys.models import Catch, Choice, ChoiceKind, Gear, GearLift, Stratum, Survey
from surveys.services.access import Visitor, visible_surveys
from surveys.services.analysis.bycatch import without_bycatch
from surveys.services.analysis.lift_selection import select_lifts
from surveys.services.analysis.tags import resolve_tags
from surveys.services.db.transactions import consistent_reads
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.load import map_surveys
from surveys.services.survey_data.targets import IS_BYCATCH
from surveys.services.survey_data.types import SurveyData

FEWEST_OTHERS = 5
RANK_FIELDS = ("rank", "others", "tied")
RANK_NOTE = (
    "The rank is today's, among the surveys of that species, gear and unit of effort that you may "
    "see; 1st is the highest."
)


class RateKey(NamedTuple):
    species: str
    gear: str
    unit: str

    @classmethod
    def of(cls, species: str, gear: str | None, unit: str | None) -> "RateKey":
        """Each survey spells its own gear, so letter case is no difference."""
        return cls(species, (gear or "").casefold(), (unit or "").casefold())


class Rank(NamedTuple):
    species: str
    gear: str
    unit: str
    mean: float
    others: int
    # 1 is the highest. None where the others are too few.
    rank: int | None
    tied: int

    @property
    def text(self) -> str:
        if self.rank is None:
            return ""
        return f"{'joint ' if self.tied else ''}{ordinal(self.rank)} of {self.others + 1:,}"

    def as_dict(self) -> dict[str, Any]:
        return self._asdict() | {"unit": self.unit or None}


class _Rate(NamedTuple):
    survey: int
    simulated: bool
    species: str
    gear: str
    unit: str
    mean: float


def rank_catch_rates(
    surveys: Sequence[Survey], user: Visitor, *, species: Collection[str] | None = None
) -> dict[int, dict[RateKey, Rank]]:
    """Return each survey's ranks by its primary key, among the surveys that the user may see.

    Simulated surveys are ranked only among themselves, and a lift with no gear is not ranked.
    """
    ranks: dict[int, dict[RateKey, Rank]] = {survey.pk: {} for survey in surveys}
    with consistent_reads():
        strata = Stratum.objects.filter(survey__in=list(ranks))
        if species is not None:
            strata = strata.filter(species__name__in=species)
        targets = set(strata.exclude(IS_BYCATCH).values_list("species", flat=True))
        own_gear = Gear.objects.filter(survey__in=list(ranks), lifts__effort__isnull=False)
        names = {name.casefold() for name in own_gear.values_list("name", flat=True).distinct()}
        rates = list(_read_rates(visible_surveys(user), targets, names)) if names else []
    means: dict[tuple[bool, RateKey], list[float]] = defaultdict(list)
    for rate in rates:
        means[rate.simulated, RateKey.of(*rate[2:5])].append(rate.mean)
    for rate in rates:
        if rate.survey in ranks:
            key = RateKey.of(*rate[2:5])
            ranks[rate.survey][key] = _rank(rate, means[rate.simulated, key])
    return ranks


def _rank(rate: _Rate, means: list[float]) -> Rank:
    """`means` includes the rate's own."""
    unequal = [mean for mean in means if not math.isclose(mean, rate.mean)]
    others, tied = len(means) - 1, len(means) - 1 - len(unequal)
    rank = 1 + sum(mean > rate.mean for mean in unequal) if others >= FEWEST_OTHERS else None
    return Rank(rate.species, rate.gear, rate.unit, rate.mean, others, rank, tied)


def _read_rates(
    surveys: QuerySet[Survey], species: Collection[int], gear_names: Collection[str]
) -> Iterator[_Rate]:
    """A survey that set out to catch a species and caught none has a rate of 0."""
    spellings = Gear.objects.order_by().values_list("name", flat=True).distinct()
    gear = Gear.objects.filter(name__in=[n for n in spellings if n.casefold() in gear_names])
    alike = surveys.filter(pk__in=gear.values("survey")).values("pk")
    strata = Stratum.objects.filter(survey__in=alike, species__in=species)
    targets: dict[int, list[tuple[int, str]]] = defaultdict(list)
    rows = strata.exclude(IS_BYCATCH).values_list("survey", "species", "species__name").distinct()
    for survey, key, name in rows:
        targets[survey].append((key, name))
    sampled = strata.values("survey")
    left_out = _left_out_lifts(sampled)
    counts = Q(effort__isnull=False) & ~Q(pk__in=left_out)
    efforts = list(
        GearLift.objects.filter(day__survey__in=sampled)
        .values("gear", "pass_number", name=F("gear__name"), unit=F("gear__effort_unit"))
        .annotate(survey=F("day__survey"), design=F("day__survey__design"))
        .annotate(simulated=F("day__survey__simulated"))
        .annotate(total=Sum("effort", filter=counts))
        .order_by()
    )
    caught = _read_catches(strata, left_out)
    totals: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    for row in _of_first_passes(efforts):
        if row["total"] and (row["name"] or "").casefold() in gear_names:
            for key, name in targets[row["survey"]]:
                total = totals[row["survey"], row["simulated"], name, row["name"], row["unit"]]
                total["effort"] += row["total"]
                total["catch"] += caught.get((key, row["gear"], row["pass_number"]), 0)
    for about, total in totals.items():
        yield _Rate._make((*about, total["catch"] / total["effort"]))


def _read_catches(strata: QuerySet[Stratum], left_out: list[int]) -> dict[tuple[Any, ...], int]:
    """By species, gear and pass. A gear belongs to one survey."""
    catches = Catch.objects.filter(stratum__in=strata.values("pk"), lift__effort__isnull=False)
    sums = catches.exclude(lift__in=left_out).values_list(
        "stratum__species", "lift__gear", "lift__pass_number"
    )
    return {row[:3]: row[3] for row in sums.annotate(total=Sum("count"))}


def _of_first_passes(efforts: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A removal's rate is of its first pass alone."""
    first: dict[int, int] = {}
    for row in efforts:
        number = row["pass_number"] or 0
        first[row["survey"]] = min(first.get(row["survey"], number), number)
    for row in efforts:
        is_first = (row["pass_number"] or 0) == first[row["survey"]]
        if is_first or not traits_of(row["design"]).has_passes:
            yield row


def _left_out_lifts(surveys: QuerySet[Any]) -> list[int]:
    choices = Choice.objects.filter(survey__in=surveys, kind=ChoiceKind.LEFT_OUT)
    named: list[str] = []
    spreading: dict[int, Survey] = {}
    for choice in choices.select_related("survey__lake", "survey__section__stream"):
        traits = traits_of(choice.survey.design)
        # In these designs one lift takes others with it, which only the analysis can tell.
        if traits.has_passes or traits.is_open:
            spreading[choice.survey.pk] = choice.survey
        else:
            named.append(choice.value["target"])
    for lifts in map_surveys(list(spreading.values()), _set_aside).values():
        named += lifts
    chosen = GearLift.objects.filter(Q(uuid__in=named) | Q(day__uuid__in=named))
    return list(chosen.values_list("pk", flat=True))


def _set_aside(data: SurveyData) -> list[str]:
    # The tags and the bycatch bear on an open population's occasions, as in `estimate_survey`.
    selection = select_lifts(resolve_tags(without_bycatch(data)).data)
    return [str(lift.uuid) for lift in selection.left_out]
