"""A survey's sheet and progress board as plain data."""

from dataclasses import asdict
from typing import Any

from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import stratum_label
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.progress.forecast import build_board
from surveys.services.progress.forecast.board import GroupForecast
from surveys.services.progress.forecast.waiting_time import Wait
from surveys.services.survey_data.types import Group

Figures = dict[str, Any]
_SPAN = ("low", "likely", "high")


def _group(group: Group, label: str) -> Figures:
    return {"size": group.size, "sex": group.sex or None, "label": label}


def sheet_figures(report: SurveyEstimates, species: str | None) -> list[Figures]:
    sheets, census = [], report.census
    for name, groups in census.species.items():
        caught = [group for group in groups if census.has_fish(group)]
        if caught and species in (None, name):
            counts = [_sheet_group(report, group) for group in caught]
            sheet = asdict(build_sheet(report, name))
            for row in (row for table in sheet["tables"] for row in table["rows"]):
                row["lift"] = row.pop("lift_uuid")
            sheets.append(sheet | {"groups": counts})
    return sheets


def _sheet_group(report: SurveyEstimates, group: Group) -> Figures:
    ledger = report.census.ledger([group])
    return _group(group, stratum_label([group], report.data)) | {
        "at_large": ledger.at_large,
        "lost": ledger.lost,
        "ledger": [
            {
                "date": entry.occasion.date,
                "pass": entry.occasion.pass_number,
                "period": entry.occasion.period or None,
                "marked": entry.marked,
                "unmarked": entry.haul.unmarked,
                "recaptured": entry.haul.recaptured,
                "by_marks": entry.haul.by_marks,
                "unmarked_dead": entry.haul.unmarked_dead,
                "recaptured_dead": entry.haul.recaptured_dead,
                "newly_marked": entry.haul.newly_marked,
            }
            for entry in ledger.entries
        ],
    }


def progress_figures(report: SurveyEstimates, precision: float) -> Figures:
    board = build_board(report, precision)
    return {
        "recapture_target": report.data.recapture_target,
        "precision": precision,
        "headline": board.summary.headline,
        "precision_headline": board.summary.precision,
        "basis": board.basis,
        "species": [
            {
                "species": species.progress.species.name,
                "total": species.progress.species.total.as_dict(),
                "headline": species.summary.headline,
                "precision_headline": species.summary.precision,
                "groups": [_progress_group(group) for group in species.groups],
            }
            for species in board.species
        ],
    }


def _progress_group(forecast: GroupForecast) -> Figures:
    row, next_catch = forecast.progress, forecast.next_catch
    return _group(row.group, row.label) | {
        "marked": row.ledger.at_large,
        "recaptures": row.recaptures,
        "met": row.met,
        "stratum": row.stratum.label,
        "forecast": {
            "target": _wait(forecast.target),
            "precision": _wait(forecast.precision),
            "next_catch": next_catch and dict(zip(_SPAN, next_catch, strict=True)),
            "best_gear": forecast.best_gear or None,
            "text": [f"{heading}: {answer}." for heading, answer in forecast.lines],
        },
    }


def _wait(wait: Wait | None) -> Figures | None:
    if wait is None:
        return None
    span = (None if more > wait.horizon else more for more in wait.span)
    return dict(zip(_SPAN, span, strict=True)) | {"horizon": wait.horizon}
