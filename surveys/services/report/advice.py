"""A signed report says what is doubtful, and no longer what the crew could do about it."""

import re
from dataclasses import replace
from typing import Any

from surveys.services.report.blocks import Block, Document, Notice, Section, Sentence

# Orders to fish on, or to mend the data. How to read a figure ("Go by its limits") stays.
_ORDERS = (
    "add|allow|change|check|choose|correct|enter|fish (?:again|more|on|some)|give|join|keep|leave|"
    "look|make|mark (?:and|fish|more)|measure|next time|pool|put|raise|recapture (?:in|with)|"
    "age more|release more|sample (?:again|in|more|on)|say|split|take|use"
)
_ADVICE = re.compile(rf"(?:(?:If|Unless|For) [^,]*, )?(?:{_ORDERS})[ ,]", re.IGNORECASE)
_ADVICE_AT_THE_END = re.compile(r"(?::|, or) (?:sample|fish on) [^.]*\.$")
_SENTENCE_BREAK = re.compile(r"(?<=\.) (?=[A-Z])")
# These quote the biologist, whose words are never cut.
_QUOTING = ("left_out", "stale_choice")
# These only ask for more data to be entered, so a statement takes their place.
_STATEMENTS = {
    "no_weights": "A species with too few weights has no biomass.",
    "no_measures": "The place's area was not entered, so there is no figure per acre or hectare.",
}
NOT_CHOSEN = "not chosen"


def message_without_advice(message: str) -> str:
    """The first sentence says what is wrong, and always stays."""
    first, *rest = _SENTENCE_BREAK.split(message)
    kept = [first, *(sentence for sentence in rest if not _ADVICE.match(sentence))]
    return " ".join(_ADVICE_AT_THE_END.sub(".", sentence) for sentence in kept)


def _remedy_without_advice(remedy: str) -> str:
    return " ".join(each for each in _SENTENCE_BREAK.split(remedy) if not _ADVICE.match(each))


def json_without_advice(value: Any) -> Any:
    """Return a report's JSON with every flag and check in it so cut."""
    if isinstance(value, list):
        return [json_without_advice(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "severity" not in value or "message" not in value:
        return {key: json_without_advice(item) for key, item in value.items()}
    if value["code"] in _QUOTING:
        return value
    message = _STATEMENTS.get(value["code"]) or message_without_advice(value["message"])
    remedy = {"remedy": _remedy_without_advice(value["remedy"])} if "remedy" in value else {}
    return value | {"message": message} | remedy


def document_without_advice(document: Document) -> Document:
    return replace(document, sections=[_section(each) for each in document.sections])


def _section(section: Section) -> Section:
    parts = [_section(each) for each in section.sections]
    return replace(section, blocks=[_block(block) for block in section.blocks], sections=parts)


def _block(block: Block) -> Block:
    if isinstance(block, Notice) and block.code not in _QUOTING:
        message = _STATEMENTS.get(block.code) or message_without_advice(block.message)
        return replace(block, message=message, remedy=_remedy_without_advice(block.remedy))
    if isinstance(block, Sentence) and NOT_CHOSEN in block.lead:
        return replace(block, text=message_without_advice(block.text))
    return block
