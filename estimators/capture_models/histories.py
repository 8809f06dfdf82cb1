"""A closed population's capture histories, and the counts that the models take from them."""

from collections import Counter
from typing import Any, NamedTuple

from estimators import checks, flags
from estimators.open_population.samples import MAX_HISTORIES, MAX_OCCASIONS
from estimators.result import Flag, InvalidInput

HISTORY_ARGUMENTS = """
    histories: Capture histories such as "0110", with a digit for each occasion: 1 for
        caught and 0 for not. An occasion may have caught nothing.
    frequencies: The number of fish with each history; 1 if left out.
    """


class Captures(NamedTuple):
    """The fish by history, and what follows from that."""

    by_history: dict[str, int]
    # For each occasion, the fish caught, and those caught for the first time.
    caught: list[int]
    new: list[int]
    # The fish caught exactly once, twice, and so on.
    times: list[int]

    @property
    def fish(self) -> int:
        return sum(self.new)

    @property
    def recaptures(self) -> int:
        return sum(self.caught) - self.fish

    @property
    def marks_at_large(self) -> int:
        """The fish marked before an occasion, summed over the occasions."""
        return sum(fish * later for later, fish in enumerate(reversed(self.new)))

    def flags(self) -> list[Flag]:
        """What the recaptures alone say. An invalid one leaves no estimate."""
        return flags.for_recaptures(self.recaptures) if self.fish else [flags.NO_CATCH]

    def details(self) -> dict[str, Any]:
        return {"caught": self.caught, "first_caught": self.new, "times_caught": self.times}


def read_histories(histories: object, frequencies: object) -> list[tuple[str, int]]:
    """Return each row's history and its number of fish."""
    rows = checks.rows("histories", histories, _check_history, most=MAX_HISTORIES)
    fish = [1] * len(rows)
    if frequencies is not None:
        fish = checks.counts("frequencies", frequencies, most=MAX_HISTORIES)
    checks.same_length(histories=rows, frequencies=fish)
    for row, history in enumerate(rows, 1):
        if len(history) != len(rows[0]):
            message = f"Row {row}: Needs {len(rows[0])} occasions, as row 1 has."
            raise InvalidInput("histories", message)
        if "1" not in history and fish[row - 1]:
            message = f"Row {row}: A fish that was never caught has no history. Take the row out."
            raise InvalidInput("histories", message)
    return list(zip(rows, fish, strict=True))


def count_captures(rows: list[tuple[str, int]]) -> Captures:
    by_history: Counter[str] = Counter()
    for history, fish in rows:
        if fish:
            by_history[history] += fish
    caught, new, times = ([0] * len(rows[0][0]) for _ in range(3))
    for history, fish in by_history.items():
        seen = [occasion for occasion, code in enumerate(history) if code == "1"]
        new[seen[0]] += fish
        times[len(seen) - 1] += fish
        for occasion in seen:
            caught[occasion] += fish
    return Captures(dict(sorted(by_history.items())), caught, new, times)


def catches_decline(catches: list[int]) -> bool:
    """Whether the mean fish was caught before the middle occasion."""
    return 2 * sum(i * fish for i, fish in enumerate(catches)) < (len(catches) - 1) * sum(catches)


def _check_history(field: str, value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= MAX_OCCASIONS or value.strip("01"):
        message = (
            f'Must be 1 to {MAX_OCCASIONS} of 0 and 1, such as "0110". Leave out a fish that '
            "died, and add it to the estimate."
        )
        raise InvalidInput(field, message)
    return value
