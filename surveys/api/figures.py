"""A survey's sheet and progress board as plain data."""

from dataclasses import asdict
from typing import Any

from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import stratum_label
from surveys.services.progress.board import (
    GroupProgress,
    SpeciesProgress,
    build_board,
    headlines_as_dict,
)
from surveys.services.progress.daily_sheet import build_sheet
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
        **headlines_as_dict(board),
        "basis": board.basis,
        "species": [
            {
                "species": entry.species.name,
                "total": entry.species.total.as_dict(),
                **headlines_as_dict(entry),
                "groups": [_progress_group(entry, row) for row in entry.groups],
            }
            for entry in board.species
        ],
        "bycatch": [{"species": name, "caught": count} for name, count in board.bycatch.items()],
    }


def _progress_group(entry: SpeciesProgress, row: GroupProgress) -> Figures:
    """The waits are the species', so that no size group belies the verdict."""
    forecast, next_catch = entry.forecast, entry.forecast.next_catch
    return _group(row.group, row.label) | {
        "marked": row.ledger.at_large,
        "recaptures": row.recaptures,
        "met": row.stands_alone(),
        "stratum": row.stratum.label,
        "forecast": {
            "target": forecast.target and forecast.target._asdict(),
            "precision": forecast.precision and forecast.precision._asdict(),
            "next_catch": next_catch and dict(zip(_SPAN, next_catch, strict=True)),
            "best_gear": row.best_gear or None,
            "text": entry.forecast_lines(row),
        },
    }
