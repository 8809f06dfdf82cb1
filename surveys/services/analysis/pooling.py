"""Pooling adjacent size groups until each pool can bear an estimate."""

from bisect import bisect
from collections.abc import Callable
from itertools import groupby

from surveys.services.survey_data.types import Group

Pool = list[Group]


def pool_groups(
    groups: list[Group], enough: Callable[[Pool], bool], *, whole: bool = False
) -> list[Pool]:
    """Pool one species' sorted groups. Sexes stay apart, and so do fish without a size.

    With `whole`, the largest fish join as many pools as it takes to get an estimate.
    """
    runs = groupby(groups, key=lambda group: (group.sex, group.size is None))
    return [pool for _, run in runs for pool in _pool_run(list(run), enough, whole)]


def pool_at(groups: list[Group], cuts: list[float]) -> list[Pool]:
    """Pool sized groups of one sex, starting anew at each cut."""
    return [list(run) for _, run in groupby(groups, key=lambda g: bisect(cuts, g.size or 0))]


def _pool_run(groups: list[Group], enough: Callable[[Pool], bool], whole: bool) -> list[Pool]:
    pools: list[Pool] = []
    pending: Pool = []
    for group in groups:
        pending = [*pending, group]
        if enough(pending):
            pools.append(pending)
            pending = []
    # The largest fish join the pool below, unless they would spoil it.
    for start in reversed(range(len(pools))) if pending else ():
        joined = [group for pool in (*pools[start:], pending) for group in pool]
        if enough(joined):
            return [*pools[:start], joined]
        if not whole:
            break
    return [*pools, pending] if pending else pools
