"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5. Files and forms all read here."""

import re

_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+−]?(\d+|[1-9]\d{{0,2}}([{grouping} '’\xa0\u202f])\d{{3}}(\2\d{{3}})*|(?=[{mark}]\d))"
        rf"([{mark}]\d*)?([eE][-+−]?\d{{1,3}})?"
    )
    for mark, grouping in (".,", ",.")
}


def decimal_marks(text: str) -> str:
    """Return the decimal marks under which the text is a number: ".", ",", both or none."""
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


def is_ambiguous(text: str) -> bool:
    """Whether its one mark, as in 1,234, may be a decimal mark or may set off thousands."""
    return bool(_AMBIGUOUS.fullmatch(text.replace("−", "-")))


def read_number(text: str, mark: str) -> float:
    """Return the number, given one of the text's `decimal_marks`."""
    return float(re.sub(rf"[^-+\deE{mark}]", "", text.replace("−", "-")).replace(",", "."))


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """Return a number that stands alone, as in a form. Raises ValueError, which says why.

    A point is always a decimal mark, and so is a comma that cannot be setting off thousands.
    With `decimal_comma`, so is one that could be.
    """
    text = text.strip()
    marks = decimal_marks(text)
    if not marks:
        raise ValueError("Enter a number.")
    if "," in text and is_ambiguous(text):
        if decimal_comma:
            return read_number(text, ",")
        raise ValueError(
            f"{text} can be read in two ways. Write {text.replace(',', '')} or {text}0."
        )
    return read_number(text, marks[0])
