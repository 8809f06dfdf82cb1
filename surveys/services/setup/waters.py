"""Which lake or stream a name means. Where that is in doubt, the answer is a question."""

from collections.abc import Collection
from typing import NamedTuple, TypeVar

from django.core.exceptions import ValidationError

from surveys.models import Lake, Stream, Water
from surveys.models.places import NONE
from surveys.services.db.case_folding import first_named

W = TypeVar("W", Lake, Stream)
WATER_FIELDS = ("county", "agency_id")
_MOST_LISTED = 8


class Which(NamedTuple):
    """What tells a water from its namesakes. An empty part is not known, unless it is `exact`."""

    county: str = ""
    agency_id: str = ""
    exact: bool = False

    @classmethod
    def of(cls, water: Water) -> "Which":
        return cls(water.county, water.agency_id, exact=True)

    @property
    def given(self) -> dict[str, str]:
        """The parts that are known, as a water stores them."""
        parts = {"county": self.county, "agency_id": self.agency_id}
        tidy = {name: " ".join(text.split()) for name, text in parts.items()}
        known = {name: text for name, text in tidy.items() if text or self.exact}
        return {name: "" if text.casefold() == NONE else text for name, text in known.items()}

    def fits(self, water: Water) -> bool:
        return not self._differing(water)

    def may_fit(self, water: Water) -> bool:
        """Whether the water differs only in what nobody has entered for it."""
        return not any(getattr(water, name) for name in self._differing(water))

    def _differing(self, water: Water) -> list[str]:
        parts = self.given.items()
        return [name for name, text in parts if getattr(water, name).casefold() != text.casefold()]


ANY = Which()


class WhichWater(ValidationError):
    """The question. `waters` are those that may be meant."""

    def __init__(self, question: str, advice: str, waters: Collection[Water]) -> None:
        super().__init__({"county": f"{question} {advice}"})
        self.question, self.waters = question, waters


def label_among_namesakes(water: Water) -> str:
    return str(water) if water.county or water.agency_id else f"{water} (no county)"


def require_one_water(name: str, waters: Collection[Water]) -> None:
    """Raise WhichWater if the name fits several."""
    if len({Which.of(water) for water in waters}) < 2:
        return
    labels = sorted(map(label_among_namesakes, waters))
    listed = "; ".join(labels[:_MOST_LISTED]) + ("; and more" if labels[_MOST_LISTED:] else "")
    advice = "Give its county or agency id"
    if not all(water.county or water.agency_id for water in waters):
        advice += f", or “{NONE}” for one that has none"
    raise WhichWater(f"Which {name} is it?", f"The name fits {listed}. {advice}.", waters)


def find_water(model: type[W], name: str, which: Which = ANY) -> W | None:
    """Return the water that is meant, or None for a new one. Raises WhichWater if in doubt."""
    namesakes = list(model.objects.filter(name__iexact=name).order_by("pk"))
    if agency_id := which.given.get("agency_id"):
        holder = first_named(model.objects.all(), agency_id=agency_id)
        if holder and not (holder in namesakes and which._replace(exact=False).may_fit(holder)):
            message = f"The agency id {agency_id} is that of {holder}. Check the name and county."
            raise ValidationError({"agency_id": message})
        if holder:
            return holder
    fitting = [water for water in namesakes if which.fits(water)]
    require_one_water(name, fitting)
    if fitting:
        # SQLite may hold both Épervier and épervier.
        return next((water for water in fitting if water.name == name), fitting[0])
    if not which.exact and (unsure := [water for water in namesakes if which.may_fit(water)]):
        lacking = "county" if which.given.get("county") and not unsure[0].county else "agency id"
        raise WhichWater(
            f"Is this the {unsure[0]} that is stored with no {lacking}, or another?",
            f"If it is that one, give “{NONE}” as the {lacking}. If not, add it as a new place.",
            unsure,
        )
    return None
