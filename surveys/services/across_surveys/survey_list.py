"""Finding surveys and waters among those that a visitor may see."""

from django.db.models import Min, Q, QuerySet
from django.db.models.functions import Length

from surveys.models import Lake, SamplingDay, Species, Stratum, Stream, Survey, Water
from surveys.services.access import Visitor, visible_surveys

_WATER_NAMES = ("name", "county", "agency_id")
_MOST_WORDS = 10


def _holding_every_word(text: str, fields: list[str]) -> Q:
    # A label can be pasted whole: Long Lake (Alpena, 04-17).
    words = text.translate(str.maketrans("(),", "   ")).split()[:_MOST_WORDS]
    return Q(*(Q(*((f"{f}__icontains", word) for f in fields), _connector=Q.OR) for word in words))


def search_surveys(surveys: QuerySet[Survey], text: str) -> QuerySet[Survey]:
    waters = [f"{path}__{name}" for path in ("lake", "section__stream") for name in _WATER_NAMES]
    return surveys.filter(_holding_every_word(text, ["name", "section__name", *waters]))


def search_waters(user: Visitor, text: str, *, most: int) -> list[Water]:
    surveys, named = visible_surveys(user), _holding_every_word(text, [*_WATER_NAMES])
    lakes = Lake.objects.filter(named, pk__in=surveys.values("lake"))
    streams = Stream.objects.filter(named, pk__in=surveys.values("section__stream"))
    # The shortest names are the closest to what was typed.
    order = (Length("name"), *_WATER_NAMES)
    found: list[Water] = [*lakes.order_by(*order)[:most], *streams.order_by(*order)[:most]]
    return sorted(found, key=lambda water: (len(water.name), str(water).casefold()))[:most]


def surveyed_species(user: Visitor) -> QuerySet[Species]:
    strata = Stratum.objects.filter(survey__in=visible_surveys(user).values("pk"))
    return Species.objects.filter(pk__in=strata.values("species"))


def surveyed_years(user: Visitor) -> list[int]:
    """The latest first. A survey's year is that of its first day."""
    days = SamplingDay.objects.filter(survey__in=visible_surveys(user).values("pk")).order_by()
    firsts = days.values("survey").annotate(first=Min("date")).values_list("first", flat=True)
    return sorted({date.year for date in firsts}, reverse=True)
