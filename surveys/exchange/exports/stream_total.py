"""A stream's expansion as one table: its sections, its habitats and its total."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from surveys.exchange.reports.formats import spreadsheet_safe
from surveys.models import Stream
from surveys.services.across_surveys.stream_total import StreamTotal
from surveys.services.analysis.density.two_stage import LEVEL

HEADER = (
    *("stream", "year", "species", "row", "habitat", "section", "survey", "revision", "sizes"),
    *("used", "extent", "unit", "sections", "sampled", "estimate", "se", "lower", "upper"),
    *("level", "minimum", "variance_between", "variance_within", "flags", "messages"),
    "variance_shared",
)


def expansion_csv(stream: Stream, expansion: StreamTotal) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, HEADER, lineterminator="\n")
    writer.writeheader()
    scope = {"stream": stream.name, "year": expansion.year, "species": expansion.species}
    for row in _rows(expansion):
        writer.writerow({name: spreadsheet_safe(value) for name, value in (scope | row).items()})
    return text.getvalue().encode()


def _rows(expansion: StreamTotal) -> Iterator[dict[str, Any]]:
    for section in expansion.sections:
        yield section.found.total._asdict() | {
            "row": "section",
            "habitat": section.visit.measures.habitat,
            "section": section.name,
            "survey": section.visit.survey.name,
            "revision": section.visit.revision,
            "sizes": section.found.sizes,
            "used": "FALSE" if section.left_out else "TRUE",
            "extent": section.extent,
            "unit": section.habitat and section.habitat.unit,
            "level": section.level,
            "flags": "shared_catchability" if section.borrows else "",
            "messages": section.left_out,
        }
    for row in expansion.habitats:
        part = row.expanded
        yield row.amount._asdict() | {
            "row": "habitat",
            "habitat": row.habitat.name,
            "used": "TRUE" if part else "FALSE",
            "extent": row.habitat.extent,
            "unit": row.habitat.unit,
            "sections": part.sections if part else 0,
            "sampled": part.sampled if part else 0,
            "level": LEVEL,
            "variance_between": part and part.between,
            "variance_within": part and part.within,
        }
    yield expansion.total._asdict() | {
        "row": "total",
        "level": LEVEL,
        "variance_shared": expansion.shared_variance,
        "flags": " ".join(flag.code for flag in expansion.flags),
        "messages": " ".join(flag.message for flag in expansion.flags),
    }
