"""Lengths for the fish that were not measured. The Society's app counts no fish without one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from surveys.services.survey_data.types import Fish, Group

MeasuredLengths = dict[Group, list[float]]


def collect_measured_lengths(fish: Iterable[Fish]) -> MeasuredLengths:
    """Return every measured fish's length, in order, by species and size group."""
    lengths: MeasuredLengths = defaultdict(list)
    for row in fish:
        if row.length:
            lengths[_either_sex(row.group)] += [row.length] * row.number
    return {group: sorted(each) for group, each in lengths.items()}


def assign_lengths(
    fish: Sequence[Fish], measured: MeasuredLengths, size_width: float
) -> Iterator[tuple[Group, float]]:
    """Yield a length for each unmeasured fish that has a size group.

    They are evenly spaced quantiles of the lengths measured in the group or, where there are
    none, of its whole width. So the same share lies above any limit, such as the stock length.
    """
    counts: Counter[Group] = Counter()
    for row in fish:
        if not row.length:
            counts[_either_sex(row.group)] += row.number
    for group, count in counts.items():
        if group.size is None:
            continue
        lengths = measured.get(group)
        for rank in range(count):
            share = (rank + 0.5) / count
            if lengths:
                yield group, lengths[int(share * len(lengths))]
            else:
                yield group, group.size + share * size_width


def _either_sex(group: Group) -> Group:
    return Group(group.species, group.size)
