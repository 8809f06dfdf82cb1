"""Worked by hand from the rules in docs/biologists/statistics/catches-to-estimates.md."""

from surveys.services.analysis.pooling import pool_groups
from surveys.services.survey_data.types import Group


def pool_removal(catches):
    """The sizes of each pool, where a pool needs ten fish and a second pass below its first."""

    def enough(pool):
        first, second = (sum(catches[group.size][index] for group in pool) for index in (0, 1))
        return first + second >= 10 and second < first

    pools = pool_groups([Group("Trout", size) for size in catches], enough)
    return [[group.size for group in pool] for pool in pools]


def test_a_sparse_top_size_group_joins_the_pool_below():
    assert pool_removal({4: (30, 10), 5: (7, 5), 6: (1, 2)}) == [[4], [5, 6]]


def test_a_top_size_group_that_would_spoil_the_pool_below_stays_apart():
    # Together, sizes 5 and 6 would have passes of 8 and 9.
    assert pool_removal({4: (30, 10), 5: (7, 5), 6: (1, 4)}) == [[4], [5], [6]]


def test_several_top_size_groups_that_would_spoil_a_pool_stay_apart_as_one():
    assert pool_removal({5: (7, 5), 6: (0, 1), 7: (1, 3)}) == [[5], [6, 7]]
