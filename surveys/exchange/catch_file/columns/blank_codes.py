"""Codes that stand for no value: a length of -9, or a tag of "TL"."""

import re
from collections import Counter
from collections.abc import Iterator

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import Findings, quoted, values_text
from surveys.exchange.catch_file.columns.cells import MEASURED, tidy, translation_key
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.mapping import Mapping, translation_text

# More words than this are no codes: the column is something else.
MOST_CODES = 8
_NO_MEASURE = re.compile(r"0+([.,]0*)?|[-−]9+([.,][09]*)?|[-−]1([.,]0*)?|\D+")
_NINES = re.compile(r"9{3,}([.,][09]*)?")


def settle_blank_codes(mapping: Mapping, options: Options, findings: Findings) -> None:
    """Add the codes to the mapping's translations, or ask about all of them in one question."""
    if findings.exported:
        return
    granted = {translation_key(code) for code in (options.blank_codes or "").split(";")}
    open_codes: dict[FileColumn, list[str]] = {}
    for source in mapping.columns:
        if source in mapping.tags:
            codes = list(_find_placeholders(source, mapping))
        elif source.field in MEASURED and (mapping.shape, source.field) != ("weeks", "effort"):
            codes = _find_measure_codes(source)
            codes += [t for t in source.texts if granted != {""} and translation_key(t) in granted]
        else:
            continue
        words = mapping.values.setdefault(source.field, {})
        for code in dict.fromkeys(code.strip() for code in codes if tidy(code)):
            if translation_key(code) in words or "*" in words:
                continue
            if translation_key(code) in granted:
                words[translation_key(code)] = ""
                findings.note(f"{quoted(code)} under {quoted(source.heading)} was read as empty.")
            elif source.field == "tag" and _changes_no_recapture(code, mapping):
                words[translation_key(code)] = ""
                findings.warn(f"{quoted(code)} under {quoted(source.heading)} was read as no tag.")
            else:
                open_codes.setdefault(source, []).append(code)
    if open_codes:
        _ask(open_codes, granted - {""}, findings)


def _find_measure_codes(source: FileColumn) -> list[str]:
    codes = [text for text in source.texts if _NO_MEASURE.fullmatch(text.strip()) and tidy(text)]
    if nines := [text for text in source.texts if _NINES.fullmatch(text.strip())]:
        rest = [_whole_part(text) for text in source.texts if text not in nines]
        if source.field in ("length", "weight") and any(rest):
            codes += [text for text in nines if _whole_part(text) > 3 * max(rest)]
    return codes if len(codes) <= MOST_CODES else []


def _whole_part(text: str) -> int:
    digits = re.match(r"\s*(\d{1,9})", text)
    return int(digits[1]) if digits else 0


def _find_placeholders(source: FileColumn, mapping: Mapping) -> Iterator[str]:
    """A tag is one fish's, so it is on about as few rows as the other tags, and looks like them."""
    repeated = Counter({text: n for text, n in source.texts.items() if n > 1 and tidy(text)})
    numbered = source.mostly(r".*\d.*") and any(re.search(r"\d", word) for word in source.words)
    times_of = {column.field: len(column.texts) for column in mapping.columns}
    occasions = max(times_of.get(field, 1) for field in ("date", "occasion", "period"))
    occasions *= times_of.get("pass", 1) * (1 if "date" in times_of else times_of.get("year", 1))
    usual = max(
        [n for _, n in repeated.most_common(MOST_CODES + 1)[len(repeated) // 2 + 1 :]], default=1
    )
    for text, times in repeated.most_common(200):
        wordy = not re.search(r"\d", text) and (numbered or not re.search(r"\w", text))
        round_number = re.fullmatch(r"0{1,20}|-\d{1,20}|9{3,20}", text.strip()) and (
            times > 2 * usual or not _is_in_series(text.strip(), source)
        )
        if wordy or round_number or times > max(occasions + 1, 2 * usual - 1, 3):
            yield text


def _is_in_series(tag: str, source: FileColumn) -> bool:
    near = (str(int(tag) + step) for step in (-2, -1, 1, 2))
    return any(other in source.texts or other.zfill(len(tag)) in source.texts for other in near)


def _changes_no_recapture(code: str, mapping: Mapping) -> bool:
    """A word may mean a lost tag, which only another column can show to be a recapture."""
    flagged = mapping.positions.keys() & {"is_recapture", "marks"}
    return not re.search(r"\w", code) or bool(flagged and not re.search("[1-8]", code))


def _ask(codes: dict[FileColumn, list[str]], granted: set[str], findings: Findings) -> None:
    held = ", and ".join(f"{quoted(s.heading)} holds {values_text(c)}" for s, c in codes.items())
    options = " ".join(
        translation_text(source, source.field, dict.fromkeys(own, ""))
        for source, own in codes.items()
    )
    meanings = sorted({"no tag" if s.field == "tag" else "not measured" for s in codes})
    meaning = " or ".join(map(quoted, meanings))
    lost = " A fish that has lost its tag is a recapture only if a recap column says so."
    advice = lost if "no tag" in meanings else ""
    answer = ";".join(
        dict.fromkeys([*sorted(granted), *(c for own in codes.values() for c in own)])
    )
    findings.fault(
        f"The column {held}. If that means {meaning}, give {options}.{advice}",
        question=Question(
            "blank_codes",
            f"The column {held}. Does that mean {meaning}?{advice}",
            ((answer, "Yes: read these cells as empty, and count the fish"),),
        ),
    )
