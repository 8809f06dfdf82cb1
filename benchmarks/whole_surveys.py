"""How often a report's limits hold the true number, on whole simulated surveys.

    python -m benchmarks.whole_surveys [--surveys 1000] [--only TEXT] [--convention manual]

Each survey is written as a catch file, and goes through the reader and the report's own code.
"""

# ruff: noqa: E402
import argparse
import os
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")

import django
import numpy as np

django.setup()

from benchmarks.whole_survey_scenarios import BROKEN, SOUND, Scenario, simulate
from estimators import Result
from surveys.exchange.catch_file.read import read_catch_file
from surveys.services.analysis.assumptions import run_checks
from surveys.services.analysis.density import Amount, estimate_quantities
from surveys.services.analysis.density.density import GRAMS
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report.sections.warnings import notices_by_species, serious_notices
from surveys.services.survey_data.choices import Choices, MethodChoice

HEADINGS = (
    *("surveys", "total", "legal fish", "biomass", "size groups", "bias", "two-sample bias"),
    *("warned", "classic"),
)
Figures = dict[str, list[float]]


def measure(scenario: Scenario, surveys: int, convention: str = "modern", seed: int = 1) -> Figures:
    rng, figures = np.random.default_rng(seed), defaultdict[str, list[float]](list)

    def judge(name: str, result: Result | Amount, truth: float) -> None:
        """A figure that is missing, or has no limits, counts as a miss."""
        upper = np.inf if result.upper is None else result.upper
        figures[name].append(result.lower is not None and result.lower <= truth <= upper)
        figures[f"{name} width"].append((upper - (result.lower or 0)) / max(truth, 1))

    with tempfile.TemporaryDirectory() as folder:
        for _ in range(surveys):
            text, truth = simulate(rng, scenario)
            (path := Path(folder, "catch.csv")).write_text(text)
            [data] = read_catch_file(path, convention=convention).surveys
            start = time.perf_counter()
            report = estimate_survey(data.with_totals_above([scenario.legal]))
            [species] = report.species
            by_size = species.by_size()
            figures["seconds"].append(time.perf_counter() - start)
            judge("total", species.total, truth.total)
            judge("legal fish", species.above[0].result, truth.legal)
            quantities = estimate_quantities(report)
            mass = quantities.species[0].biomass[:1]
            amount = mass[0].amount.times(GRAMS[mass[0].unit]) if mass else Amount(*[None] * 4, 0)
            judge("biomass", amount, truth.grams)
            for size, result in by_size:
                judge("size groups", result, truth.by_size[int(size)])
            figures["bias"].append((species.total.estimate or 0) / truth.total - 1)
            notices = notices_by_species(report, run_checks(report), quantities).values()
            figures["warned"].append(any(map(serious_notices, notices)))
            figures["classic"].append(not species.model)
            if scenario.fresh != 1:
                forced = Choices((MethodChoice(method="chapman"),))
                [twin] = estimate_survey(replace(data, choices=forced)).species
                figures["two-sample bias"].append((twin.total.estimate or 0) / truth.total - 1)
    return figures


def table_row(name: str, figures: Figures) -> str:
    cells = [name]
    for key in HEADINGS[1:]:
        if not figures[key]:
            cells.append("")
        elif key.endswith("bias"):
            cells.append(f"{median(figures[key]):+.0%}")
        elif key in ("total", "legal fish", "biomass"):
            cells.append(f"{fmean(figures[key]):.1%}, {median(figures[f'{key} width']):.2f}")
        else:
            cells.append(f"{fmean(figures[key]):.0%}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=1000, help="for each scenario")
    parser.add_argument("--only", default="", help="the scenarios whose names hold this")
    parser.add_argument("--convention", default="modern", choices=["modern", "manual"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    scenarios = {name: each for name, each in (SOUND | BROKEN).items() if options.only in name}
    run = partial(
        measure, surveys=options.surveys, convention=options.convention, seed=options.seed
    )
    print(f"| {' | '.join(HEADINGS)} |\n|---|{'--:|' * (len(HEADINGS) - 1)}")
    slowest = 0.0
    with ProcessPoolExecutor(options.workers) as pool:
        for name, figures in zip(scenarios, pool.map(run, scenarios.values()), strict=True):
            print(table_row(name, figures), flush=True)
            slowest = max(slowest, median(figures["seconds"]))
    print(f"\nA species with all its limits: {slowest * 1000:.1f} ms, in the slowest scenario.")


if __name__ == "__main__":
    main()
