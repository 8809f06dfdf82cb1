"""Rows with no fish: a template's filler, which is skipped, and a catch of nothing."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache

from surveys.exchange.catch_file.base.problems import Findings, lines_text
from surveys.exchange.catch_file.columns.cells import comparable, known_species, tidy
from surveys.exchange.catch_file.columns.guess import ALL_FIGURES, field_kind
from surveys.exchange.catch_file.columns.mapping import Mapping
from surveys.exchange.catch_file.files.table import Lines
from surveys.exchange.catch_file.values.dates import lacks_year, looks_like_date

OF_FISH = {"species", "size", "length", "weight", "batch_weight", "tag", "marks", *ALL_FIGURES}
NO_FISH = re.compile(r"no ?(fish|catch)( caught| captured)?|nothing( caught)?|zero catch|nil|nfc")


def skip_filler(
    rows: Lines, mapping: Mapping, texts: list[Counter[str]], findings: Findings
) -> Lines:
    is_filler = _find_filler_test(mapping, texts)
    if is_filler is None:
        yield from rows
        return
    skipped = []
    for line, cells in rows:
        if is_filler(cells):
            skipped.append(line)
        else:
            yield line, cells
    if skipped:
        findings.note(f"Rows that hold no catch were skipped as filler: {lines_text(skipped)}.")


def _find_filler_test(
    mapping: Mapping, texts: list[Counter[str]]
) -> Callable[[list[str]], bool] | None:
    """Return None for a file that can have no filler, which spares it a test of every row."""
    positions = mapping.positions
    when = next((positions[f] for f in ("date", "occasion", "week") if f in positions), None)
    of_fish = [p for field, p in positions.items() if field_kind(field) in OF_FISH]
    of_fish += [source.position for source in mapping.tags[1:]]
    places = [positions[f] for f in ("site", "section", "survey", "pass") if f in positions]
    full = [p for p in (*of_fish, *places, when) if p is not None and "" not in texts[p]]
    if (len(full) > 1 or len(texts) < 3) and (when is None or all(map(tidy, texts[when]))):
        return None
    is_filled = cache(lambda cell: bool(tidy(cell)))

    def is_filler(cells: list[str]) -> bool:
        if when is not None and is_filled(cells[when]) and any(cells[p] for p in of_fish):
            return False
        filled = [cell for cell in cells if is_filled(cell)]
        if len(filled) == 1 and len(cells) > 2 and _is_sentence(filled[0]):
            return True
        if when is not None:
            # A formula that is filled down shows 0.
            empty = all(comparable(cells[p]) in ("", "0") for p in of_fish)
            return empty and not is_filled(cells[when])
        return len(positions) > 2 and not any(is_filled(cells[p]) for p in positions.values())

    return is_filler


def _is_sentence(text: str) -> bool:
    named = looks_like_date(text) or lacks_year(text) or comparable(text) in known_species()
    return len(text.split()) > 3 and not named
