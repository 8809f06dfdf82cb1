"""Pooling adjacent size groups until each pool can bear an estimate."""

from bisect import bisect
from collections.abc import Callable
from itertools import groupby

from surveys.services.survey_data.types import Group

Pool = list[Group]


def pool_groups(groups: list[Group], enough: Callable[[Pool], bool]) -> list[Pool]:
    """Pool one species' sorted groups. Sexes stay apart, and so do fish without a size."""
    runs = groupby(groups, key=lambda group: (group.sex, group.size is None))
    return [pool for _, run in runs for pool in _pool_run(list(run), enough)]


def pool_at(groups: list[Group], cuts: list[float]) -> list[Pool]:
    """Pool sized groups of one sex, starting anew at each cut."""
    return [list(run) for _, run in groupby(groups, key=lambda g: bisect(cuts, g.size or 0))]


def _pool_run(groups: list[Group], enough: Callable[[Pool], bool]) -> list[Pool]:
    pools: list[Pool] = []
    pending: Pool = []
    for group in groups:
        pending = [*pending, group]
        if enough(pending):
            pools.append(pending)
            pending = []
    # The largest fish join the pool below, unless they would spoil it.
    if pending and pools and enough(pools[-1] + pending):
        pools[-1] += pending
    elif pending:
        pools.append(pending)
    return pools
