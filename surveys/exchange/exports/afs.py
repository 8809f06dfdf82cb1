"""The upload layout of the American Fisheries Society's standard-methods app: a row per fish."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import IO

from surveys.exchange.exports import afs_names
from surveys.exchange.exports.afs_lengths import assign_lengths, collect_measured_lengths
from surveys.exchange.exports.stored_rows import CannotExport, Facts, cells, strata_of, write_csv
from surveys.models import Survey
from surveys.services.analysis.unmeasured_fish import apportion
from surveys.services.survey_data.choices import LeftOutChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.size_groups import GRAMS, MILLIMETRES
from surveys.services.survey_data.types import Fish, Lift, SurveyData

HEADER = (
    *("state", "ecoregion", "waterbody_name", "common_name", "method", "waterbody_type", "year"),
    *("effort", "total_length", "weight", "transect_or_net_set"),
    # Ours. The app passes over a column that it does not know.
    "length_source",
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
# What a lift that names no gear is called, so that it can be given a method.
NO_GEAR = "no gear"
_LAST_MONTH_OF_SPRING = 6


def write_afs(surveys: Sequence[Survey], file: IO[bytes], facts: Facts) -> list[str]:
    if unknown := set(facts.methods.values()) - METHODS.keys():
        raise CannotExport(f"“{min(unknown)}” is not one of the methods: {', '.join(METHODS)}.")
    notes = list(_check_facts(facts))
    if len({str(survey.place) for survey in surveys}) > 1:
        notes.append("The Society's app takes one water at a time, and this file has several.")
    write_csv(file, HEADER, (row for survey in surveys for row in _rows(survey, facts, notes)))
    return list(dict.fromkeys(notes))


def _check_facts(facts: Facts) -> Iterator[str]:
    if lacking := [n for n in ("state", "ecoregion", "waterbody_type") if not getattr(facts, n)]:
        yield f"Not given, and so empty: {', '.join(lacking)}."
    if not facts.waterbody_type:
        yield "The app compares nothing without a waterbody_type."
    if facts.state and not afs_names.find_state(facts.state):
        yield (
            f"“{facts.state}” is no US state or Canadian province, and is written as given. "
            "The app needs its exact name."
        )
    for name in (facts.ecoregion, facts.waterbody_type, *facts.methods.values()):
        if name in afs_names.WITHOUT_STANDARDS:
            yield f"The app has no standards to compare with for {name}."
    if "bag_seine" in facts.methods.values():
        yield (
            "Each haul or arc of a bag seine is taken to be the standard one: a quarter arc in "
            "small standing waters, and a half arc in rivers."
        )


def _rows(survey: Survey, facts: Facts, notes: list[str]) -> Iterator[list[object]]:
    data = apportion(load_survey(survey)).data
    water = f"{survey.place} (simulated)" if survey.simulated else str(survey.place)
    state = afs_names.find_state(facts.state) or facts.state
    where = cells(state, afs_names.spell_ecoregion(facts.ecoregion), water)
    species = _name_species(survey, notes)
    # The survey is one transect with all the effort. The app then gives catch over effort in
    # each of its versions, and a lift that caught nothing counts although it has no row.
    transect = cells(survey.name)
    measured = collect_measured_lengths(data.fish)
    millimetres, grams = MILLIMETRES[data.length_unit], GRAMS[data.weight_unit]
    by_lift: dict[Lift | None, list[Fish]] = defaultdict(list)
    for row in data.fish:
        by_lift[row.lift].append(row)
    assigned = 0
    without_length: Counter[str] = Counter()
    for (method, year), lifts in _samples(survey, data, facts, notes).items():
        effort = _effort(survey, data, method, lifts, notes) if method else None
        sample = cells(method, facts.waterbody_type, year, effort)
        starts = {own: [*where, *cells(name), *sample] for own, name in species.items()}
        fish = [row for lift in lifts for row in by_lift[lift] if row.number]
        for row in fish:
            if not row.length and row.group.size is not None:
                continue
            length = row.length and round(row.length * millimetres, 1)
            weight = row.weight and round(row.weight * grams, 3)
            end = [*cells(length, weight), *transect, "measured" if row.length else ""]
            yield from repeat(starts[row.group.species] + end, row.number)
            if not row.length:
                without_length[row.group.species] += row.number
        for group, length in assign_lengths(fish, measured, data.size_width):
            # No weight, since the app would work out a relative weight from this length.
            sizes = cells(round(length * millimetres, 1), None)
            yield [*starts[group.species], *sizes, *transect, "assigned"]
            assigned += 1
    if assigned:
        notes.append(
            f"{survey}: the app counts no fish without a length, so {assigned:,} unmeasured fish "
            "have one assigned, from their size group and the fish measured. They have no weight."
        )
    if without_length:
        listed = ", ".join(f"{name} ({count:,})" for name, count in sorted(without_length.items()))
        notes.append(
            f"{survey}: these fish have no length, and no measured fish to take one from: "
            f"{listed}. The app leaves them out, so its catch rate for them is too low or missing."
        )


def _name_species(survey: Survey, notes: list[str]) -> dict[str, str]:
    """The name to write for each species of the survey."""
    species = {stratum.species for stratum in strata_of(survey).values()}
    found = {s.name: afs_names.find_species(s.name, s.scientific_name) for s in species}
    if unknown := sorted(own for own, name in found.items() if not name):
        notes.append(f"The app has no standards for these species: {', '.join(unknown)}.")
    return {own: name or own for own, name in found.items()}


def _samples(
    survey: Survey, data: SurveyData, facts: Facts, notes: list[str]
) -> dict[tuple[str, int], list[Lift]]:
    """The lifts of each method and year, which share one total of effort."""
    methods = {gear.casefold(): method for gear, method in facts.methods.items()}
    left_out = {choice.target for choice in data.choices.of(LeftOutChoice)}
    samples = defaultdict(list)
    for lift in data.lifts:
        gear = lift.gear or NO_GEAR
        given = methods.get(gear.casefold(), "")
        method = _in_season(given, lift.day.date.month)
        if left_out & {str(lift.uuid), str(lift.day.uuid)}:
            notes.append(f"{survey}: the lifts that the biologist left out are not here.")
        elif METHODS.get(method) == BY_AREA and (lift.pass_number or 1) > 1:
            notes.append(f"{survey}: only the first pass is here, since the effort is an area.")
        else:
            samples[method, lift.day.date.year].append(lift)
            if not method:
                notes.append(
                    f"No method was given for “{gear}”: its method and effort are empty, and the "
                    "app compares none of its fish."
                )
            elif method != given:
                notes.append(
                    f"{survey}: lifts of “{gear}” are {method} by their date. The app's spring "
                    "is January to June."
                )
    return samples


def _in_season(method: str, month: int) -> str:
    if not method.startswith("gill_net"):
        return method
    return "gill_net_spring" if month <= _LAST_MONTH_OF_SPRING else "gill_net_fall"


def _effort(
    survey: Survey, data: SurveyData, method: str, lifts: list[Lift], notes: list[str]
) -> float | None:
    unit = METHODS[method]
    efforts = [_converted(lift, unit) for lift in lifts]
    if None not in efforts:
        return round(sum(filter(None, efforts)), 6)
    area = data.measures.square_metres
    one_sweep = len(lifts) == 1 or all(lift.pass_number for lift in lifts)
    if unit == BY_AREA and data.section and area and one_sweep:
        return round(area / 100, 6)
    notes.append(
        f"{survey}: the effort of {method} is empty, so the app gives no catch rate. It is counted "
        f"in {unit}, and some lift has no effort, or a unit that does not convert to that."
    )
    return None


def _converted(lift: Lift, unit: str) -> float | None:
    own = re.sub(r"[\W_]", "", lift.effort_unit.casefold())
    factor = next((f for words, f in _CONVERSIONS[unit].items() if re.fullmatch(words, own)), None)
    return factor and lift.effort and factor * lift.effort
