"""Which gear catches most of each size group."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from surveys.services.analysis.ledger import Census
from surveys.services.survey_data.formatting import effort_text
from surveys.services.survey_data.types import Group


def find_best_gear(census: Census) -> dict[Group, str]:
    """Net-nights and hours do not compare, so unlike gear is judged by a day's catch."""
    lifts = census.data.lifts
    gear = list(dict.fromkeys(lift.gear for lift in lifts if lift.gear))
    if len(gear) < 2:
        return {}
    spent = _effort_spent(census, gear)
    units = {lift.effort_unit if lift.effort else "" for lift in lifts if lift.gear}
    if len(units) == 1 and (unit := units.pop()):
        divisors, per = spent.sum(axis=0), effort_text(1, unit).removeprefix("1 ")
    else:
        divisors, per = (spent > 0).sum(axis=0), "day"
    column_of = {lift: gear.index(lift.gear) for lift in lifts if lift.gear}
    cells = census.columns.cells(column_of.get, lambda kind: census.stratum_of(kind.group))
    rates: dict[Group, dict[str, float]] = defaultdict(dict)
    for (column, group), number in cells.numbers():
        rates[group][gear[column]] = number / divisors[column]
    best = {group: max(own.items(), key=lambda item: item[1]) for group, own in rates.items()}
    return {
        group: f"{name} ({rate:{',.0f' if rate >= 10 else '.2g'}} per {per})"
        for group, (name, rate) in best.items()
        if rate
    }


def _effort_spent(census: Census, gear: list[str]) -> NDArray[np.float64]:
    """Effort by occasion and gear. A lift without one counts as 1."""
    spent = np.zeros((len(census.occasions), len(gear)))
    for index, occasion in enumerate(census.occasions):
        for lift in occasion.lifts:
            if lift.gear:
                spent[index, gear.index(lift.gear)] += lift.effort or 1
    return spent
