"""A survey as plain values, read from the database or from a catch file.

Every figure is worked out from this, so a file and the site cannot disagree.
"""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal, NamedTuple
from uuid import UUID

from surveys.models.places import NONE, water_label
from surveys.services.survey_data.choices import AboveChoice, Choices
from surveys.services.survey_data.designs import Traits, traits_of
from surveys.services.survey_data.place_size import Measures

_MADE_UP_DATES = re.compile(r"(dates are|date is|marking day is) made up")


@dataclass(frozen=True, eq=False)
class Day:
    date: dt.date
    period: str = ""
    mark: str = ""
    water_temperature: float | None = None
    temperature_unit: str = "F"
    notes: str = ""
    uuid: UUID | None = None


@dataclass(frozen=True, eq=False)
class Lift:
    day: Day
    gear: str = ""
    effort: float | None = None
    effort_unit: str = ""
    pass_number: int | None = None
    place: str = ""
    settings: str = ""
    notes: str = ""
    uuid: UUID | None = None
    latitude: float | None = None
    longitude: float | None = None
    # By the boat's clock, such as "2021-05-31T14:30".
    set_at: str | None = None
    pulled_at: str | None = None
    crew: str = ""
    volts: float | None = None
    conductivity: float | None = None


class MarkPlan(NamedTuple):
    code: str
    description: str = ""
    period: str = ""


class Group(NamedTuple):
    species: str
    size: float | None
    sex: str = ""


class Fish(NamedTuple):
    """A catch row. A loss has no lift."""

    lift: Lift | None
    date: dt.date
    group: Group
    marks: str = ""
    mark_given: str = ""
    fate: str = "released"
    number: int = 1
    length: float | None = None
    weight: float | None = None
    tag: str = ""
    notes: str = ""
    batch_weight: float | None = None
    sample: str = ""
    age: float | None = None
    uuid: UUID | None = None


@dataclass(frozen=True, eq=False)
class SurveyData:
    site: str
    section: str | None
    name: str
    design: str
    convention: str = "manual"
    level: float = 0.95
    length_unit: str = "in"
    weight_unit: str = "g"
    size_width: float = 1
    recapture_target: int = 4
    split_by_sex: bool = False
    simulated: bool = False
    notes: str = ""
    marks: list[MarkPlan] = field(default_factory=list)
    days: list[Day] = field(default_factory=list)
    lifts: list[Lift] = field(default_factory=list)
    # Every stratum, with or without fish.
    groups: list[Group] = field(default_factory=list)
    fish: list[Fish] = field(default_factory=list)
    choices: Choices = field(default_factory=Choices)
    uuid: UUID | None = None
    measures: Measures = field(default_factory=Measures)
    # The fields of its lake or section, as a file gives them.
    place_values: dict[str, Any] = field(default_factory=dict)
    # By species, the greatest likely length. One that is not here has the starter list's.
    longest_mm: dict[str, float | None] = field(default_factory=dict)
    # By species, as `Species.standards`. One that is not here has the starter list's.
    standards: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    # The species that are only counted.
    bycatch: frozenset[str] = frozenset()
    discussion: str = ""
    recommendations: str = ""
    # Of the lake or stream. A "hint" is a file's column that nobody vouched for, and under "exact"
    # an empty part means that the water has none.
    county: str = ""
    agency_id: str = ""
    water_basis: Literal["hint", "stated", "exact"] = "stated"

    @property
    def water_marks(self) -> dict[str, str]:
        """The county and the agency id, where the water has them."""
        parts = {"county": self.county, "agency_id": self.agency_id}
        return {name: text for name, text in parts.items() if text.casefold() not in ("", NONE)}

    @property
    def site_label(self) -> str:
        return water_label(self.site, **self.water_marks)

    @property
    def place_label(self) -> str:
        return ", ".join(filter(None, (self.site_label, self.section)))

    @property
    def targets(self) -> list[str]:
        return sorted({group.species for group in self.groups} - self.bycatch)

    @property
    def traits(self) -> Traits:
        return traits_of(self.design)

    @property
    def has_made_up_dates(self) -> bool:
        """The reader says so in the notes, which whoever corrects the dates can edit."""
        return bool(_MADE_UP_DATES.search(self.notes))

    def with_totals_above(self, sizes: Iterable[float]) -> "SurveyData":
        """Return the survey with each species' total from each of these sizes up."""
        decisions = self.choices.decisions
        have = {(d.species, d.size) for d in decisions if isinstance(d, AboveChoice)}
        wanted = sorted(set(product({group.species for group in self.groups}, sizes)) - have)
        more = (AboveChoice(species=species, size=size) for species, size in wanted)
        return replace(self, choices=Choices((*decisions, *more)))

    @property
    def mark_codes(self) -> list[str]:
        return [mark.code for mark in self.marks]


# The fields that `Survey` and `SurveyData` hold under one name.
SETTINGS = (
    "name",
    "design",
    "convention",
    "level",
    "length_unit",
    "weight_unit",
    "size_width",
    "recapture_target",
    "split_by_sex",
    "simulated",
    "notes",
)
# The biologist's own words. They are no setting: no crew edits them, and no copy inherits them.
WRITTEN_PARTS = ("discussion", "recommendations")
