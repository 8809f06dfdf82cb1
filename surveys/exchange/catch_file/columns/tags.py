"""A fish's several tags, and tags that may be one tag written in two ways."""

import re
from collections.abc import Collection, Iterable

from surveys.exchange.catch_file.base.problems import MOST_VALUES_SHOWN, quoted

_SLIP = re.compile(r"(?<![1-9])0\d|o", re.IGNORECASE)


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
    """Return a warning of tags that differ only by leading zeros or by O for 0, or ""."""
    spellings: dict[str, str] = {}
    pairs = []
    for tag in filter(_SLIP.search, tags):
        bare = re.sub(r"(?<!\d)0+(?=\d)", "", tag.upper().replace("O", "0"))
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
        f"Tags that differ only by leading zeros, or by O for 0, were read as different fish: "
        f"{listed}. If they are the same fish, spell them alike, or recaptures are missed."
    )
