"""A fish's several tags, and tags that may be one tag written in two ways."""

import re
from collections.abc import Collection, Iterable

from surveys.exchange.catch_file.base.problems import MOST_VALUES_SHOWN, quoted

# These work on all the tags at once, one to a line, which is faster than tag by tag.
_LEADING_ZEROS = re.compile(r"0(?<!\d0)0*(?=\d)")
# Between digits, punctuation tells tags apart, as in 1-23 and 12-3.
_IDLE_PUNCTUATION = re.compile(r"[-._/ #](?:(?<!\d.)|(?!\d))")
_NO_PUNCTUATION = str.maketrans("", "", "-._/ #")


class TagAliases:
    """Tags that were once on one row are one fish's, which goes by the first of them."""

    def __init__(self) -> None:
        self._earlier: dict[str, str] = {}

    def join(self, tags: Iterable[str]) -> str:
        """Return one of a row's tags, or "" if it has none."""
        first, *others = [tag for tag in tags if tag] or [""]
        known = next((tag for tag in (first, *others) if tag.casefold() in self._earlier), first)
        name = self.name(known)
        for tag in (first, *others) if first else ():
            self._earlier.setdefault(tag.casefold(), tag)
            self._earlier[self.name(tag).casefold()] = name
        return name

    def name(self, tag: str) -> str:
        while (earlier := self._earlier.get(tag.casefold(), tag)) != tag:
            tag = earlier
        return tag


def describe_lookalikes(tags: Collection[str]) -> str:
    """Return a warning of tags that differ only by zeros, punctuation or O for 0, or ""."""
    written = "\n".join([*tags, ""]).replace(".0\n", "\n")
    without_zeros = _LEADING_ZEROS.sub("", written.upper().replace("O", "0"))
    bare_tags = _IDLE_PUNCTUATION.sub("", without_zeros).split("\n")
    joined_tags = written.translate(_NO_PUNCTUATION).split("\n")
    spellings: dict[str, str] = {}
    pairs = []
    for tag, bare, joined in zip(tags, bare_tags, joined_tags, strict=False):
        if tag == bare == joined or not bare:
            continue
        if joined != tag and joined in tags:
            other = joined
        else:
            other = bare if bare in tags else spellings.setdefault(bare, tag)
        if other.casefold() != tag.casefold():
            pairs.append(f"{quoted(tag)} and {quoted(other)}")
    if not pairs:
        return ""
    more = len(pairs) - MOST_VALUES_SHOWN
    listed = "; ".join(sorted(pairs)[:MOST_VALUES_SHOWN]) + (
        f"; and {more:,} more" if more > 0 else ""
    )
    return (
        "Tags that differ only by leading zeros, punctuation or O for 0 were read as different "
        f"fish: {listed}. If they are the same fish, spell them alike, or recaptures are missed."
    )
