"""Which stored lake or stream a file's survey is at."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from surveys.models import Lake, Stream
from surveys.models.places import water_label
from surveys.services.db.case_folding import first_named
from surveys.services.setup.places import Place, find_place
from surveys.services.setup.waters import Which, WhichWater, find_water
from surveys.services.survey_data.types import SurveyData

_HOW_TO_ANSWER = (
    "The options are --county, --agency-id and --new-water. For a file of several waters, give it "
    "a county column and --split-by-county, or choose one water's rows with --keep."
)


def which_water(data: SurveyData) -> Which:
    return Which(data.county, data.agency_id, exact=data.water_basis == "exact")


def find_place_of(data: SurveyData) -> Place | None:
    return find_place(site=data.site, section=data.section, which=which_water(data))


def settle_water(data: SurveyData) -> SurveyData:
    """Return the survey with its water's exact county and id, be it a stored or a new one.

    Raises a ValidationError that asks, if the file leaves that in doubt.
    """
    model: Any = Stream if data.section else Lake
    which = which_water(data)
    try:
        if data.water_basis == "hint":
            which = _weigh_hint(model, data.site, which)
        water = find_water(model, data.site, which)
    except ValidationError as doubt:
        raise ValidationError(f"{' '.join(doubt.messages)} {_HOW_TO_ANSWER}") from None
    found = (Which.of(water) if water else which._replace(exact=True)).given
    return replace(data, county=found["county"], agency_id=found["agency_id"], water_basis="exact")


def _weigh_hint(model: Any, name: str, hint: Which) -> Which:
    """A column neither makes a second water of a stored name, nor edits the stored one."""
    namesakes = list(model.objects.filter(name__iexact=name))
    holder = hint.agency_id and first_named(model.objects.all(), agency_id=hint.agency_id)
    if holder and holder not in namesakes:
        # The column may hold some other id than the water's.
        hint = hint._replace(agency_id="")
    possible = [water for water in namesakes if hint.may_fit(water)]
    if namesakes and not possible:
        raise WhichWater(
            f"Is the file's {water_label(name, hint.county, hint.agency_id)} a new water?",
            f"The stored {'one is' if len(namesakes) == 1 else 'ones are'} "
            f"{'; '.join(map(str, namesakes))}.",
            namesakes,
        )
    # A county that fits outweighs a namesake's that nobody has entered.
    in_county = [w for w in possible if hint.county and Which(hint.county).fits(w)]
    for waters in (possible, in_county):
        if len(waters) == 1:
            return Which.of(waters[0])
    return hint
