"""Words in notes and in ignored columns that would change the figures, were they read."""

import re

from surveys.exchange.catch_file.base.preview import IGNORE
from surveys.exchange.catch_file.base.problems import Findings, lines_text, quoted, values_text
from surveys.exchange.catch_file.columns.cells import FATES, comparable, name_key, tidy
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.mapping import Mapping, translation_text
from surveys.exchange.catch_file.files.table import Table

TELLING_WORDS = {"dead", "died", "lost", "marked", "marking", "recap", "recapture", "second"}
MOST_WORDS_TRANSLATED = 6
_DEATH = re.compile(
    r"\b(dead|died|dies|death|deceased|doa|mort(s|e|es|o|a|alit\w+)?|kill(ed)?|euthan\w+|sacrific\w+"
    r"|harvested|muert[oa]s?|tot|verendet|gestorben|dood|død|döda?|kuollut)\b"
)
_DENIAL = re.compile(r"\b(no|not|non|zero|0|without|pas|sin|keine?|nicht|ingen)\b\W*(\w+\W+)?$")


def warn_of_remarks(table: Table, mapping: Mapping, findings: Findings) -> None:
    # A death changes the marks at large, and nothing in a removal.
    fields = mapping.positions.keys()
    marking = fields & {"marks", "mark_given", "is_recapture"} or (
        "tag" in fields and "pass" not in fields
    )
    for source in mapping.columns:
        if source.field not in (IGNORE, "notes") or findings.exported:
            continue
        words = [text for text in source.texts if not text[-1:].isdigit() or " " in text]
        deaths = {text for text in words if marking and _tells_of_death(text)}
        telling = TELLING_WORDS.intersection(text.strip().casefold() for text in words)
        if deaths:
            _warn_of_deaths(table, source, deaths, mapping, findings)
        elif telling and source.field == IGNORE:
            findings.warn(
                f"The ignored column {quoted(source.heading)} holds {quoted(min(telling))}. If it "
                "gives the fate, the marks, the period or the pass, head it so."
            )


def _tells_of_death(text: str) -> bool:
    text = text.casefold()
    return any(not _DENIAL.search(text[: word.start()]) for word in _DEATH.finditer(text))


def _warn_of_deaths(
    table: Table, source: FileColumn, deaths: set[str], mapping: Mapping, findings: Findings
) -> None:
    fate = mapping.positions.get("fate")
    translated = mapping.values.get("fate", {})

    def is_released(cell: str) -> bool:
        return FATES.get(comparable(translated.get(comparable(cell), cell))) == "released"

    found = {
        line: cells[source.position].strip()
        for line, cells in table.rows()
        if cells[source.position] in deaths and (fate is None or is_released(cells[fate]))
    }
    if not found:
        return
    advice = f"write dead under {quoted(findings.headings.get('fate', ''))}"
    words = dict.fromkeys(found.values(), "dead")
    if fate is None and len(words) > MOST_WORDS_TRANSLATED:
        advice = "add a column headed fate, and write dead in it"
    elif fate is None:
        known = all(name_key(tidy(text)) in FATES for text in source.texts)
        advice = "give " + translation_text(source, "fate", {} if known else words | {"*": ""})
    findings.warn(
        f"The column {quoted(source.heading)} says {values_text(found.values())} on "
        f"{lines_text(found)}, and those fish were read as released alive. If they died, {advice}."
    )
