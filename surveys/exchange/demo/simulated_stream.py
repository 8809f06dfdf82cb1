"""A made-up trout stream, whose sections are electrofished every year."""

import datetime as dt
from collections import Counter
from random import Random
from typing import NamedTuple

from surveys.exchange.demo.simulation import Simulation, truth_note
from surveys.models import Design
from surveys.services.survey_data.size_groups import size_group
from surveys.services.survey_data.types import Day, Fish, Group, Lift, SurveyData

SITE = "Simulated Creek"
SIZE_WIDTH_MM = 25


class SimulatedSection(NamedTuple):
    name: str
    metres: int
    width: float
    passes: int
    # The share of its trout that are brook trout. The rest are brown trout.
    brook_share: float


SECTIONS = (
    SimulatedSection("Headwaters", 100, 3.0, 3, 0.75),
    SimulatedSection("Cedar bend", 120, 4.0, 3, 0.55),
    SimulatedSection("Meadow", 120, 5.0, 3, 0.4),
    SimulatedSection("Mouth", 100, 6.0, 1, 0.25),
)
TROUT_PER_SQUARE_METRE = 0.3
# Each year class: its share of the fish, and their mean length in millimetres.
YEAR_CLASSES = {
    "Brook trout": ((0.52, 85), (0.3, 150), (0.13, 210), (0.05, 275)),
    "Brown trout": ((0.48, 90), (0.3, 165), (0.15, 235), (0.07, 305)),
}
GRAMS_PER_CUBIC_MM = 1.07e-5


def simulate_removal(
    section: SimulatedSection, *, seed: int, date: dt.date, abundance: float = 1
) -> Simulation:
    """One day's passes, in which every fish is measured and weighed. Larger ones are easier."""
    random = Random(f"{section.name} {seed}")
    left = _stock_section(section, abundance, random)
    true_numbers = dict(Counter(group for group, _ in left))
    day = Day(date, water_temperature=round(random.uniform(11, 15)), temperature_unit="C")
    data = SurveyData(
        site=SITE,
        section=section.name,
        name=f"Simulated survey {date.year}",
        design=Design.REMOVAL.value,
        convention="modern",
        length_unit="mm",
        size_width=SIZE_WIDTH_MM,
        simulated=True,
        notes=truth_note("stream", true_numbers),
        days=[day],
        groups=sorted(true_numbers),
        place_values={"length": section.metres, "width": section.width, "distance_unit": "m"},
    )
    for number in range(1, section.passes + 1):
        lift = Lift(day, "Backpack shocker", section.metres / 200, "hours", number)
        data.lifts.append(lift)
        fished, left = left, []
        for group, length in fished:
            if random.random() < min(0.5 + length / 1500, 0.75):
                grams = round(GRAMS_PER_CUBIC_MM * length**3 * random.uniform(0.88, 1.12), 1)
                data.fish.append(Fish(lift, date, group, length=length, weight=grams))
            else:
                left.append((group, length))
    return Simulation(data, true_numbers)


def _stock_section(
    section: SimulatedSection, abundance: float, random: Random
) -> list[tuple[Group, float]]:
    trout = TROUT_PER_SQUARE_METRE * section.metres * section.width * abundance
    shares = (section.brook_share, 1 - section.brook_share)
    fish = []
    for (species, classes), of_species in zip(YEAR_CLASSES.items(), shares, strict=True):
        for of_class, mean in classes:
            for _ in range(round(trout * of_species * of_class * random.uniform(0.8, 1.2))):
                length = float(round(mean * random.triangular(0.78, 1.22)))
                fish.append((Group(species, size_group(length, SIZE_WIDTH_MM)), length))
    return fish
