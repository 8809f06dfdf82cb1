"""The biologist's discussion and recommendations, which are signed with the rest of the report."""

import hashlib
import json

from django.core.exceptions import ValidationError

from surveys.models import Survey
from surveys.models.survey import LONGEST_WRITTEN_PART
from surveys.services.access import Action, Actor
from surveys.services.entry.rest.base import StaleEdit
from surveys.services.history import editing
from surveys.services.survey_data.types import WRITTEN_PARTS


def written_parts(survey: Survey) -> dict[str, str]:
    return {name: getattr(survey, name) for name in WRITTEN_PARTS}


def discussion_version(survey: Survey) -> str:
    """Return a mark of the text alone, so that a catch from the field refuses no one's writing."""
    return hashlib.sha256(json.dumps(written_parts(survey)).encode()).hexdigest()[:16]


def save_discussion(
    *, user: Actor, survey: Survey, version: str | None = None, **parts: str
) -> None:
    """Store the `WRITTEN_PARTS` that are given. `version` is that of the text which was edited."""
    texts = {
        name: "\n".join(text.replace("\0", "").splitlines()).strip() for name, text in parts.items()
    }
    summary = "Changed the discussion and recommendations"
    with editing(user=user, survey=survey, summary=summary, action=Action.REVIEW) as recorder:
        if written_parts(survey) | texts == written_parts(survey):
            return
        if version not in (None, discussion_version(survey)):
            raise StaleEdit(
                "Nothing was saved, because the text was changed after you read it. Read it as it "
                "is now, then save yours again to replace it.",
            )
        for name, text in texts.items():
            if len(text) > LONGEST_WRITTEN_PART:
                message = (
                    f"Shorten the {name} from {len(text):,} characters to {LONGEST_WRITTEN_PART:,}."
                )
                raise ValidationError({name: message})
        recorder.update(survey, **texts)
