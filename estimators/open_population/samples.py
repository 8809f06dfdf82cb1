"""Capture histories, or a table of recaptures, reduced to Jolly-Seber's counts."""

from itertools import pairwise
from typing import NamedTuple

from estimators import checks, measures
from estimators.result import InvalidInput

MAX_OCCASIONS = 50
MAX_HISTORIES = 20_000


class Sample(NamedTuple):
    """One occasion: Jolly's n, m, R, r and z."""

    caught: int
    marked: int
    released: int
    seen_again: int
    missed: int


def from_histories(histories: object, frequencies: object) -> list[Sample]:
    """Histories are 0 for not caught, 1 for released and 2 for caught but not released."""
    fish = checks.rows("histories", histories, _check_history, most=MAX_HISTORIES)
    weights = [1] * len(fish)
    if frequencies is not None:
        weights = checks.counts("frequencies", frequencies, most=MAX_HISTORIES)
    checks.same_length(histories=fish, frequencies=weights)
    k = len(fish[0])
    caught, released, cells = [0] * k, [0] * k, [[0] * k for _ in range(k)]
    for row, (history, weight) in enumerate(zip(fish, weights, strict=True), 1):
        if len(history) != k:
            raise InvalidInput("histories", f"Row {row}: Needs {k} occasions, as row 1 has.")
        seen = [i for i, code in enumerate(history) if code != "0"]
        for i in seen:
            caught[i] += weight
            released[i] += weight * (history[i] == "1")
        for last, now in pairwise(seen):
            cells[last][now] += weight
    return _summarise(caught, released, cells)


def from_table(given_caught: object, given_released: object, recaptures: object) -> list[Sample]:
    """`recaptures[i][j]` is the fish caught on occasion j that were last caught on occasion i."""
    caught = checks.counts("caught", given_caught, most=MAX_OCCASIONS)
    released = caught if given_released is None else checks.counts("released", given_released)
    checks.same_length(caught=caught, released=released)
    cells = measures.table("recaptures", recaptures, checks.count, MAX_OCCASIONS, MAX_OCCASIONS)
    measures.require_shape("recaptures", cells, len(caught), len(caught))
    samples = _summarise(caught, released, cells)
    for i, sample in enumerate(samples, 1):
        if sample.released > sample.caught:
            raise InvalidInput("released", f"Row {i}: More fish released than caught.")
        if any(cells[i - 1][:i]):
            message = f"Row {i}: A recapture comes after its release, so columns 1 to {i} are 0."
            raise InvalidInput("recaptures", message)
        if sample.seen_again > sample.released:
            raise InvalidInput("recaptures", f"Row {i}: More recaptures than fish released.")
        if sample.marked > sample.caught:
            raise InvalidInput("recaptures", f"Column {i}: More recaptures than fish caught.")
    return samples


def _check_history(field: str, value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= MAX_OCCASIONS or value.strip("012"):
        raise InvalidInput(field, f'Must be 1 to {MAX_OCCASIONS} of 0, 1 and 2, such as "0110".')
    if "2" in value.rstrip("0")[:-1]:
        raise InvalidInput(field, "A fish that was not released (2) cannot be caught again.")
    return value


def _summarise(caught: list[int], released: list[int], cells: list[list[int]]) -> list[Sample]:
    return [
        Sample(
            caught[i],
            sum(row[i] for row in cells),
            released[i],
            sum(cells[i]),
            sum(sum(row[i + 1 :]) for row in cells[:i]),
        )
        for i in range(len(caught))
    ]
