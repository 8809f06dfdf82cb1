"""False alarms and power of the checks, and coverage of biomass and of a stream's total.

python -m benchmarks.review_checks [checks|biomass|stream] [SURVEYS]
"""

# ruff: noqa: E402

import os
import sys
from collections import Counter

import django
import numpy as np

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
django.setup()

import estimators
from benchmarks.simulated_fish import simulate
from surveys.services.analysis.assumptions.result import group_findings
from surveys.services.analysis.assumptions.run import check_assumptions
from surveys.services.analysis.density import estimate_quantities, two_stage
from surveys.services.analysis.estimate_survey import estimate_survey

CENSUS = {"design": "multiple_census"}
REMOVAL = {"design": "removal", "days": 3, "p": 0.5, "fish": 300, "marking": False}
RETURNED = REMOVAL | {"days": 2, "p": 0.4, "marking": True}
TESTS = (
    *("recapture_ratio", "recapture_lengths", "size_selectivity"),
    *("removal_fit", "removal_against_marks"),
)
CHECKS = {
    "Sound census": CENSUS,
    "Sound census, all measured": CENSUS | {"measured": 1},
    "Sound census, half only counted": CENSUS | {"measured": 0.5, "counted": 0.5},
    "Sound census, 300 fish, p = 0.3, measured": CENSUS | {"fish": 300, "p": 0.3, "measured": 1},
    "Sound census, 6 species of 300, p = 0.15": CENSUS | {"fish": 300, "p": 0.15, "species": 6},
    "Sound removal": REMOVAL,
    "Sound removal, 30 size groups": REMOVAL | {"sizes": (2, 32)},
    "Sound removal, 5 passes, p = 0.3": REMOVAL | {"days": 5, "p": 0.3},
    "Sound removal, marked and returned": RETURNED,
    "The same, 3 passes": RETURNED | {"days": 3},
    "Census, fish lie low for a day (× 0.2)": CENSUS | {"shy": 0.2},
    "The same, p = 0.2": CENSUS | {"shy": 0.2, "p": 0.2},
    "Census, 30% of marks lost a day, p = 0.2": CENSUS | {"shed": 0.3, "p": 0.2},
    "Census, catchability ∝ length²": CENSUS | {"selective": 2},
    "The same, sparse (p = 0.04)": CENSUS | {"selective": 2, "p": 0.04},
    "Census, ∝ length⁴, in one group": CENSUS | {"selective": 4, "sizes": (2, 3), "measured": 1},
    "Removal, later passes half as good": REMOVAL | {"late": 0.5},
    "The same, 1,500 fish": REMOVAL | {"late": 0.5, "fish": 1500},
    "Marked and returned, second pass × 0.7": RETURNED | {"late": 0.7},
}
BIOMASS = {
    "Census, all weighed": CENSUS | {"measured": 1, "weighed": 1},
    "Census, a tenth weighed": CENSUS | {"measured": 0.1, "weighed": 0.1},
    "Census, sparse and pooled": CENSUS | {"measured": 0.3, "weighed": 0.3, "p": 0.04},
    "Removal, all weighed, p = 0.7": REMOVAL | {"measured": 1, "weighed": 1, "p": 0.7},
    "Removal, a tenth weighed, p = 0.7": REMOVAL | {"measured": 0.1, "weighed": 0.1, "p": 0.7},
    "Removal, a fifth weighed, p = 0.5": REMOVAL | {"measured": 1, "weighed": 0.2},
    "The same, `manual`": REMOVAL | {"measured": 1, "weighed": 0.2, "convention": "manual"},
}


def measure_checks(rng, surveys):
    print("| surveys |", " | ".join(f"`{code}`" for code in TESTS), "| any |")
    print("|---|" + "--:|" * (len(TESTS) + 1))
    for name, settings in CHECKS.items():
        ran, failed = Counter(), Counter()
        for _ in range(surveys):
            checks = group_findings(
                check_assumptions(
                    estimate_survey(simulate(rng, convention="manual", **settings)[0])
                )
            )
            ran.update({check.code for check in checks if check.severity != "not_run"})
            codes = {
                check.code
                for check in checks
                if check.code in TESTS
                and check.severity == ("note" if check.code == "size_selectivity" else "warning")
            }
            failed.update([*codes, "any"] if codes else [])
        cells = (f"{failed[code] / surveys:.1%}" if ran[code] else "" for code in TESTS)
        print(f"| {name} | {' | '.join(cells)} | {failed['any'] / surveys:.1%} |", flush=True)


def print_coverage(name, cases):
    held = [a.lower <= truth and (a.upper is None or truth <= a.upper) for a, truth in cases]
    unbounded = np.mean([amount.upper is None for amount, _ in cases])
    ratio = np.median([amount.estimate / truth for amount, truth in cases])
    print(f"| {name} | {np.mean(held):.1%} | {unbounded:.0%} | {ratio:.2f} |", flush=True)


def measure_biomass(rng, surveys):
    for name, settings in BIOMASS.items():
        cases = []
        for _ in range(surveys):
            data, grams = simulate(rng, **settings)
            biomass = estimate_quantities(estimate_survey(data)).species[0].biomass
            kilograms = [quantity.amount for quantity in biomass if quantity.code == "kg"]
            cases += [(kg, grams / 1000) for kg in kilograms if kg.lower is not None]
        print_coverage(name, cases)


def sampled_habitat(rng, density, variation, units, sampled):
    """A habitat's expansion from three-pass removals at p = 0.6, and its true number."""
    areas = rng.lognormal(4.5, 0.4, units)
    fish = rng.poisson(density * areas * rng.gamma(variation**-2, variation**2, units))
    sections = []
    for area, number in zip(areas[:sampled], fish, strict=False):
        catches = rng.multinomial(number, [0.6, 0.24, 0.096, 0.064])[:3].tolist()
        result = estimators.carle_strub(catches=catches, convention="modern")
        size, bounded = result.estimate or result.minimum, result.upper is not None
        unit = area, size, (result.se or 0) ** 2, result.minimum, bounded or not result.minimum
        sections.append(two_stage.SampledSection(*unit))
    return two_stage.expand_habitat(areas.sum(), sections), fish.sum()


def measure_stream(rng, surveys):
    for units, sampled in ((60, 2), (60, 4), (60, 10), (10, 8)):
        for variation in (0.4, 1.0):
            cases = []
            for _ in range(surveys):
                habitats = [
                    sampled_habitat(rng, d, variation, units, sampled) for d in (1, 0.5, 0.3)
                ]
                parts, truths = zip(*habitats, strict=True)
                cases.append((two_stage.add_as_if_bounded(parts), sum(truths)))
            print_coverage(f"{sampled} of {units} sections, CV {variation:.0%}", cases)


if __name__ == "__main__":
    measures = {"checks": measure_checks, "biomass": measure_biomass, "stream": measure_stream}
    for part in sys.argv[1:2] or measures:
        if part != "checks":
            print("| surveys | coverage | unbounded | median estimate ÷ truth |\n|---|--:|--:|--:|")
        measures[part](np.random.default_rng(1), int(sys.argv[2]) if sys.argv[2:] else 500)
