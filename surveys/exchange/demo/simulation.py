"""A made-up lake whose fish are followed one by one, so that the true numbers are known."""

import datetime as dt
import math
from collections import Counter
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple

from surveys.models import Design, Fate, Period
from surveys.services.survey_data.marks import default_mark_given, join_marks, split_marks
from surveys.services.survey_data.size_groups import size_group
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

SITE = "Simulated Lake"
ACRES = 48.0
MARKING_DAYS = (0, 1, 2, 3)
RECAPTURE_DAYS = (12, 13, 14, 15)
DAYS = MARKING_DAYS + RECAPTURE_DAYS
MARKS = {
    Period.MARKING.value: MarkPlan("t", "top caudal clip", Period.MARKING.value),
    Period.RECAPTURE.value: MarkPlan("b", "bottom caudal clip", Period.RECAPTURE.value),
}
HANDLING_DEATH_RATE = 0.015
# The share of marked fish that anglers report, from one sampling day to the next.
LOSS_RATE = 0.002
# Of each size group, so many are measured and weighed, and those caught for the first time aged.
MEASURED_PER_GROUP = 12
YOUNGEST_AGE = 2


class Stock(NamedTuple):
    species: str
    # Each year class, from the youngest: its number of fish, and their mean length in inches.
    cohorts: tuple[tuple[int, float], ...]
    catchability: float
    # Grams per cubic inch of length.
    plumpness: float


class SimulatedGear(NamedTuple):
    name: str
    effort_unit: str
    efforts: tuple[float, ...]
    # The share of fish of the best length that one unit of effort catches.
    efficiency: float
    best_length: float
    spread: float

    def chance(self, length: float, effort: float) -> float:
        selectivity = math.exp(-((math.log(length / self.best_length) / self.spread) ** 2) / 2)
        return 1 - math.exp(-self.efficiency * effort * selectivity)


STOCKS = (
    Stock(
        "Bluegill",
        ((2600, 4.0), (1500, 5.4), (800, 6.5), (400, 7.3), (200, 7.9), (90, 8.3)),
        1.0,
        0.33,
    ),
    Stock("Yellow perch", ((1100, 5.6), (560, 7.4), (270, 8.8), (130, 9.8), (60, 10.5)), 0.9, 0.22),
    Stock(
        "Largemouth bass",
        ((240, 8.4), (150, 11.0), (95, 13.0), (60, 14.6), (38, 15.8), (24, 16.7)),
        1.7,
        0.23,
    ),
)
GEAR = (
    SimulatedGear("Trap net", "nets", (3, 4), 0.007, 8.5, 0.4),
    SimulatedGear("Small-mesh trap net", "nets", (2,), 0.007, 4.5, 0.3),
    SimulatedGear("Electrofishing", "hours", (1.5, 2, 2.5), 0.009, 10, 0.8),
)


@dataclass(frozen=True)
class Simulation:
    data: SurveyData
    # The number of fish in each group as the survey began.
    true_numbers: dict[Group, int]


@dataclass(slots=True)
class _SimulatedFish:
    stock: Stock
    group: Group
    length: float
    age: int
    marks: str = ""
    alive: bool = True


def simulate_survey(
    *,
    seed: int,
    last_date: dt.date,
    name: str = "Simulated survey",
    days_fished: int = len(DAYS),
    abundance: float = 1,
) -> Simulation:
    """A combination survey, stopped after `days_fished`. The date has no effect on the fish."""
    random = Random(seed)
    animals = [animal for stock in STOCKS for animal in _stock(stock, abundance, random)]
    true_numbers = dict(Counter(animal.group for animal in animals))
    data = SurveyData(
        site=SITE,
        section=None,
        name=name,
        design=Design.COMBINATION.value,
        convention="modern",
        simulated=True,
        notes=truth_note("lake", true_numbers),
        marks=list(MARKS.values()),
        groups=sorted(true_numbers),
    )
    measured: Counter[Group] = Counter()
    for offset in DAYS[:days_fished]:
        period = (Period.MARKING if offset in MARKING_DAYS else Period.RECAPTURE).value
        date = last_date - dt.timedelta(days=DAYS[days_fished - 1] - offset)
        temperature = round(62 - offset * 0.4 + random.uniform(-1, 1))
        day = Day(date, period, MARKS[period].code, water_temperature=temperature)
        data.days.append(day)
        data.fish.extend(_losses(animals, date, random))
        # Fish are held until the day's end, so none is caught twice in a day.
        at_large = [animal for animal in animals if animal.alive]
        for tackle in GEAR:
            effort = random.choice(tackle.efforts)
            lift = Lift(day, tackle.name, effort, tackle.effort_unit)
            data.lifts.append(lift)
            caught: list[_SimulatedFish] = []
            missed: list[_SimulatedFish] = []
            chance_of = cache(tackle.chance)
            for animal in at_large:
                chance = chance_of(animal.length, effort * animal.stock.catchability)
                (caught if random.random() < chance else missed).append(animal)
            at_large = missed
            data.fish.extend(_handle(caught, lift, measured, random))
    return Simulation(data, true_numbers)


def _stock(stock: Stock, abundance: float, random: Random) -> list[_SimulatedFish]:
    animals = []
    for age, (number, mean) in enumerate(stock.cohorts, YOUNGEST_AGE):
        for _ in range(round(number * abundance * random.uniform(0.85, 1.15))):
            length = round(mean * random.triangular(0.8, 1.2), 1)
            animals.append(
                _SimulatedFish(stock, Group(stock.species, size_group(length, 1.0)), length, age)
            )
    return animals


def _losses(animals: list[_SimulatedFish], date: dt.date, random: Random) -> list[Fish]:
    lost = [a for a in animals if a.marks and a.alive and random.random() < LOSS_RATE]
    for animal in lost:
        animal.alive = False
    return [
        Fish(None, date, a.group, a.marks, fate=Fate.LOST.value, notes="taken by an angler")
        for a in lost
    ]


def _handle(
    caught: list[_SimulatedFish], lift: Lift, measured: Counter[Group], random: Random
) -> list[Fish]:
    singles = []
    tally: Counter[Fish] = Counter()
    random.shuffle(caught)
    for animal in caught:
        animal.alive = random.random() >= HANDLING_DEATH_RATE
        fate = Fate.RELEASED if animal.alive else Fate.DEAD
        given = default_mark_given(day_mark=lift.day.mark, marks=animal.marks) * animal.alive
        fish = Fish(lift, lift.day.date, animal.group, animal.marks, given, fate.value)
        if given:
            animal.marks = join_marks({*split_marks(animal.marks), given})
        if measured[animal.group] < MEASURED_PER_GROUP:
            measured[animal.group] += 1
            grams = animal.stock.plumpness * animal.length**3 * random.uniform(0.88, 1.12)
            single = fish._replace(length=animal.length, weight=float(round(grams)))
            if not fish.marks:
                single = single._replace(sample=str(measured.total()), age=animal.age)
            singles.append(single)
        else:
            tally[fish] += 1
    return singles + [fish._replace(number=number) for fish, number in tally.items()]


def truth_note(water: str, true_numbers: dict[Group, int]) -> str:
    totals: Counter[str] = Counter()
    for group, number in true_numbers.items():
        totals[group.species] += number
    truth = ", ".join(f"{number:,} {species.lower()}" for species, number in totals.items())
    return (
        f"Simulated data: the {water} and its fish are made up. The true numbers, to compare with "
        f"the estimates, are {truth}."
    )
