"""A survey's species and size groups: those that are planned, and those that fish bring."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from surveys.models import Bycatch, Species, Stratum, Survey
from surveys.services.history import Recorder
from surveys.services.survey_data.targets import IS_BYCATCH


class SpeciesPlan(NamedTuple):
    species: Species
    sizes: Sequence[float | None]
    bycatch: bool = False


def add_strata(
    recorder: Recorder, survey: Survey, plan: SpeciesPlan, *, planned: bool = True
) -> None:
    present = set(survey.strata.filter(species=plan.species, sex="").values_list("size", flat=True))
    wanted = [size for size in dict.fromkeys(plan.sizes) if size not in present]
    shared = {"survey": survey, "species": plan.species, "planned": planned}
    recorder.create_many([Stratum(size=size, **shared) for size in wanted])


def find_or_add_stratum(
    recorder: Recorder, survey: Survey, species: Species, size: float | None, sex: str = ""
) -> Stratum:
    """Return the stratum for a fish."""
    key = {"survey": survey, "species": species, "size": size, "sex": sex}
    return Stratum.objects.filter(**key).first() or recorder.create(Stratum(**key, planned=False))


def drop_emptied_strata(recorder: Recorder, strata: Iterable[Stratum]) -> bool:
    """Of the strata that fish have left, drop the empty and unplanned. Returns whether any went."""
    dropped = False
    for stratum in dict.fromkeys(each for each in strata if not each.planned):
        if stratum.catches.exists():
            continue
        own = {"survey": stratum.survey_id, "species": stratum.species_id}
        is_last = not Stratum.objects.filter(**own).exclude(pk=stratum.pk).exists()
        bycatch = Bycatch.objects.filter(**own).first() if is_last else None
        if is_last and not bycatch:
            # A target stays in its survey, or its next fish would arrive as bycatch.
            continue
        if bycatch:
            recorder.delete(bycatch)
        recorder.delete(stratum)
        dropped = True
    return dropped


def admit_species(recorder: Recorder, survey: Survey, species: Species) -> None:
    """Before a crew's species gets a stratum: a newcomer beside targets is only counted."""
    if not survey.strata.filter(species=species).exists():
        set_bycatch(recorder, survey, species, survey.strata.filter(~IS_BYCATCH).exists())


def set_bycatch(recorder: Recorder, survey: Survey, species: Species, bycatch: bool) -> None:
    stored = survey.bycatch.filter(species=species).first()
    if bycatch and not stored:
        recorder.create_many([Bycatch(survey=survey, species=species)])
    elif stored and not bycatch:
        recorder.delete(stored)


def set_species(recorder: Recorder, survey: Survey, plans: list[SpeciesPlan]) -> None:
    """A species that has fish stays as it is, even if no plan names it."""
    wanted = {(plan.species.pk, size) for plan in plans for size in plan.sizes}
    for stratum in survey.strata.filter(catches=None):
        if (stratum.species_id, stratum.size) not in wanted:
            recorder.delete(stratum)
    for plan in plans:
        own = list(survey.strata.filter(species=plan.species))
        # Sizes that come back as they were shown plan nothing, so a slip among them can still go.
        if set(plan.sizes) != {stratum.size for stratum in own}:
            for stratum in own:
                if stratum.size in plan.sizes:
                    recorder.update_checked(stratum, planned=True)
        add_strata(recorder, survey, plan)
        set_bycatch(recorder, survey, plan.species, plan.bycatch)
    _forget_absent_bycatch(recorder, survey)


def _forget_absent_bycatch(recorder: Recorder, survey: Survey) -> None:
    for row in survey.bycatch.exclude(species__in=survey.strata.values("species")):
        recorder.delete(row)
