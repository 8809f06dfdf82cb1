"""Combinations of marks, which are stored as sorted codes joined with `+`."""

from collections.abc import Collection, Iterable
from functools import lru_cache


@lru_cache(maxsize=4096)
def split_marks(marks: str) -> frozenset[str]:
    return frozenset(code.strip() for code in marks.split("+") if code.strip())


def join_marks(codes: Iterable[str]) -> str:
    return "+".join(sorted(set(codes)))


def spell_mark(code: str, survey_marks: Collection[str]) -> str:
    """Return the code as the survey spells it: letter case makes no second mark."""
    if code in survey_marks:
        return code
    return next((own for own in survey_marks if own.casefold() == code.casefold()), code)


def spell_marks(marks: str, survey_marks: Collection[str]) -> str:
    return join_marks(spell_mark(code, survey_marks) for code in split_marks(marks))


def default_mark_given(*, day_mark: str, marks: str) -> str:
    """A fish that is released gets the day's mark, unless it carries that one already."""
    return "" if day_mark in split_marks(marks) else day_mark


def column_order(marks: str, survey_marks: list[str]) -> tuple[int, list[int]]:
    """Single marks first, in the survey's own order, then their combinations."""
    codes = split_marks(marks)
    return len(codes), [index for index, code in enumerate(survey_marks) if code in codes]


def mark_label(marks: str, survey_marks: list[str]) -> str:
    codes = split_marks(marks)
    own = [code for code in survey_marks if code in codes]
    return "+".join([*own, *sorted(codes.difference(own))])
