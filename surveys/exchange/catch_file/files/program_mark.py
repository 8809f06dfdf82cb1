"""Program MARK's input: a history, a frequency for each group, any covariates, and a semicolon."""

import re
from collections.abc import Iterator

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import Findings

_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_RECORD = re.compile(r"\s*[01.]{2,}\s+-?\d+[-+.\d\s]*(;|$)")
START_SEARCHED = 200_000


def is_inp(start: str) -> bool:
    first = _COMMENT.sub(" ", start).strip().partition("\n")[0]
    return bool(_RECORD.match(first)) and (";" in first or "/*" in start)


def inp_lines(text: str, groups: int | None, findings: Findings) -> list[tuple[int, list[str]]]:
    """Return the file as numbered rows of a table, with a header on line 0."""
    records = list(_records(text, findings))
    numbers = len(records[0][1]) - 1 if records else 1
    limits.check_columns(numbers)
    for line, cells in records:
        if len(cells) != numbers + 1:
            message = f"The first history has {numbers} after it, and this one {len(cells) - 1}."
            findings.fault(f"Every history needs the same count of numbers. {message}", line)
    if numbers > 1 and not 1 <= (groups or 0) <= numbers:
        text = f"Each history has {numbers} numbers. How many are frequencies of groups?"
        choices = tuple((str(n), str(n)) for n in range(1, numbers + 1))
        findings.fault(
            f"{text} Give --groups; the rest are taken as covariates.",
            question=Question("groups", text, choices),
        )
    findings.stop_at_faults()
    groups = min(groups or 1, numbers)
    covariates = [f"covariate {n}" for n in range(1, numbers - groups + 1)]
    lines = [(0, ["history", "count", *(["group"] if groups > 1 else []), *covariates])]
    for line, (history, *values) in records:
        for number, count in enumerate(values[:groups], 1):
            group = [str(number)] if groups > 1 else []
            lines.append((line, [history, count, *group, *values[groups:]]))
    return lines


def _records(text: str, findings: Findings) -> Iterator[tuple[int, list[str]]]:
    def blank(comment: re.Match[str]) -> str:
        if not comment[1]:
            line = text.count("\n", 0, comment.start()) + 1
            findings.fault("A comment opens with /* and does not close. Close it with */.", line)
        return " " + "\n" * comment[0].count("\n")

    for line, content in enumerate(_COMMENT.sub(blank, text).split("\n"), 1):
        limits.check_rows(line)
        yield from ((line, record.split()) for record in content.split(";") if record.strip())
