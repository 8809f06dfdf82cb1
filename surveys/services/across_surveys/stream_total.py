"""A stream's total of one species in one year."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from estimators import Flag
from estimators.distributions import normal_multiplier
from surveys.models import Habitat, Stream
from surveys.services.access import Visitor
from surveys.services.across_surveys.stream_catchability import SharedSection, fit_sections
from surveys.services.across_surveys.stream_sections import (
    SectionSurvey,
    SpeciesTotal,
    dated_surveys,
    load_sections,
)
from surveys.services.analysis.density import two_stage
from surveys.services.analysis.density.amounts import Amount
from surveys.services.analysis.density.two_stage import HabitatEstimate, SampledSection
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.formatting import whole
from surveys.services.survey_data.place_size import METRES, SQUARE_METRES

FEW_SECTIONS = 4
NO_FISH = SpeciesTotal(Amount(None, None, None, None, 0))
OVERSAMPLED = 1.01
SIMULATED = "It is simulated."


@dataclass
class SectionRow:
    visit: SectionSurvey
    found: SpeciesTotal
    habitat: Habitat | None = None
    # In the habitat's unit.
    extent: float | None = None
    # Why it was not used. Empty if it was.
    left_out: str = ""
    # Its place in the fit of the year's removals, if it has one.
    shared: SharedSection | None = None

    @property
    def borrows(self) -> bool:
        """Whether its estimate comes from the other sections' catchability."""
        return bool(self.shared and self.shared.is_one_pass and self.found.total.minimum)

    @property
    def level(self) -> float:
        return two_stage.LEVEL if self.borrows else self.visit.survey.level

    @property
    def name(self) -> str:
        return self.visit.survey.place.name

    @property
    def unit(self) -> SampledSection:
        total = self.found.total
        variance = (total.se or 0) ** 2
        if total.se is None and total.lower is not None and total.upper is not None:
            variance = ((total.upper - total.lower) / 2 / normal_multiplier(two_stage.LEVEL)) ** 2
        if self.shared and self.borrows:
            # That part does not average out over sections, so it is added up apart.
            variance = max(variance - self.shared.shared_se**2, 0)
        bounded = not total.minimum or (self.found.complete and total.upper is not None)
        fish = total.minimum if total.estimate is None else total.estimate
        return SampledSection(self.extent or 0, fish, variance, total.minimum, bounded)


@dataclass(frozen=True)
class HabitatRow:
    habitat: Habitat
    # None if no section of it was sampled.
    expanded: HabitatEstimate | None
    # The error that the shared catchability brings to the habitat's total, as standard errors:
    # through the sections that borrow it, and through those that it was fitted to.
    borrowed_se: float = 0
    lent_se: float = 0

    @property
    def amount(self) -> Amount:
        return two_stage.add_habitats(_parts_of([self]))


def _parts_of(rows: list[HabitatRow]) -> list[HabitatEstimate]:
    """The sampled habitats, with the variance that their shared catchability adds to their sum."""
    reach = sum(row.borrowed_se + 2 * row.lent_se for row in rows)
    return [
        row.expanded._replace(within=row.expanded.within + row.borrowed_se * reach)
        for row in rows
        if row.expanded
    ]


@dataclass(frozen=True)
class StreamTotal:
    years: list[int]
    year: int | None
    all_species: list[str]
    species: str | None
    sections: list[SectionRow]
    habitats: list[HabitatRow]
    # Why the year's removals could not be fitted together, if they could not.
    not_shared: str = ""

    @property
    def parts(self) -> list[HabitatEstimate]:
        return _parts_of(self.habitats)

    @property
    def shared_variance(self) -> float:
        own = sum(row.expanded.within for row in self.habitats if row.expanded)
        return sum(part.within for part in self.parts) - own

    @property
    def sharing(self) -> list[Flag]:
        """How the one-pass sections were estimated, or why they were not."""
        once = [
            row for row in self.sections if len(row.found.passes) == 1 and any(row.found.passes)
        ]
        if not once:
            return []
        named = _listed(row.name for row in once)
        if shared := next((row.shared for row in once if row.shared), None):
            named = _listed(row.name for row in once if row.shared)
            message = f"Estimated here from one pass: {named}. {shared.explanation}"
            return [Flag("shared_catchability", "note", message), *shared.flags]
        message = f"One pass gives no estimate: {named}. {self.not_shared}".strip()
        return [Flag("catchability_not_shared", "warning", message)]

    @property
    def total(self) -> Amount:
        """Of the habitats that were sampled."""
        return two_stage.add_habitats(self.parts)

    @property
    def multiplier(self) -> float:
        return two_stage.satterthwaite_t([part for part in self.parts if part.between is not None])

    @property
    def unsampled(self) -> list[str]:
        return [row.habitat.name for row in self.habitats if not row.expanded]

    @property
    def flags(self) -> list[Flag]:
        return [*(_flags(self) if self.parts else ()), *self.sharing]


def estimate_stream_total(
    stream: Stream, user: Visitor, *, year: int | None = None, species: str | None = None
) -> StreamTotal:
    """Return the stream's total, by default for the latest year and its commonest species."""
    surveys = dated_surveys(stream, user)
    years = sorted({began.year for began, _ in surveys}, reverse=True)
    year = year if year in years else next(iter(years), None)
    visits = load_sections([(began, survey) for began, survey in surveys if began.year == year])
    names = sorted({name for visit in visits for name in visit.species}, key=str.casefold)
    if species not in names:
        species = max(names, key=lambda name: _seen(visits, name), default=None)
    expansion = expand_sections(visits, species or "", list(stream.habitats.all()))
    return replace(expansion, years=years, year=year, all_species=names, species=species)


def expand_sections(
    visits: list[SectionSurvey], species: str, habitats: list[Habitat]
) -> StreamTotal:
    """Return the total of one species from one year's surveys."""
    sections = _choose_sections(visits, species, habitats)
    not_shared = _share_catchability(sections)
    rows = [
        _expand_habitat(habitat, [r for r in sections if r.habitat is habitat and not r.left_out])
        for habitat in habitats
    ]
    return StreamTotal([], None, [species], species, sections, rows, not_shared)


def _share_catchability(sections: list[SectionRow]) -> str:
    """Estimate the one-pass sections from the others, or return why that cannot be done."""
    catches = {
        index: list(row.found.passes)
        for index, row in enumerate(sections)
        if row.found.passes and row.left_out != SIMULATED
    }
    if all(len(passes) > 1 for passes in catches.values()):
        return ""
    fit = fit_sections(catches)
    if isinstance(fit, Flag):
        return fit.message
    for index, shared in fit.items():
        row = sections[index]
        row.shared = shared
        if row.borrows:
            total = Amount.of(shared.estimate(row.visit.survey.convention, row.level))
            row.found = replace(row.found, total=total, codes=frozenset(), complete=True)
    return ""


def _expand_habitat(habitat: Habitat, sections: list[SectionRow]) -> HabitatRow:
    if not sections:
        return HabitatRow(habitat, None)
    part = two_stage.expand_habitat(habitat.extent, [row.unit for row in sections])
    borrowed, lent = (
        part.factor * sum(r.shared.shared_se for r in sections if r.shared and r.borrows == borrows)
        for borrows in (True, False)
    )
    return HabitatRow(habitat, part, borrowed, lent)


def _seen(visits: list[SectionSurvey], species: str) -> float:
    return sum(visit.species.get(species, NO_FISH).total.minimum for visit in visits)


def _choose_sections(
    visits: list[SectionSurvey], species: str, habitats: list[Habitat]
) -> list[SectionRow]:
    """One survey a section: one that lists the species, then an approved one, then the latest."""
    by_name = {habitat.name.casefold(): habitat for habitat in habitats}
    any_real = any(not visit.survey.simulated for visit in visits)
    rows, taken = [], set()
    for visit in sorted(
        visits,
        key=lambda v: (species in v.species, v.revision is not None, v.began, v.survey.pk),
        reverse=True,
    ):
        habitat = by_name.get(visit.measures.habitat.strip().casefold())
        row = SectionRow(visit, visit.species.get(species, NO_FISH), habitat)
        if habitat and habitat.unit in METRES and visit.measures.metres:
            row.extent = visit.measures.metres / METRES[habitat.unit]
        elif habitat and habitat.unit in SQUARE_METRES and visit.measures.square_metres:
            row.extent = visit.measures.square_metres / SQUARE_METRES[habitat.unit]
        if visit.survey.simulated and any_real:
            row.left_out = SIMULATED
        elif visit.survey.section_id in taken:
            row.left_out = "Another survey of this section is used."
        elif not (reason := _why_left_out(row)):
            taken.add(visit.survey.section_id)
        else:
            row.left_out = reason
        rows.append(row)
    return sorted(rows, key=lambda row: (bool(row.left_out), str(row.habitat), row.name.casefold()))


def _why_left_out(row: SectionRow) -> str:
    named = row.visit.measures.habitat
    if not traits_of(row.visit.survey.design).gives_estimate:
        return "Its design gives a catch and no estimate."
    if not named:
        return "Enter the section's habitat under Setup."
    if row.habitat is None:
        return f"Enter the stream's total of “{named}” under Habitats."
    if row.extent is None:
        wanted = "length" if row.habitat.unit in METRES else "length and mean width"
        return f"Enter the section's {wanted} under Setup."
    return ""


def _flags(expansion: StreamTotal) -> Iterator[Flag]:
    used = [row for row in expansion.sections if not row.left_out]
    parts = [(row.habitat, row.expanded) for row in expansion.habitats if row.expanded]
    usable = {row.visit.survey.section_id for row in used}
    upper = two_stage.add_as_if_bounded(expansion.parts).upper
    if_right = f" If their figures are about right, it is {whole(upper)}." if upper else ""
    cases: list[tuple[str, bool, Iterable[str], str]] = [
        (
            "habitat_not_sampled",
            True,
            expansion.unsampled,
            "Not sampled, and so not in the total: {}. The whole stream may hold more fish. "
            "Survey two or more sections of each habitat.",
        ),
        (
            "section_left_out",
            True,
            (r.name for r in expansion.sections if r.visit.survey.section_id not in usable),
            "Surveyed and not used: {}. The table of sections says why.",
        ),
        (
            "one_section",
            True,
            (habitat.name for habitat, part in parts if part.between is None),
            "One section cannot show how much a habitat varies, so there is no upper limit: {}. "
            "Survey a second section, or join the habitat to a like one.",
        ),
        (
            "section_unbounded",
            True,
            (row.name for row in used if not row.unit.bounded),
            "Some fish of these sections have no estimate or no upper limit, so the total may be "
            f"too low and has no upper limit: {{}}.{if_right} Their reports say what they lack.",
        ),
        (
            "oversampled",
            True,
            (h.name for h, part in parts if part.sampled > OVERSAMPLED * h.extent),
            "The sections add up to more than the habitat's total, so their fish are only added: "
            "{}. Check the total and its unit.",
        ),
        (
            "rounding_bias",
            True,
            (row.name for row in used if "rounding_bias" in row.found.codes),
            "The manual's rounding makes these sections' estimates too low, and the total with "
            "them: {}. Give those surveys the modern convention.",
        ),
        (
            "few_sections",
            False,
            (h.name for h, part in parts if part.between and part.sections < FEW_SECTIONS),
            f"With fewer than {FEW_SECTIONS} sections, the limits are wide and rough: {{}}.",
        ),
        (
            "counted_as_none",
            False,
            (row.name for row in used if not row.found.total.minimum),
            "These sections recorded none of the species, and count as having none: {}. If the "
            "crew passed over it there, the total is too low.",
        ),
        (
            "draft_surveys",
            False,
            (row.name for row in used if row.visit.revision is None),
            "Not approved, so their figures may still change: {}.",
        ),
    ]
    for code, grave, names, message in cases:
        if listed := _listed(names):
            yield Flag(code, "warning" if grave else "note", message.format(listed))
    if any(row.visit.survey.simulated for row in used):
        yield Flag(
            "simulated", "warning", "These surveys are simulated, and describe no real fish."
        )


def _listed(names: Iterable[str], most: int = 8) -> str:
    found = list(dict.fromkeys(names))
    return ", ".join(found[:most]) + (f" and {len(found) - most} more" if len(found) > most else "")
