"""Simulated lakes and streams of known size, fished one fish at a time into a catch file."""

import csv
import datetime as dt
import io
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]
HEADER = (
    *("site", "section", "date", "period", "pass", "gear", "species", "size", "length (in)"),
    *("weight (g)", "marks", "mark_given", "fate", "count"),
)
WEIGHED_IN_A_LIFT = 25


@dataclass(frozen=True)
class Scenario:
    is_lake: bool
    fish: int
    # The average fish's chance of capture on one day or pass.
    p: float
    # Cohorts, as mean inches and shares, and the legal size.
    cohorts: tuple[tuple[float, float], ...]
    legal: int
    # Catchability goes as length to this power. A second is for the recapture period's gear.
    power: float = 0
    second_power: float | None = None
    # Or else it is a bell around 10 inches, with this standard deviation of log length.
    dome: float | None = None
    # Each day's effort is drawn from 1 ± this.
    uneven: float = 0
    # The most unmarked fish that are measured in a lift, and whether recaptures always are.
    measured: int | None = None
    recaptures_measured: bool = True
    # The share of handled fish that die, and of marked fish that anglers report between periods.
    deaths: float = 0
    losses: float = 0
    # Whether the recapture period gives a mark of its own.
    second_mark: bool = True
    # Broken assumptions: the spread of fish's own catchability, each pass's chance against the
    # last one's, and a fish's chance within the period in which it was first marked.
    unequal: float = 0
    wary: float = 1
    fresh: float = 1


class Truth(NamedTuple):
    total: int
    legal: int
    grams: float
    by_size: Counter[int]


LAKE = Scenario(True, 2000, 0.05, ((7, 44), (9.5, 27), (12, 15), (14, 9), (16.5, 5)), 14)
STREAM = Scenario(False, 300, 0.5, ((3.2, 55), (6.3, 28), (9, 12), (12.5, 5)), 8)
SOUND = {
    "Lake": LAKE,
    "Lake, selective, p = 0.025": replace(LAKE, power=2, p=0.025),
    "Lake, selective, 50 measured a lift": replace(LAKE, power=2, measured=50),
    "Stream, p = 0.6": replace(STREAM, p=0.6),
    "Stream, p = 0.4": replace(STREAM, p=0.4),
    "Stream, p = 0.5, 60 fish": replace(STREAM, fish=60),
    "Stream, p = 0.5, selective, 50 measured a pass": replace(STREAM, power=0.8, measured=50),
    "Lake, deaths and losses": replace(LAKE, deaths=0.03, losses=0.03),
    "Lake, uneven days, no second mark": replace(LAKE, uneven=0.7, second_mark=False),
    "Lake, two gears": replace(LAKE, power=1.5, second_power=-1),
    "Lake, dome-shaped curve": replace(LAKE, dome=0.5),
    "Lake, sharp dome": replace(LAKE, dome=0.35),
    "Lake, 50 measured a lift and no recapture": replace(
        LAKE, measured=50, recaptures_measured=False
    ),
}
BROKEN = {
    "Lake, unequal fish, CV 0.6": replace(LAKE, unequal=0.6),
    "Stream, wary fish": replace(STREAM, wary=0.75),
    "Lake, marks mix slowly, 0.2": replace(LAKE, fresh=0.2),
    "Lake, marks mix slowly, 0.6": replace(LAKE, fresh=0.6),
    "Lake, selective, no recapture measured": replace(
        LAKE, power=2, measured=50, recaptures_measured=False
    ),
}


def simulate(rng: Generator, scenario: Scenario) -> tuple[str, Truth]:
    """Return a catch file's text, and what the water really holds."""
    means, shares = map(np.array, zip(*scenario.cohorts, strict=True))
    lengths = rng.choice(means, scenario.fish, p=shares / shares.sum())
    lengths = np.floor(10 * lengths * rng.normal(1, 0.1, scenario.fish)) / 10
    grams = np.round(0.2 * lengths**3.1 * rng.lognormal(0, 0.12, scenario.fish), 2)
    text = io.StringIO()
    writer = csv.DictWriter(text, HEADER)
    writer.writeheader()
    writer.writerows(_Crew(rng, scenario, lengths, grams).rows())
    sizes = Counter(lengths.astype(int).tolist())
    legal = int((lengths >= scenario.legal).sum())
    return text.getvalue(), Truth(scenario.fish, legal, float(grams.sum()), sizes)


class _Crew:
    def __init__(self, rng: Generator, scenario: Scenario, lengths: Array, grams: Array) -> None:
        self.rng, self.scenario, self.lengths, self.grams = rng, scenario, lengths, grams
        self.alive = np.ones(len(lengths), bool)
        self.marks = np.full(len(lengths), "", object)
        spread = scenario.unequal**2
        self.own = rng.gamma(1 / spread, spread, len(lengths)) if spread else 1

    def rows(self) -> list[dict[str, object]]:
        scenario, rows = self.scenario, []
        if not scenario.is_lake:
            for number in range(3):
                lift = {"section": "A", "date": "2020-07-01", "pass": number + 1}
                caught = self._catch(self._chances(scenario.power) * scenario.wary**number)
                self.alive[caught] = False
                rows += self._record(lift, caught, "", dead=set()) or [lift | {"count": 0}]
        for day in range(6) if scenario.is_lake else ():
            rows += self._losses() if day == 3 else []
            rows += self._lake_day(day)
        return [{"site": "Simulated", "species": "Simulated fish", **row} for row in rows]

    def _lake_day(self, day: int) -> list[dict[str, object]]:
        scenario, later = self.scenario, day >= 3
        power = scenario.second_power if later and scenario.second_power else scenario.power
        lift: dict[str, object] = {
            "date": dt.date(2020, 7, day + (15 if later else 1)),
            "period": "recapture" if later else "marking",
            "gear": "Net" if power == scenario.power else "Electrofishing",
        }
        mark = ("b" if scenario.second_mark else "") if later else "t"
        chances = self._chances(power) * (1 + scenario.uneven * self.rng.uniform(-1, 1))
        is_fresh = (self.marks == mark) & bool(mark)
        caught = self._catch(chances * np.where(is_fresh, scenario.fresh, 1))
        dead = set(caught[self.rng.random(len(caught)) < scenario.deaths].tolist())
        rows = self._record(lift, caught, mark, dead)
        self.alive[list(dead)] = False
        for fish in caught if mark else ():
            self.marks[fish] = "+".join(sorted({*self.marks[fish].split("+"), mark} - {""}))
        return rows

    def _losses(self) -> list[dict[str, object]]:
        lost = self._catch((self.marks != "") * self.scenario.losses)
        self.alive[lost] = False
        return [
            {"date": "2020-07-10", "size": int(self.lengths[fish]), "marks": "t", "fate": "lost"}
            | {"count": 1}
            for fish in lost
        ]

    def _chances(self, power: float) -> Array:
        relative = self.lengths**power
        if dome := self.scenario.dome:
            relative = np.exp(-(np.log(self.lengths / 10) ** 2) / (2 * dome**2))
        return np.minimum(self.scenario.p * self.own * relative / relative.mean(), 0.95)

    def _catch(self, chances: Array) -> NDArray[np.intp]:
        return np.flatnonzero(self.alive & (self.rng.random(len(chances)) < chances))

    def _record(
        self, lift: dict[str, object], caught: NDArray[np.intp], mark: str, dead: set[int]
    ) -> list[dict[str, object]]:
        rows, counted = [], Counter[tuple[str, str, str]]()
        left = self.scenario.measured or len(caught)
        for fish in self.rng.permutation(caught).tolist():
            marks = self.marks[fish]
            given = "" if fish in dead or mark in marks else mark
            fate = "dead" if fish in dead else ""
            if not (self.scenario.recaptures_measured if marks else left > 0):
                counted[marks, given, fate] += 1
                continue
            left -= not marks
            weight = self.grams[fish] if len(rows) < WEIGHED_IN_A_LIFT else ""
            measures = {"length (in)": self.lengths[fish], "weight (g)": weight, "count": 1}
            rows.append(lift | {"marks": marks, "mark_given": given, "fate": fate} | measures)
        return rows + [
            lift | {"marks": marks, "mark_given": given, "fate": fate, "count": number}
            for (marks, given, fate), number in counted.items()
        ]
