"""A survey's report with its catch rates' ranks.

They are added as it is read, so no snapshot holds one, and each reader's come only from the
surveys that they may see.
"""

from dataclasses import replace
from typing import Any, TypeGuard

from surveys.models import Status, Survey
from surveys.services.access import Visitor
from surveys.services.across_surveys.catch_rate_ranks import (
    RANK_NOTE,
    Rank,
    RateKey,
    rank_catch_rates,
)
from surveys.services.report import current_document
from surveys.services.report.blocks import Block, Column, Document, Section, Table
from surveys.services.report.signed import renamed_species

_TABLE = "catch_per_effort"


def species_ranks(survey: Survey, user: Visitor, species: str) -> list[Rank]:
    """Return the ranks of the species that has this name in the survey's report."""
    name = _names_today(survey, {species})[species]
    ranks = rank_catch_rates([survey], user, species=[name])[survey.pk]
    return [rank for _, rank in sorted(ranks.items()) if rank.rank]


def rank_note(survey: Survey) -> str:
    is_approved = survey.status == Status.APPROVED
    return RANK_NOTE + (" It is not part of what was approved." if is_approved else "")


def _names_today(survey: Survey, species: set[str]) -> dict[str, str]:
    """A signed report keeps a species' old name."""
    renamed = renamed_species() if survey.status == Status.APPROVED else {}
    return {name: renamed.get(name, name) for name in species}


def ranked_document(survey: Survey, user: Visitor, **options: Any) -> Document:
    """Return `current_document`, whose options these are, with a rank where there is one."""
    document = current_document(survey, user, **options)
    sections = [section for top in document.sections for section in top.walk()]
    named = {section.species for section in sections if any(map(_is_rates, section.blocks))}
    if not named:
        return document
    today = _names_today(survey, named)
    ranks = rank_catch_rates([survey], user, species=list(today.values()))[survey.pk]

    def with_ranks(block: Block, species: str) -> Block:
        if not _is_rates(block):
            return block
        rows: list[Any] = block.records()
        found = [ranks.get(RateKey.of(today[species], row["gear"], row["unit"])) for row in rows]
        texts = [rank.text if rank else "" for rank in found]
        if not any(texts):
            return block
        return replace(
            block,
            columns=[*block.columns, Column("rank", "Rank", "text")],
            rows=[[*row, text] for row, text in zip(block.rows, texts, strict=True)],
            note=f"{block.note} {rank_note(survey)}",
        )

    def ranked(section: Section) -> Section:
        blocks = [with_ranks(block, section.species) for block in section.blocks]
        return replace(section, blocks=blocks, sections=[*map(ranked, section.sections)])

    return replace(document, sections=[*map(ranked, document.sections)])


def _is_rates(block: Block) -> TypeGuard[Table]:
    return isinstance(block, Table) and block.key == _TABLE
