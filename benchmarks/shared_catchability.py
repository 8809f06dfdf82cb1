"""Coverage of the shared removal's limits, on simulated streams.

    python -m benchmarks.shared_catchability [STREAMS]

Each stream's catches go through `shared_removal` and the stream page's expansion.
"""

# ruff: noqa: E402

import datetime as dt
import os
import sys
from typing import NamedTuple

import django
import numpy as np

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
django.setup()

import estimators
from surveys.models import Habitat, Stream, StreamSection, Survey
from surveys.services.across_surveys.stream_sections import SectionSurvey, SpeciesTotal
from surveys.services.across_surveys.stream_total import expand_sections
from surveys.services.analysis.density import two_stage
from surveys.services.analysis.density.amounts import Amount
from surveys.services.survey_data.place_size import Measures

AIM = 0.93, 0.98
# The stream is this many times as long as the sections that were fished.
STREAM_PER_SAMPLE = 3


class Scenario(NamedTuple):
    repeated: int
    passes: int
    once: int
    fish: int
    p: float


SCENARIOS = (
    Scenario(4, 3, 8, 100, 0.55),
    Scenario(10, 3, 20, 100, 0.5),
    Scenario(5, 2, 10, 150, 0.65),
    Scenario(6, 3, 6, 40, 0.45),
    Scenario(8, 3, 8, 300, 0.4),
)
# The SD of logit p between sites. About p = 0.5, 0.35 puts 95% of sites within 0.33 to 0.67.
SPREADS = 0, 0.35


def fish_section(rng: np.random.Generator, fish: int, p: float, passes: int) -> list[int]:
    catches: list[int] = []
    for _ in range(passes):
        catches.append(int(rng.binomial(fish - sum(catches), p)))
    return catches


def as_visit(number: int, catches: list[int]) -> SectionSurvey:
    section = StreamSection(pk=number, name=str(number), stream=Stream(name="Simulated"))
    survey = Survey(pk=number, section=section, design="removal", convention="modern")
    own = Amount.of(estimators.carle_strub(catches=catches, convention="modern"))
    found = {"Trout": SpeciesTotal(own, passes=tuple(catches))}
    measures = Measures()._replace(metres=100, habitat="run")
    return SectionSurvey(survey, dt.date(2020, 7, 1), None, measures, found)


def holds(lower: float | None, upper: float | None, truth: float) -> bool:
    return lower is not None and lower <= truth and (upper is None or truth <= upper)


def simulate_stream(rng: np.random.Generator, case: Scenario, spread: float) -> list[list[float]]:
    """Return what held the truth, column by column, and the total over the truth."""
    sections = case.repeated + case.once
    fish = rng.negative_binomial(4, 4 / (4 + case.fish), STREAM_PER_SAMPLE * sections)
    chances = 1 / (1 + (1 / case.p - 1) * np.exp(spread * rng.normal(size=sections)))
    passes = [case.passes] * case.repeated + [1] * case.once
    catches = [fish_section(rng, *each) for each in zip(fish, chances, passes, strict=False)]
    fit = estimators.shared_removal(catches=catches)
    sites = [
        holds(sample.get("lower"), sample.get("upper"), truth)
        for sample, truth in zip(fit.details["samples"], fish, strict=False)
    ]
    habitat = Habitat(name="run", extent=100 * len(fish), unit="m")
    visits = [as_visit(*each) for each in enumerate(catches, 1)]
    # Unbounded sections are taken as they stand, so that none covers for want of an upper limit.
    stream = two_stage.add_as_if_bounded(expand_sections(visits, "Trout", [habitat]).parts)
    sampled = fish[:sections].sum()
    return [
        [*sites[case.repeated :]],
        [*sites[: case.repeated]],
        [holds(fit.lower, fit.upper, sampled)],
        [holds(stream.lower, stream.upper, fish.sum())],
        [any(flag.code == "sites_differ" for flag in fit.flags)],
        [(fit.estimate or 0) / sampled],
    ]


def main(streams: int) -> None:
    print(
        "| sections | p | one-pass site | other site | their total | whole stream | "
        "sites found to differ | median total ÷ truth |\n|---|---|--:|--:|--:|--:|--:|--:|"
    )
    rng = np.random.default_rng(12)
    for case in SCENARIOS:
        for spread in SPREADS:
            runs = [simulate_stream(rng, case, spread) for _ in range(streams)]
            *held, differ, ratios = map(np.concatenate, zip(*runs, strict=True))
            cells = [
                f"{share:.1%}{'' if AIM[0] <= round(share, 3) <= AIM[1] else ' (miss)'}"
                for share in map(np.mean, held)
            ]
            print(
                f"| {case.repeated} of {case.passes} passes and {case.once} of one, {case.fish} "
                f"fish each | {case.p}, {'differing' if spread else 'equal'} | "
                f"{' | '.join(cells)} | {differ.mean():.0%} | {np.median(ratios):.2f} |"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
