"""What a day at the present effort catches, and which gear catches most."""

from collections import defaultdict

import numpy as np

from surveys.services.analysis.ledger import Census
from surveys.services.progress.forecast.waiting_time import Array
from surveys.services.survey_data.formatting import effort_text
from surveys.services.survey_data.types import Group, Lift

# The present effort is the mean of this many of the latest days.
RECENT_DAYS = 3
# Before a survey shows otherwise, catches swing by about 30% from day to day.
USUAL_SWING = 0.3**2
USUAL_SWING_DAYS = 2


class Effort:
    """The effort spent by occasion and gear, and the catch rates of `groups`, in their order."""

    def __init__(self, census: Census, groups: list[Group]) -> None:
        by_gear: dict[str, list[Lift]] = defaultdict(list)
        for lift in census.data.lifts:
            by_gear[lift.gear].append(lift)
        self.gear = list(by_gear)
        self.days = len(census.occasions)
        self.spent = self._spent(census, by_gear)
        self.caught = self._caught(census, groups)
        self.rates = self.caught / self.spent.sum(axis=0)
        self.daily_catch: Array = self.rates @ self.spent[-RECENT_DAYS:].mean(axis=0)
        units = {lift.effort_unit if lift.effort else "" for lift in census.data.lifts}
        self.common_unit = units.pop() if len(units) == 1 else ""

    def _spent(self, census: Census, by_gear: dict[str, list[Lift]]) -> Array:
        """Effort by occasion and gear. A lift without one is taken as its gear's usual lift."""
        known = {g: [lift.effort for lift in lifts if lift.effort] for g, lifts in by_gear.items()}
        usual = {g: sum(efforts) / len(efforts) if efforts else 1 for g, efforts in known.items()}
        spent = np.zeros((self.days, len(self.gear)))
        for index, occasion in enumerate(census.occasions):
            for lift in occasion.lifts:
                spent[index, self.gear.index(lift.gear)] += lift.effort or usual[lift.gear]
        return spent

    def _caught(self, census: Census, groups: list[Group]) -> Array:
        column_of = {lift: self.gear.index(lift.gear) for lift in census.data.lifts}
        cells = census.columns.cells(column_of.get, lambda kind: census.stratum_of(kind.group))
        row_of = {group: index for index, group in enumerate(groups)}
        caught = np.zeros((len(groups), len(self.gear)))
        for (column, group), number in cells.numbers():
            caught[row_of[group], column] = number
        return caught

    def swing(self, rows: list[int], catches: Array) -> float:
        """The squared CV of a species' daily catches, beyond what effort and chance explain."""
        expected = self.spent @ self.rates[rows].sum(axis=0)
        excess = ((catches - expected) ** 2 - expected).sum() / max((expected**2).mean(), 1)
        prior = USUAL_SWING * USUAL_SWING_DAYS
        return float((max(excess, 0) + prior) / (self.days - 1 + USUAL_SWING_DAYS))

    def best_gear(self) -> list[str]:
        """Return each group's best gear.

        Net-nights and hours do not compare, so unlike gear is judged by a day's catch.
        """
        named = np.array([bool(gear) for gear in self.gear])
        if named.sum() < 2:
            return [""] * len(self.caught)
        rates, per = self.caught / (self.spent > 0).sum(axis=0), "day"
        if self.common_unit:
            rates, per = self.rates, effort_text(1, self.common_unit).removeprefix("1 ")
        rates = rates * named
        return [
            f"{self.gear[best]} ({rate:{',.0f' if rate >= 10 else '.2g'}} per {per})"
            if rate
            else ""
            for best, rate in zip(rates.argmax(axis=1), rates.max(axis=1), strict=True)
        ]
