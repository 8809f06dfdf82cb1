"""Huggins' model as arrays. This module loads NumPy, so it is imported where it is used."""

import math
from typing import NamedTuple

import numpy as np

from estimators.capture_models.conditional import Array, Fit, Model, fit_model


class FishByLength(NamedTuple):
    """In order of length, so that the order of the rows cannot change a figure."""

    lengths: Array
    fish: Array
    # A column for each occasion.
    caught: Array


def group_by_length(rows: list[tuple[str, int]], lengths: list[float]) -> FishByLength:
    fish = np.array([count for _, count in rows], dtype=float)
    digits = np.frombuffer("".join(history for history, _ in rows).encode(), dtype=np.uint8)
    caught = (digits.reshape(len(rows), -1) == ord("1")) * fish[:, None]
    distinct, places = np.unique(np.array(lengths)[fish > 0], return_inverse=True)
    sums = np.zeros((len(distinct), caught.shape[1]))
    np.add.at(sums, places, caught[fish > 0])
    return FishByLength(distinct, np.bincount(places, fish[fish > 0]).astype(float), sums)


def fit_curve(fish: FishByLength, degree: int, by_occasion: bool, removal: bool) -> Fit | None:
    # An occasion with a level of its own and no catch has p = 0, and says nothing of the rest.
    caught = fish.caught if removal else fish.caught[:, fish.caught.any(axis=0)]
    occasions = caught.shape[1]
    centred = fish.lengths - np.average(fish.lengths, weights=fish.fish)
    scale = math.sqrt(np.average(centred**2, weights=fish.fish)) or 1
    terms = np.vander(centred / scale, degree + 1, increasing=True).astype(float)
    places: dict[tuple[int, int | None], int] = {}
    columns = [
        places.setdefault((power, occasion if own else None), len(places))
        for occasion in range(occasions)
        for power, own in enumerate([not removal] + [by_occasion] * degree)
    ]
    layout = np.eye(len(places))[columns].reshape(occasions, degree + 1, -1)
    return fit_model(Model(terms, layout, caught, np.ones_like(caught), fish.fish, removal))


def describe_lengths(fish: FishByLength, fit: Fit) -> list[dict[str, float]]:
    columns = (fish.lengths, fish.fish, fit.point.seen, fish.fish + fit.unseen)
    return [
        {"length": length, "fish": int(count), "chance_seen": seen, "estimate": size}
        for length, count, seen, size in zip(*(each.tolist() for each in columns), strict=True)
    ]


def compare_samples(fish: FishByLength) -> list[dict[str, float]]:
    """Kolmogorov-Smirnov tests of the first sample's selectivity, and of the second's.

    The recaptures are what one sample took of the other's fish, whose lengths are known.
    """
    from scipy.special import kolmogorov

    marked, caught = fish.caught.T
    recaptured = marked + caught - fish.fish
    tests = []
    for known in (caught, marked):
        m, n = known.sum(), recaptured.sum()
        distance = float(np.abs(known.cumsum() / m - recaptured.cumsum() / n).max())
        p_value = float(kolmogorov(distance * math.sqrt(m * n / (m + n))))
        tests.append({"distance": distance, "p_value": p_value})
    return tests
