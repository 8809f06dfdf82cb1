"""What sets each survey design apart. Code asks for a trait, never for a design's name."""

from dataclasses import asdict, dataclass, replace

from surveys.models import Design

LONGEST_CLOSED_SURVEY_DAYS = 300


@dataclass(frozen=True, kw_only=True)
class Traits:
    # There is a population estimate, and not only a catch.
    gives_estimate: bool = True
    # The estimate rests on marks and recaptures.
    uses_marks: bool = False
    # The estimate rests on catches that decline as fish are taken out.
    uses_depletion: bool = False
    # Each lift is a numbered pass, and the fish are held out until the last.
    has_passes: bool = False
    # The estimate rests on catch per effort, so every lift needs its effort.
    needs_effort: bool = False
    # Each day is a marking or a recapture day.
    has_periods: bool = False
    # The marking period ends before the recapture period begins.
    marks_then_recaptures: bool = False
    # A fish that is caught again within the marking period is not a recapture.
    counts_second_sample_only: bool = False
    # One closed population, in which marked and unmarked fish are to be caught alike.
    assumes_mixing: bool = False
    # Fish die, arrive and grow between occasions, so the marks at large are not known.
    is_open: bool = False
    # Fish pass through: release and recovery go on side by side, with a new mark each period.
    is_migration: bool = False
    # Days are grouped into occasions, such as weeks or bouts, by a rule that can be chosen.
    groups_days: bool = False
    # Each inner occasion has an estimate, for which only a fish's latest mark matters.
    estimates_each_occasion: bool = False
    # One gear's catch can stand as the sample.
    can_choose_gear: bool = False
    # The counts so far give an estimate after each day or pass, and a forecast of the rest.
    has_running_estimate: bool = False
    # One model of all sizes and occasions can be fitted, and warnings go by the whole species.
    has_size_model: bool = False
    # Catches of different years are different surveys.
    is_yearly: bool = False

    @property
    def lift_noun(self) -> str:
        return "pass" if self.has_passes else "lift"


_CLOSED = Traits(
    uses_marks=True,
    assumes_mixing=True,
    can_choose_gear=True,
    has_running_estimate=True,
    has_size_model=True,
    is_yearly=True,
)
_TWO_PERIODS = replace(_CLOSED, has_periods=True, marks_then_recaptures=True)
_OPEN = Traits(uses_marks=True, is_open=True, groups_days=True)
_TRAITS: dict[str, Traits] = {
    Design.COMBINATION: _TWO_PERIODS,
    Design.MULTIPLE_CENSUS: _CLOSED,
    Design.TWO_SAMPLE: replace(_TWO_PERIODS, counts_second_sample_only=True),
    Design.REMOVAL: Traits(
        uses_depletion=True,
        has_passes=True,
        has_running_estimate=True,
        has_size_model=True,
        is_yearly=True,
    ),
    Design.CATCH_EFFORT: Traits(uses_depletion=True, needs_effort=True, can_choose_gear=True),
    Design.TRIPLE_CATCH: _OPEN,
    Design.JOLLY_SEBER: replace(_OPEN, estimates_each_occasion=True),
    Design.STRATIFIED: Traits(
        uses_marks=True, has_periods=True, is_migration=True, groups_days=True, can_choose_gear=True
    ),
    Design.CATCH_ONLY: Traits(gives_estimate=False),
}
# Every design that the reader can infer is yearly, or has no estimate to spoil.
_NOT_YET_INFERRED = Traits(is_yearly=True)


def traits_of(design: str | None) -> Traits:
    """Return a design's traits. None is the design of a catch file that names none."""
    return _TRAITS[design] if design else _NOT_YET_INFERRED


def traits_as_json() -> dict[str, dict[str, bool | str]]:
    """Return every design's traits by the design's name, as a device gets them."""
    return {
        str(design): asdict(traits) | {"lift_noun": traits.lift_noun}
        for design, traits in _TRAITS.items()
    }
