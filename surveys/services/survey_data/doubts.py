"""Entries that are probably slips. Entry asks about them, and the report warns of them."""

import re
from collections.abc import Iterable

from surveys.services.survey_data.size_groups import GRAMS, MILLIMETRES
from surveys.services.survey_data.types import Lift

# The share by which a rounded mean weight may miss the batch's.
WEIGHT_ROUNDING = 0.1
# Fulton's K, 100 × g / cm³, is near 1 for a trout and 2 for a sunfish.
STOUTEST_CONDITION = 3.0
_NET = re.compile(r"\b(net|trap|fyke|haul|anode|boat)\b")
# In a lift's notes, where every device and the biologist see that the crew was asked.
SAME_PASS = "Adds to another entry of the same pass."


def weights_disagree(*, count: int, weight: float | None, batch_weight: float | None) -> bool:
    if not (count and weight and batch_weight):
        return False
    return abs(count * weight - batch_weight) > WEIGHT_ROUNDING * max(count * weight, batch_weight)


def weight_looks_like_sum(
    *,
    count: int,
    weight: float | None,
    length: float | None,
    size: float | None,
    size_width: float,
    length_unit: str,
    weight_unit: str,
) -> bool:
    """Whether a weight for each of several fish is more likely that of them all.

    It is if the fish have no size to judge by. Otherwise it must be too heavy for one fish of
    their length, or of the top of their size group.
    """
    if count < 2 or not weight:
        return False
    longest = length or (None if size is None else size + size_width)
    if longest is None:
        return True
    centimetres = longest * MILLIMETRES[length_unit] / 10
    condition = 100 * weight * GRAMS[weight_unit] / centimetres**3
    return condition > STOUTEST_CONDITION


def is_second_site(*, place: str, other_place: str) -> bool:
    """Whether two lifts of one pass seem to be of different waters, and not two nets in one."""
    places = {" ".join(each.casefold().split()) for each in (place, other_place)}
    return len(places) > 1 and not any(map(_NET.search, places))


def is_entered_twice(lifts: Iterable[Lift]) -> bool:
    """Whether a device entered this pass again, with no word that the entries add up.

    Only the field page asks for that word, and only its ids are of version 7.
    """
    by_net: dict[str, list[Lift]] = {}
    for lift in lifts:
        if SAME_PASS not in lift.notes:
            place = lift.place.casefold()
            by_net.setdefault(place if _NET.search(place) else "", []).append(lift)
    return any(
        len(alike) > 1 and any(lift.uuid and lift.uuid.version == 7 for lift in alike)
        for alike in by_net.values()
    )
