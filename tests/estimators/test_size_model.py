"""The size model against Huggins' likelihood, written out fish by fish and maximised by SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime, minimize
from scipy.special import expit

from estimators.size_model.curve import curve_terms
from estimators.size_model.fit import MARKING_PRIOR, REMOVAL_PRIOR, Fit, Samples, fit_size_model
from estimators.size_model.limits import sum_groups

LENGTHS = np.array([4.5, 6.5, 9.5, 13.5])


def simulated_histories(occasions, p):
    rng = np.random.default_rng(3)
    group = rng.choice(4, 600, p=[0.4, 0.3, 0.2, 0.1])
    seen = rng.random((600, occasions)) < p * (LENGTHS[group, None] / 7) ** 0.6
    return group[seen.any(1)], seen[seen.any(1)]


def as_samples(group, seen, *, is_removal, lengths=LENGTHS):
    before = np.cumsum(seen, 1) - seen > 0

    def by_group(cells):
        return np.array([cells[group == g].sum(0) for g in range(len(lengths))], float)

    unmarked, count = by_group(seen & ~before), seen.shape[1]
    terms = curve_terms(
        lengths=list(lengths),
        classes=[""] * len(lengths),
        fish=unmarked.sum(1),
        gear_shares=np.zeros((count, 0)),
        periods=np.zeros(count),
        is_removal=is_removal,
    )
    marks = [by_group(cells) * (not is_removal) for cells in (before, seen & before)]
    return Samples(unmarked, np.ones_like(unmarked), *marks, np.zeros(count), terms, is_removal)


@pytest.mark.parametrize(("is_removal", "occasions", "p"), [(False, 5, 0.12), (True, 3, 0.45)])
def test_the_fit_is_huggins_with_a_penalty(is_removal, occasions, p):
    group, seen = simulated_histories(occasions, p)
    samples = as_samples(group, seen, is_removal=is_removal)
    levels = 1 if is_removal else occasions
    hits, misses = REMOVAL_PRIOR if is_removal else MARKING_PRIOR
    curve = samples.terms.values[group, 0]
    # A removed fish is exposed to no later pass.
    exposed = np.cumsum(seen, 1) - seen == 0 if is_removal else np.ones_like(seen)

    def chances(b):
        return expit(np.broadcast_to(b[:levels], occasions) + (curve @ b[levels:])[:, None])

    def loss(b):
        p, level = chances(b), expit(b[:levels])
        fish = (np.where(seen, np.log(p), np.log(1 - p)) * exposed).sum()
        prior = (hits * np.log(level) + misses * np.log(1 - level)).sum() / levels
        penalty = ((b[levels:] / samples.terms.prior_sd) ** 2).sum() / 2
        return np.log(1 - (1 - p).prod(1)).sum() - fish - prior + penalty

    best = minimize(loss, np.zeros(levels + 2), method="BFGS", options={"gtol": 1e-5}).x
    weights = 1 / (1 - (1 - chances(best)).prod(1))
    assert fit_size_model(samples).sizes == pytest.approx(np.bincount(group, weights), rel=1e-3)


def test_the_score_is_the_gradient_with_unmarked_releases_and_unsized_recaptures():
    samples = as_samples(*simulated_histories(5, 0.12), is_removal=False)
    samples = replace(
        samples, retained=samples.retained * 0.6, unsized_recaptured=np.array([0, 2, 0, 5, 9.0])
    )
    fit = fit_size_model(samples)
    off = fit.coefficients + np.linspace(-0.3, 0.3, len(fit.coefficients))
    slope = approx_fprime(off, lambda b: Fit(samples, fit.design, b).log_likelihood, 1e-6)
    assert Fit(samples, fit.design, off).score == pytest.approx(slope, abs=1e-3)


def test_the_pull_of_one_more_fish_is_what_a_refit_gives():
    samples = as_samples(*simulated_histories(5, 0.12), is_removal=False)
    fit, more = fit_size_model(samples), np.zeros_like(samples.unmarked)
    more[2, 1] = 1
    marked = np.cumsum(more, 1) - more
    refit = fit_size_model(
        replace(samples, unmarked=samples.unmarked + more, at_large=samples.at_large + marked)
    )
    moved = fit.covariance @ fit.pull_of_unmarked[2, 1]
    assert refit.coefficients - fit.coefficients == pytest.approx(moved, abs=1e-3)


@settings(max_examples=60, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 15)), min_size=1, max_size=12),
    st.sampled_from([1, 1000, 10**6]),
    st.booleans(),
    st.sampled_from([0.5, 0.95, 0.999]),
)
def test_any_catch_gives_ordered_finite_limits_or_no_fit(fish, times, is_removal, level):
    group = np.array([g for g, _ in fish])
    seen = np.array([[bool(code >> j & 1) for j in range(4)] for _, code in fish])
    one = as_samples(group, seen, is_removal=is_removal, lengths=[0.5, 1.5, 9.5, 134.5])
    counts = {name: getattr(one, name) * times for name in ("unmarked", "at_large", "recaptured")}
    if fit := fit_size_model(replace(one, **counts)):
        sizes, least = np.maximum(fit.sizes, fit.caught), fit.caught.sum()
        found = sum_groups(
            fit, np.ones(4), sizes=sizes, seen=fit.caught, minimum=least, level=level
        )
        assert least <= found.lower <= found.estimate + 0.5 <= found.upper + 1 < np.inf
        assert np.isfinite(found.se)
