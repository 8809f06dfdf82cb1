"""The demo surveys: two published examples, a simulated lake and a simulated stream."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID, uuid5

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from surveys.exchange.catch_file.read import read_catch_file
from surveys.exchange.demo import simulated_stream, simulation
from surveys.exchange.importing import find_stored, store_survey
from surveys.exchange.importing.match_water import find_place_of, settle_water
from surveys.models import Survey
from surveys.services.survey_data.types import SurveyData
from surveys.services.undo import undo

EXAMPLES = Path(__file__).with_name("examples")
# A demo survey keeps its UUID through every edit, even a new name, and so is never loaded twice.
NAMESPACE = UUID("6b0f1c52-7d0e-4c0b-9a57-3f2a8f6d41e9")
MANUAL = "Manual of Fisheries Survey Methods II (Michigan Department of Natural Resources)"
ACRES = {"Jewett Lake": 12.9, simulation.SITE: simulation.ACRES}
SEED = 5
STREAM_YEARS = 3
DISCUSSION = """\
This text is simulated, like the fish. It shows where a biologist's own words go.

Bluegill are the most numerous of the three species, and most of them are under 6 inches. All \
three weigh close to the standard for their length, so food does not seem to be short.

The simulation takes about an eighth off each stock every year. A step so small can hide within \
one survey's limits, or look larger than it is, so judge the trend from all the years together."""
RECOMMENDATIONS = """\
1. Leave the simulated lake's size and bag limits as they are for now.
2. Survey it again next year, in the same weeks and with the same gear.
3. Review the bag limits if that survey finds fewer fish again."""


def _makers() -> dict[UUID, Callable[[], SurveyData]]:
    makers: dict[str, Callable[[], SurveyData]] = {
        **{
            f"{section.name}, {years} years ago": partial(_simulated_section, section, years)
            for years in range(STREAM_YEARS, 0, -1)
            for section in simulated_stream.SECTIONS
        },
        "two years ago": lambda: simulated_lake(years_ago=2).data,
        "last year": lambda: simulated_lake(years_ago=1).data,
        "in progress": lambda: replace(
            simulated_lake().data, discussion=DISCUSSION, recommendations=RECOMMENDATIONS
        ),
        "two passes": partial(_stream_removal, "Lower", "7.3"),
        "three passes": partial(_stream_removal, "Upper", "7.4"),
        "jewett lake": _jewett_lake,
    }
    return {uuid5(NAMESPACE, key): make for key, make in makers.items()}


def load_demo() -> list[Survey]:
    """Store the demo surveys that are missing, published, and return those."""
    wanted, added = _makers(), []
    with transaction.atomic():
        present = set(Survey.objects.filter(uuid__in=wanted).values_list("uuid", flat=True))
        for uuid, make in wanted.items():
            if uuid not in present and not find_stored(data := _placed(replace(make(), uuid=uuid))):
                added.append(_store(data))
    return added


def _placed(data: SurveyData) -> SurveyData:
    """Among several waters of its name, the demo's is the one with no county."""
    try:
        return settle_water(data)
    except ValidationError:
        return replace(data, water_basis="exact")


def remove_demo() -> Iterator[tuple[str, str]]:
    """Each demo survey's title, and why it stays, if someone has worked on it."""
    for survey in Survey.objects.filter(uuid__in=_makers()).order_by("-pk"):
        title = str(survey)
        try:
            undo(user=None, change=survey.changes.earliest("pk"))
        except ValidationError as error:
            yield title, " ".join(error.messages)
        else:
            yield title, ""


def simulated_lake(*, years_ago: int = 0) -> simulation.Simulation:
    """The demo's survey in progress, which ends yesterday, or a finished one of an earlier year."""
    yesterday = timezone.localdate() - dt.timedelta(days=1)
    last_date = yesterday
    if years_ago:
        last_date = dt.date(yesterday.year - years_ago, yesterday.month, min(yesterday.day, 28))
    return simulation.simulate_survey(
        seed=SEED + years_ago,
        last_date=last_date,
        name=f"Simulated survey {last_date.year}",
        days_fished=len(simulation.DAYS) - (0 if years_ago else 2),
        abundance=1 + 0.15 * years_ago,
    )


def _simulated_section(section: simulated_stream.SimulatedSection, years_ago: int) -> SurveyData:
    day = 10 + simulated_stream.SECTIONS.index(section)
    date = dt.date(timezone.localdate().year - years_ago, 8, day)
    abundance = 1.3 - 0.15 * years_ago
    return simulated_stream.simulate_removal(
        section, seed=SEED + years_ago, date=date, abundance=abundance
    ).data


def _store(data: SurveyData) -> Survey:
    measures: dict[str, Any] = {}
    # A real lake of the same name must not be given the example's area.
    if data.site in ACRES and not find_place_of(data):
        measures["area"] = ACRES[data.site]
    summary = "Loaded the demo survey"
    return store_survey(data, user=None, summary=summary, published=True, measures=measures)


def _jewett_lake() -> SurveyData:
    [data] = read_catch_file(EXAMPLES / "jewett-lake.csv").surveys
    clips = {"t": "top caudal clip", "b": "bottom caudal clip"}
    units = {"RTN": "nets", "STN": "nets", "ES": "hours"}
    lifts = {lift: replace(lift, effort_unit=units[lift.gear]) for lift in data.lifts}
    return replace(
        data,
        notes=f"From Schneider 1998, Example 8.1, in chapter 8 of the {MANUAL}. The source gives "
        "no year, so the year is made up. RTN is regular trap nets, STN small-mesh trap nets and "
        "ES electrofishing.",
        marks=[mark._replace(description=clips[mark.code]) for mark in data.marks],
        lifts=list(lifts.values()),
        fish=[fish._replace(lift=fish.lift and lifts[fish.lift]) for fish in data.fish],
    )


def _stream_removal(section: str, example: str) -> SurveyData:
    surveys = read_catch_file(EXAMPLES / "stream-removal.csv").surveys
    [data] = [data for data in surveys if data.section == section]
    return replace(
        data,
        notes=f"The catches are from Lockwood and Schneider 2000, Example {example}, in chapter 7 "
        f"of the {MANUAL}. The creek, the date and the kind of fish are made up.",
    )
