"""The biologist's own words."""

import re
from collections.abc import Iterator

from surveys.services.report.blocks import Prose, Section
from surveys.services.survey_data.types import WRITTEN_PARTS, SurveyData


def written_sections(data: SurveyData) -> Iterator[Section]:
    for name in WRITTEN_PARTS:
        if text := getattr(data, name).strip():
            yield Section(name, name.capitalize(), [*map(Prose, re.split(r"\n\s*\n", text))])
