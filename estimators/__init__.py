"""Fish population estimators: numbers in, a frozen result out.

Each method is a function, such as `ricker`, whose docstring is enough to use it. `calculate` runs
one by name, `METHODS` maps each name to its `Method`, and `CONVENTIONS` lists the conventions.

The names in `__all__` are the public interface; the modules behind them may move.
"""

from estimators.capture_models.by_length import huggins
from estimators.capture_models.equal_fish import m0, mb, mt
from estimators.capture_models.shared import shared_removal
from estimators.capture_models.unequal_fish import chao, jackknife, sample_coverage
from estimators.catch_at_age.methods import cohort_analysis, vpa
from estimators.catch_effort.methods import delury, leslie
from estimators.checks import CONVENTIONS
from estimators.counts.methods import area_expansion, stratified_expansion, total_count
from estimators.display import Plot, Series, Step
from estimators.indirect.composition import change_in_ratio
from estimators.indirect.correlated import egg_production, index_regression
from estimators.migration.methods import darroch, schaefer
from estimators.multiple_census.methods import schnabel, schnabel_chapman, schumacher_eschmeyer
from estimators.open_population.jolly import jolly_seber
from estimators.open_population.triple_catch import bailey_triple_catch
from estimators.planning.methods import plan_inverse_sampling, plan_mark_recapture, plan_removal
from estimators.planning.sequential import sequential_test
from estimators.registry import METHODS, calculate, plot, working
from estimators.removal.methods import (
    burnham,
    carle_strub,
    moran,
    robson_regier,
    schnute,
    three_pass,
    two_pass,
    zippin,
)
from estimators.result import Flag, InvalidInput, Result
from estimators.spec import Assumption, Example, Input, Method
from estimators.totals.methods import total, total_of_estimates
from estimators.two_sample.methods import bailey, chapman, inverse_sampling, petersen, ricker

__all__ = [
    "CONVENTIONS",
    "METHODS",
    "Assumption",
    "Example",
    "Flag",
    "Input",
    "InvalidInput",
    "Method",
    "Plot",
    "Result",
    "Series",
    "Step",
    "area_expansion",
    "bailey",
    "bailey_triple_catch",
    "burnham",
    "calculate",
    "carle_strub",
    "change_in_ratio",
    "chao",
    "chapman",
    "cohort_analysis",
    "darroch",
    "delury",
    "egg_production",
    "huggins",
    "index_regression",
    "inverse_sampling",
    "jackknife",
    "jolly_seber",
    "leslie",
    "m0",
    "mb",
    "moran",
    "mt",
    "petersen",
    "plan_inverse_sampling",
    "plan_mark_recapture",
    "plan_removal",
    "plot",
    "ricker",
    "robson_regier",
    "sample_coverage",
    "schaefer",
    "schnabel",
    "schnabel_chapman",
    "schnute",
    "schumacher_eschmeyer",
    "sequential_test",
    "shared_removal",
    "stratified_expansion",
    "three_pass",
    "total",
    "total_count",
    "total_of_estimates",
    "two_pass",
    "vpa",
    "working",
    "zippin",
]
