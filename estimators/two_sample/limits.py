"""Limits for a two-sample estimate that come from the distribution of R."""

import math

from estimators.distributions import binomial_limits, normal_multiplier, poisson_limits
from estimators.outcome import Limits
from estimators.search import first_true

# 95% limits for a Poisson count of 0 to 50: Table 8.1 of Schneider (1998). The printed figures
# are kept, though a few differ from the exact ones, because the manual's results rest on them.
# fmt: off
_TABLE_LOWER = (
    0.0, 0.1, 0.2, 0.6, 1.0, 1.6, 2.2, 2.8, 3.4, 4.0, 4.7, 5.4, 6.2, 6.9, 7.7, 8.4, 9.2,
    9.9, 10.7, 11.5, 12.2, 13.0, 13.8, 14.6, 15.4, 16.2, 17.0, 17.8, 18.6, 19.4, 20.2, 21.0,
    21.8, 22.7, 23.5, 24.3, 25.1, 26.0, 26.8, 27.7, 28.6, 29.4, 30.3, 31.1, 32.0, 32.8, 33.6,
    34.5, 35.3, 36.1, 37.0,
)
_TABLE_UPPER = (
    3.7, 5.6, 7.2, 8.8, 10.2, 11.7, 13.1, 14.4, 15.8, 17.1, 18.4, 19.7, 21.0, 22.3, 23.5, 24.8,
    26.0, 27.2, 28.4, 29.6, 30.8, 32.0, 33.2, 34.4, 35.6, 36.8, 38.0, 39.2, 40.4, 41.6, 42.8,
    44.0, 45.1, 46.3, 47.5, 48.7, 49.8, 51.0, 52.2, 53.3, 54.5, 55.6, 56.8, 57.9, 59.0, 60.2,
    61.3, 62.5, 63.6, 64.8, 65.9,
)
# fmt: on

# Summing a tail costs about ten terms for each unit of its standard deviation.
_WIDEST_SUMMED = 150


def recapture_limits(
    interval: str, caught: int, recaptured: int, level: float
) -> tuple[str, float, float]:
    """Low and high values of R, with the name of the interval that really gave them."""
    if interval == "binomial":
        low, high = binomial_limits(recaptured, caught, level)
        return interval, caught * low, caught * high
    if interval == "poisson" or (interval == "poisson_table" and level != 0.95):
        return "poisson", *poisson_limits(recaptured, level)
    if interval == "poisson_table" and recaptured < len(_TABLE_LOWER):
        return interval, _TABLE_LOWER[recaptured], _TABLE_UPPER[recaptured]
    z = normal_multiplier(level)
    shift, z = (1.92, 1.96) if level == 0.95 else (z * z / 2, z)
    reach = z * math.sqrt(recaptured + 1)
    return "poisson_approx", max(0.0, recaptured + shift - reach), recaptured + shift + reach


def hypergeometric_limits(marked: int, caught: int, recaptured: int, level: float) -> Limits:
    """Every N under which neither R or fewer recaptures, nor R or more, is too unlikely."""
    tail = (1 - level) / 2
    fewest = marked + caught - recaptured
    lower = first_true(lambda n: _chance_of_at_most(recaptured, n, marked, caught) > tail, fewest)
    if recaptured == 0:
        return Limits("hypergeometric", lower, None)
    beyond = first_true(
        lambda n: 1 - _chance_of_at_most(recaptured - 1, n, marked, caught) <= tail, lower
    )
    return Limits("hypergeometric", lower, beyond - 1)


def _chance_of_at_most(r: int, n: int, m: int, c: int) -> float:
    """The chance of r or fewer recaptures among c fish, when m of n are marked."""
    least, most = max(0, m + c - n), min(m, c)
    if r < least or r >= most:
        return float(r >= most)
    sd = math.sqrt(m * c * (n - m) * (n - c) / (n * n * (n - 1)))
    distance = (r + 0.5 - m * c / n) / sd
    if sd > _WIDEST_SUMMED:
        skew = (n - 2 * m) * (n - 2 * c) / (n * (n - 2)) / sd
        density = math.exp(-(distance**2) / 2) / math.sqrt(2 * math.pi)
        return math.erfc(-distance / math.sqrt(2)) / 2 - skew / 6 * (distance**2 - 1) * density
    # Weights relative to the mode need no factorials, so nothing is lost at any size.
    mode = (m + 1) * (c + 1) // (n + 2)
    reach = int(7 * sd) + 12
    if abs(r - mode) > reach:
        return float(r > mode)
    sums = [0.0, 0.0]
    sums[mode > r] = weight = 1.0
    for x in range(mode, min(most, mode + reach)):
        weight *= (m - x) * (c - x) / ((x + 1) * (n - m - c + x + 1))
        sums[x + 1 > r] += weight
    weight = 1.0
    for x in range(mode, max(least, mode - reach), -1):
        weight *= x * (n - m - c + x) / ((m - x + 1) * (c - x + 1))
        sums[x - 1 > r] += weight
    return sums[0] / (sums[0] + sums[1])
