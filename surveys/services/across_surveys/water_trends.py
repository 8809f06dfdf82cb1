"""A water's record as tables and plots, and what makes its years unlike."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from estimators import Plot, Series
from surveys.models import Convention
from surveys.services.across_surveys.catch_rate_ranks import RANK_FIELDS
from surveys.services.across_surveys.water_record import Estimate, Rate, WaterRecord
from surveys.services.survey_data.formatting import effort_text, percent

Record = dict[str, Any]
_ABOUT = ("survey_id", "section", "survey", "simulated", "first_date")
COLUMNS = {
    "surveys": (*_ABOUT, "last_date", "design", "status"),
    "estimates": (*_ABOUT, *Estimate._fields[1:]),
    "catch_rates": (*_ABOUT, *Rate._fields[1:-1], *RANK_FIELDS),
}


class Trend(NamedTuple):
    """One species in a lake, or in one section of a stream. Its rows run from the earliest."""

    section: str | None
    estimates: list[Estimate]
    rates: list[Rate]

    @property
    def latest(self) -> Estimate | None:
        return next((row for row in self.estimates[::-1] if row.estimate is not None), None)

    @property
    def is_ranked(self) -> bool:
        return any(row.rank and row.rank.rank for row in self.rates)

    @property
    def changes(self) -> list[str]:
        """What differs between the estimates, other than the fish."""
        rows = [row for row in self.estimates if row.estimate is not None]
        aspects: dict[str, Callable[[Estimate], str]] = {
            "The sizes covered": lambda row: row.sizes,
            "The convention": lambda row: str(Convention(row.convention).label),
            "The design": lambda row: row.survey.get_design_display(),
        }
        said = [
            f"{aspect} changed ({steps}), which alone can move the estimate."
            for aspect, value_of in aspects.items()
            if (steps := _steps(rows, value_of))
        ]
        if steps := _steps(rows, lambda row: percent(row.level)):
            said.append(f"The level of the limits changed ({steps}).")
        return said

    @property
    def plots(self) -> list[Plot]:
        plots = [self._estimates_plot()]
        by_gear = _grouped(
            self.rates, lambda r: ((r.gear or "").casefold(), (r.unit or "").casefold())
        )
        for rows in by_gear.values():
            gear, unit = rows[-1].gear, rows[-1].unit
            title = f"Catch rate, {gear}" if gear else "Catch rate"
            series = _series(title, rows, _years(rows), "mean")
            label = f"Fish per {_one(unit)}"
            plots.append(Plot(title, "Year", label, (series,)) if len(rows) > 1 else None)
        return [plot for plot in plots if plot]

    def _estimates_plot(self) -> Plot | None:
        rows = [row for row in self.estimates if row.estimate is not None]
        if len(rows) < 2:
            return None
        last, years = rows[-1], _years(rows)
        alike = _grouped(
            rows[::-1], lambda r: (r.sizes, r.convention) == (last.sizes, last.convention)
        )
        labels = {True: last.sizes, False: "Other sizes or convention"}
        series = tuple(_series(labels[k], own[::-1], years, "estimate") for k, own in alike.items())
        return Plot("Estimate", "Year", "Population (fish)", series)


def species_trends(record: WaterRecord, species: str) -> list[Trend]:
    estimates, rates = (
        _grouped([row for row in rows if row.species == species], lambda r: r.survey.section_name)
        for rows in (record.estimates, record.rates)
    )
    sections = sorted({*estimates, *rates}, key=_in_natural_order)
    return [Trend(name, estimates[name], rates[name]) for name in sections]


def _one(unit: str | None) -> str:
    return effort_text(1, unit or "").removeprefix("1").strip() or "unit of effort"


def _in_natural_order(name: str | None) -> list[str]:
    """Site 2 comes before Site 10."""
    return [
        part.zfill(12) if part.isdecimal() else part
        for part in re.split(r"(\d+)", (name or "").casefold())
    ]


def _grouped(rows: Sequence[Any], key: Callable[[Any], Any]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _steps(rows: list[Estimate], value_of: Callable[[Estimate], str]) -> str:
    """Each run of one value with its years, or "" if there is one run."""
    runs = []
    for value, run in groupby(rows, value_of):
        years = [row.survey.first_date.year for row in run]
        span = f"{years[0]}" if years[0] == years[-1] else f"{years[0]} to {years[-1]}"
        runs.append(f"{value}, {span}")
    return "; ".join(runs) if len(runs) > 1 else ""


def _years(rows: Sequence[Estimate | Rate]) -> dict[int, float]:
    """Each survey's place on the axis. Two of one year are set apart by their dates."""
    dates = {row.survey.pk: row.survey.first_date for row in rows}
    one_a_year = len({date.year for date in dates.values()}) == len(dates)
    return {
        key: date.year + (0 if one_a_year else round(date.timetuple().tm_yday / 367, 2))
        for key, date in dates.items()
    }


def _series(label: str, rows: list[Any], years: dict[int, float], value: str) -> Series:
    columns = (tuple(getattr(row, name) for row in rows) for name in (value, "lower", "upper"))
    return Series(label, "points", tuple(years[row.survey.pk] for row in rows), *columns)


def record_tables(record: WaterRecord) -> dict[str, list[Record]]:
    """Return the rows of `COLUMNS`' tables, as the API and the downloads give them."""
    rows = _survey_records(record), map(_flat, record.estimates), _rate_records(record)
    return {key: list(own) for key, own in zip(COLUMNS, rows, strict=True)}


def _survey_records(record: WaterRecord) -> Iterator[Record]:
    for survey in record.surveys:
        last = survey.last_date and survey.last_date.isoformat()
        yield _about(survey) | {"last_date": last, "design": survey.design, "status": survey.status}


def _rate_records(record: WaterRecord) -> Iterator[Record]:
    for row in record.rates:
        rank = row.rank
        yield _flat(row) | {name: rank and getattr(rank, name) for name in RANK_FIELDS}


def _flat(row: Estimate | Rate) -> Record:
    figures = row._asdict()
    return _about(figures.pop("survey")) | figures


def _about(survey: Any) -> Record:
    return {
        "survey_id": str(survey.uuid),
        "section": survey.section_name,
        "survey": survey.name,
        "simulated": survey.simulated,
        "first_date": survey.first_date and survey.first_date.isoformat(),
    }
