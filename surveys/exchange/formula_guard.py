"""The apostrophe that keeps a user's text from being a formula, or from being read as no value."""

import re

_SIGN = "[-=+@＝＋－＠]"
# Each allows for apostrophes, so that text which has one of its own comes back whole.
_FORMULA = re.compile(rf"'*\s*{_SIGN}")
_NO_VALUE = re.compile(r"'*(na|n/a|#n/a|n\.a\.|<na>|nan|null|none|\\n|[.–—])\Z", re.IGNORECASE)
# Where decimals take a comma, Excel starts a new cell at every semicolon.
_AFTER_SEMICOLON = rf"(?=['\"]*{_SIGN})"


def defuse(text: str) -> str:
    if ";" in text:
        text = re.sub(f";{_AFTER_SEMICOLON}", ";'", text)
    return f"'{text}" if _FORMULA.match(text) else text


def guard(text: str) -> str:
    """For a file that is to be read again."""
    return f"'{text}" if _NO_VALUE.match(text) else defuse(text)


def unguard(text: str) -> str:
    if "'" not in text:
        return text
    if text.startswith("'") and (_FORMULA.match(text) or _NO_VALUE.match(text)):
        text = text[1:]
    return re.sub(f";'{_AFTER_SEMICOLON}", ";", text)
