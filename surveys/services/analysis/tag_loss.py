"""How many tags are shed, as told by fish that were both clipped and tagged."""

from collections import Counter
from typing import TYPE_CHECKING

from estimators import Flag
from surveys.models import Fate
from surveys.services.survey_data.formatting import percent
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.types import Fish, SurveyData

if TYPE_CHECKING:
    from surveys.services.analysis.tags import TagHistory


def tag_loss_flags(data: SurveyData, histories: list["TagHistory"]) -> list[Flag]:
    """Return flags on how many tags were shed.

    A missing tag is a lost one only where every fish that got the clip had a tag.
    """
    with_tag: set[tuple[str, float | None, str]] = set()
    without: set[tuple[str, float | None, str]] = set()
    for fish in data.fish:
        if fish.mark_given and fish.number and fish.fate == Fate.RELEASED:
            kind = fish.group.species, fish.group.size, fish.mark_given
            (with_tag if fish.tag else without).add(kind)
    always = {(s, clip) for s, _, clip in with_tag} - {(s, clip) for s, _, clip in without}
    # Crews often tag only the larger fish.
    by_size = {(s, size, c) for s, size, c in with_tag - without if (s, None, c) not in without}

    def double_marked(fish: Fish, clips: frozenset[str]) -> bool:
        species, size, _ = fish.group
        return fish.lift is not None and any(
            (species, clip) in always or (species, size, clip) in by_size for clip in clips
        )

    shed: Counter[str] = Counter()
    kept: Counter[str] = Counter()
    for fish in data.fish:
        if fish.marks and not fish.tag and double_marked(fish, split_marks(fish.marks)):
            shed[fish.group.species] += fish.number
    for history in histories:
        clips: frozenset[str] = frozenset()
        for index, (_, fish) in enumerate(history.sightings):
            clips |= split_marks(fish.marks)
            if double_marked(fish, clips):
                # A clipped fish with a tag never seen before has been tagged anew.
                (kept if index else shed)[fish.group.species] += 1
            clips |= split_marks(fish.mark_given)
    return [_flag(name, shed[name], total) for name, total in sorted((shed + kept).items())]


def _flag(species: str, shed: int, recaptures: int) -> Flag:
    message = (
        f"{species}: {shed:,} of {recaptures:,} recaptures of fish that were clipped and tagged "
        f"had lost the tag ({percent(shed / recaptures)})."
    )
    if shed:
        message += " They count as recaptures, by their clip."
    return Flag("tag_loss", "note", message)
