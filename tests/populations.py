"""Simulated ponds of known size, fished one fish at a time under each design."""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass, field

from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

START = dt.date(2012, 5, 1)
SIZE = 3000


@dataclass(eq=False)
class Animal:
    size: int
    marks: set = field(default_factory=set)
    tag: str = ""


class Pond:
    def __init__(self, seed, size=SIZE):
        self.random = random.Random(seed)
        self.alive = [self.born() for _ in range(size)]
        self.days, self.lifts, self.fish, self.tags = {}, [], [], 0

    def born(self):
        return Animal(self.random.choice([4, 4, 5, 6]))

    def lift(self, day, p, *, mark="", period="", tag=False, keep=False, among=None, **lift):
        date = START + dt.timedelta(day)
        self.lifts.append(
            Lift(self.days.setdefault((date, period), Day(date, period, mark)), **lift)
        )
        caught = [a for a in (self.alive if among is None else among) if self.random.random() < p]
        rows = Counter()
        for animal in caught:
            if tag and not animal.tag:
                self.tags += 1
                animal.tag = f"T{self.tags}"
            given = "" if mark in animal.marks else mark
            rows[animal.size, "+".join(sorted(animal.marks)), given, animal.tag] += 1
            animal.marks |= {mark} - {""}
        for (size, marks, given, code), count in rows.items():
            fate, group = "dead" if keep else "released", Group("Brown trout", size)
            self.fish.append(Fish(self.lifts[-1], date, group, marks, given, fate, count, tag=code))
        if keep:
            gone = set(caught)
            self.alive = [animal for animal in self.alive if animal not in gone]

    def year_passes(self):
        """A quarter die and are replaced, and the rest grow a size group."""
        for animal in self.alive:
            animal.size += 1
        self.alive = [self.born() if self.random.random() < 0.25 else a for a in self.alive]

    def data(self, design):
        codes = dict.fromkeys(day.mark for day in self.days.values() if day.mark)
        return SurveyData(
            "Simulated Pond",
            None,
            design,
            design,
            convention="modern",
            simulated=True,
            marks=[MarkPlan(code) for code in codes],
            days=list(self.days.values()),
            lifts=self.lifts,
            groups=list(dict.fromkeys(fish.group for fish in self.fish)),
            fish=self.fish,
        )


def two_periods(pond):
    for day in range(3):
        pond.lift(day, 0.08, mark="t", period="marking", gear="Net", effort=3)
    for day in range(10, 13):
        pond.lift(day, 0.05, mark="b", period="recapture", gear="Net", effort=3)
        pond.lift(day, 0.06, mark="b", period="recapture", gear="Boat", effort=1)


def census(pond):
    for day in range(7):
        pond.lift(day, 0.08, mark="t")


def removal(pond):
    for number in range(1, 5):
        pond.lift(0, 0.4, keep=True, pass_number=number)


def catch_effort(pond):
    for day, nets in enumerate([4, 6, 3, 5, 8, 4, 6, 5]):
        pond.lift(day, 0.03 * nets, keep=True, gear="Net", effort=nets)


def mixed_effort(pond):
    for day, nets in enumerate([4, 6, 3, 5, 8, 4, 6, 5]):
        pond.lift(day, 0.03 * nets, keep=True, gear="Net", effort=None if day == 2 else nets)
        if day in (0, 3):
            pond.lift(day, 0.15, keep=True, gear="Boat", effort=1)


def years(count, *, tag):
    def fish(pond):
        for year in range(count):
            mark = "" if tag or (year == count - 1 and count == 3) else f"y{year}"
            for day in range(2 if mark or tag else 1):
                pond.lift(365 * year + 3 * day, 0.25, mark=mark, tag=tag)
            pond.year_passes()

    return fish


def migration(*, tag):
    def fish(pond):
        """Both stations work best early in the run, which biases a pooled estimate low."""
        weeks = [pond.alive[week::4] for week in range(4)]
        for week, p in enumerate([0.6, 0.4, 0.2, 0.15]):
            mark = "" if tag else f"w{week}"
            pond.lift(7 * week, p, mark=mark, tag=tag, period="marking", among=weeks[week])
        for week, p in enumerate([0.6, 0.4, 0.25, 0.2]):
            late = weeks[week - 1][:100] if week else []
            among = late + (weeks[week] if week == 3 else weeks[week][100:])
            pond.lift(7 * week + 3, p, keep=True, period="recapture", among=among)

    return fish


PLANS = {
    "combination": ("combination", two_periods),
    "two samples": ("two_sample", two_periods),
    "multiple census": ("multiple_census", census),
    "removal": ("removal", removal),
    "catch and effort": ("catch_effort", catch_effort),
    "mixed gear and missing effort": ("catch_effort", mixed_effort),
    "triple catch by clips": ("triple_catch", years(3, tag=False)),
    "triple catch by tags": ("triple_catch", years(3, tag=True)),
    "Jolly-Seber by clips": ("jolly_seber", years(5, tag=False)),
    "Jolly-Seber by tags": ("jolly_seber", years(5, tag=True)),
    "periods by clips": ("stratified", migration(tag=False)),
    "periods by tags": ("stratified", migration(tag=True)),
}


def simulate(plan, seed=1, size=SIZE):
    design, fish = PLANS[plan]
    pond = Pond(seed, size)
    fish(pond)
    return pond.data(design)
