"""Two-sided p-values."""

import math


def normal_p(score: float, variance: float) -> float:
    return math.erfc(abs(score) / math.sqrt(2 * variance)) if variance > 1e-9 else 1.0


def count_p(seen: int, expected: float, variance: float, *, mid: bool = False) -> float:
    """Return a count's two-sided p-value.

    By the binomial of that mean and variance, as small counts are far from normal. With `mid`,
    the count itself weighs half, which keeps a test of few fish from being too lenient.
    """
    from scipy.special import betainc

    if variance <= 1e-9 or expected <= 0:
        return 1.0
    chance = min(max(1 - variance / expected, 1e-6), 1 - 1e-6)
    trials = max(expected / chance, seen)
    at_least = betainc(seen, trials - seen + 1, chance) if seen else 1.0
    at_most = betainc(trials - seen, seen + 1, 1 - chance) if seen < trials else 1.0
    itself = at_least + at_most - 1 if mid else 0
    return min(1.0, float(2 * min(at_least, at_most) - itself))
