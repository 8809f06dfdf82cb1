"""Surveys of simulated fish, each followed singly, with any one assumption broken."""

import datetime as dt

import numpy as np

from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData


def population(rng, number, smallest, largest):
    """Lengths in inches, with small fish the commoner, and weights in grams."""
    lengths = np.floor(10 * (smallest + (largest - smallest) * rng.beta(1, 2, number))) / 10
    return lengths, 0.2 * lengths**3.1 * rng.lognormal(0, 0.12, number)


def simulate(
    rng,
    design,
    *,
    fish=1000,
    p=0.08,
    days=5,
    species=1,
    sizes=(4, 9),
    measured=0.0,
    counted=0.0,
    weighed=0.0,
    deaths=0.02,
    shy=1.0,
    late=1.0,
    shed=0.0,
    selective=0.0,
    marking=True,
    convention="modern",
):
    """A survey, and the true biomass of its first species.

    A fish is `measured`, only `counted`, or else tallied by size group. `shy` scales the catch
    of fish handled the day before, and `late` that of every pass after the first. `shed` is the
    share of marks lost a day, and catchability goes as length to the power `selective`.
    """
    removal = design == "removal"
    dates = [Day(dt.date(2020, 7, 1 + day), "" if removal else "marking") for day in range(days)]
    lifts = [Lift(day, pass_number=n if removal else None) for n, day in enumerate(dates, 1)]
    rows, truths = [], []
    for name in (f"Species {number}" for number in range(species)):
        lengths, weights = population(rng, fish, *sizes)
        truths.append(weights.sum())
        chance = p * (lengths / lengths.mean()) ** selective
        alive, marked, fresh = np.ones(fish, bool), np.zeros(fish, bool), np.zeros(fish, bool)
        for index, lift in enumerate(lifts):
            today = (late if index else 1) if removal else rng.uniform(0.6, 1.4)
            caught = alive & (rng.random(fish) < chance * today * np.where(fresh, shy, 1))
            dead = caught & (rng.random(fish) < (deaths if marking else 1))
            for one in np.flatnonzero(caught):
                how, length = rng.random(), float(lengths[one])
                rows.append(
                    Fish(
                        lift,
                        lift.day.date,
                        Group(name, None if how > 1 - counted else float(int(length))),
                        marks="t" if marked[one] else "",
                        mark_given="" if marked[one] or dead[one] else "t",
                        fate="dead" if dead[one] else "released",
                        length=length if how < measured else None,
                        weight=float(weights[one]) if how < weighed else None,
                    )
                )
            alive, fresh = alive & ~dead, caught
            marked = (marked | caught) & (rng.random(fish) >= shed)
    groups = list(dict.fromkeys(row.group for row in rows))
    parts = {"marks": [MarkPlan("t")], "days": dates, "lifts": lifts, "groups": groups}
    data = SurveyData("Simulated", "A", "Simulated", design, convention, fish=rows, **parts)
    return data, truths[0]
