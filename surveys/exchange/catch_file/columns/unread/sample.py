"""The rows on which unread columns are judged: a small table whole, a large one in stretches."""

from collections import Counter
from collections.abc import Sequence

from surveys.exchange.catch_file.columns.headings import recognise

FIRST_ROWS = 2000
# After those, the last rows of evenly spaced batches.
STRETCH = 10
MOST_STRETCHES = 200
# So that one small site, or a few rows of bulk counts, are seen wherever they stand.
FEW_VALUES = 50
ROWS_OF_A_VALUE = 20
MOST_RARE_ROWS = 400


class RowSample:
    def __init__(self, header: Sequence[str]) -> None:
        self._total = self._batches = 0
        self._stride = 1
        self._kept: dict[int, list[str]] = {}
        self._stretches: list[dict[int, list[str]]] = []
        self._last: dict[int, list[str]] = {}
        # By the position of each unknown heading: how many rows were kept for each value.
        self._shown: dict[int, Counter[str]] = {
            position: Counter() for position, heading in enumerate(header) if not recognise(heading)
        }

    def add(self, batch: list[list[str]]) -> None:
        start, self._total = self._total, self._total + len(batch)
        if start < FIRST_ROWS:
            self._kept.update(enumerate(batch, start))
            for position, shown in self._shown.items():
                shown.update(cells[position] for cells in batch)
            return
        self._keep_rare_values(batch, start)
        self._last = dict(enumerate(batch[-STRETCH:], max(start, self._total - STRETCH)))
        if self._batches % self._stride == 0:
            self._stretches.append(self._last)
        self._batches += 1
        if len(self._stretches) > MOST_STRETCHES:
            self._stretches, self._stride = self._stretches[::2], self._stride * 2

    def _keep_rare_values(self, batch: list[list[str]], start: int) -> None:
        for position, shown in self._shown.items():
            if len(shown) > FEW_VALUES or shown.total() > FIRST_ROWS + MOST_RARE_ROWS:
                continue
            column = [cells[position] for cells in batch]
            # A value's rows may run on into the next batch, so it gets a second turn.
            rare = [value for value in dict.fromkeys(column) if shown[value] <= ROWS_OF_A_VALUE]
            for value in rare[:FEW_VALUES]:
                places = [place for place, own in enumerate(column) if own == value]
                places = places[:: -(-len(places) // ROWS_OF_A_VALUE)]
                self._kept.update((start + place, batch[place]) for place in places)
                shown[value] += len(places)

    def rows(self) -> dict[int, list[str]]:
        """Return them in order, by their place in the table."""
        rows = self._kept | self._last
        for stretch in self._stretches:
            rows |= stretch
        return dict(sorted(rows.items()))
