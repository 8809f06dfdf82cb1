"""The upload layout of the American Fisheries Society's standard-methods app: a row per fish."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import IO

from surveys.exchange.exports.stored_rows import (
    CannotExport,
    Facts,
    catches_of,
    cells,
    lifts_of,
    strata_of,
    write_csv,
)
from surveys.models import GearLift, Survey
from surveys.services.survey_data.choices import LeftOutChoice, load_choices
from surveys.services.survey_data.place_size import measures_of
from surveys.services.survey_data.size_groups import GRAMS, MILLIMETRES

HEADER = (
    *("state", "ecoregion", "waterbody_name", "common_name", "method", "waterbody_type", "year"),
    *("effort", "total_length", "weight"),
)
BY_AREA = "100 m²"
# Each method's unit of effort.
METHODS = {
    "boat_electrofishing": "seconds",
    "raft_electrofishing": "seconds",
    "backpack_electrofishing": BY_AREA,
    "tow_barge_electrofishing": BY_AREA,
    "gill_net_spring": "net nights",
    "gill_net_fall": "net nights",
    "drifting_trammel_net": "100-m drifts",
    "large_catfish_hoopnet": "24-hour sets",
    "bag_seine": "arcs",
    "stream_seine": "hauls",
}
# For each of those, the patterns of a gear's own unit, and how many of the standard's it makes.
_CONVERSIONS: dict[str, dict[str, float]] = {
    "seconds": {"s|secs?|seconds?": 1, "mins?|minutes?": 60, "h|hrs?|hours?": 3600},
    BY_AREA: {"100m[2²]": 1, "m[2²]|squaremet(er|re)s?": 0.01},
    "net nights": {"(net)?nights?": 1},
    "100-m drifts": {"(100m)?drifts?": 1, "m|met(er|re)s?": 0.01},
    "24-hour sets": {"(24h(our)?)?sets?|(net)?days?": 1, "h|hrs?|hours?": 1 / 24},
    "arcs": {"arcs?|hauls?": 1},
    "hauls": {"hauls?": 1},
}
WATERBODY_TYPES = (
    *("large_standing_waters", "small_standing_waters", "two_story_standing_waters"),
    *("wadeable_streams", "rivers"),
)
ECOREGIONS = (
    *("0 Water", "1 Arctic Cordillera", "2 Tundra", "3 Taiga", "4 Hudson Plain"),
    *("5 Northern Forests", "6 Northwestern Forested Mountains", "7 Marine West Coast Forest"),
    *("8 Eastern Temperate Forests", "9 Great Plains", "10 North American Deserts"),
    *("11 Mediterranean California", "12 Southern Semiarid Highlands", "13 Temperate Sierras"),
    *("14 Tropical Dry Forests", "15 Tropical Wet Forests"),
)
# What a lift that names no gear is called, so that it can be given a method.
NO_GEAR = "no gear"


def write_afs(surveys: Sequence[Survey], file: IO[bytes], facts: Facts) -> list[str]:
    if unknown := set(facts.methods.values()) - METHODS.keys():
        raise CannotExport(f"“{min(unknown)}” is not one of the methods: {', '.join(METHODS)}.")
    lacking = [
        name for name in ("state", "ecoregion", "waterbody_type") if not getattr(facts, name)
    ]
    notes = [f"Not given, and so empty: {', '.join(lacking)}."] if lacking else []
    if len(surveys) > 1:
        notes.append("The Society's app takes one survey at a time, and this file has several.")
    write_csv(file, HEADER, (row for survey in surveys for row in _rows(survey, facts, notes)))
    return list(dict.fromkeys(notes))


def _rows(survey: Survey, facts: Facts, notes: list[str]) -> Iterator[list[object]]:
    water = f"{survey.place} (simulated)" if survey.simulated else str(survey.place)
    where = cells(facts.state, facts.ecoregion, water)
    species = {pk: cells(row.species.name) for pk, row in strata_of(survey).items()}
    samples: dict[int | None, list[object]] = {}
    for (method, year), lifts in _samples(survey, facts, notes).items():
        effort = _effort(survey, method, lifts, notes) if method else None
        sample = cells(method, facts.waterbody_type, year, effort)
        samples |= dict.fromkeys((lift.pk for lift in lifts), sample)
    measured: Counter[bool] = Counter()
    for fish in catches_of(survey):
        if fish.lift_id in samples:
            length = fish.length and round(fish.length * MILLIMETRES[survey.length_unit], 1)
            weight = fish.weight and round(fish.weight * GRAMS[survey.weight_unit], 3)
            row = [*where, *species[fish.stratum_id], *samples[fish.lift_id]]
            yield from repeat(row + cells(length, weight), fish.number)
            measured[length is not None] += fish.number
    if measured[False]:
        notes.append(
            f"{survey}: total_length is empty for {measured[False]:,} fish that were counted and "
            "not measured. They still count in the catch per effort."
        )


def _samples(
    survey: Survey, facts: Facts, notes: list[str]
) -> dict[tuple[str, int], list[GearLift]]:
    """The lifts of each method and year, which share one total of effort."""
    methods = {gear.casefold(): method for gear, method in facts.methods.items()}
    left_out = {choice.target for choice in load_choices(survey).of(LeftOutChoice)}
    samples = defaultdict(list)
    for lift in lifts_of(survey):
        gear = lift.gear.name if lift.gear else NO_GEAR
        method = methods.get(gear.casefold(), "")
        if left_out & {str(lift.uuid), str(lift.day.uuid)}:
            notes.append(f"{survey}: the lifts that the biologist left out are not here.")
        elif METHODS.get(method) == BY_AREA and (lift.pass_number or 1) > 1:
            notes.append(f"{survey}: only the first pass is here, since the effort is an area.")
        else:
            samples[method, lift.day.date.year].append(lift)
            if not method:
                notes.append(f"No method was given for “{gear}”: its method and effort are empty.")
    return samples


def _effort(survey: Survey, method: str, lifts: list[GearLift], notes: list[str]) -> float | None:
    unit = METHODS[method]
    efforts = [_converted(lift, unit) for lift in lifts]
    if None not in efforts:
        return round(sum(filter(None, efforts)), 6)
    area = measures_of(survey.place).square_metres
    one_sweep = len(lifts) == 1 or all(lift.pass_number for lift in lifts)
    if unit == BY_AREA and survey.section and area and one_sweep:
        return round(area / 100, 6)
    notes.append(
        f"{survey}: the effort of {method} is empty. It is counted in {unit}, and some lift has "
        "no effort, or a unit that does not convert to that."
    )
    return None


def _converted(lift: GearLift, unit: str) -> float | None:
    own = re.sub(r"[\W_]", "", lift.gear.effort_unit.casefold()) if lift.gear else ""
    factor = next((f for words, f in _CONVERSIONS[unit].items() if re.fullmatch(words, own)), None)
    return factor and lift.effort and factor * lift.effort
