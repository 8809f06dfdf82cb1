"""What a file was understood to hold: a small table for each survey, to check against the notes
from the field. The import page and the commands show the same."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypedDict

from surveys.models import Design, Period
from surveys.services.analysis.bycatch import without_bycatch
from surveys.services.analysis.ledger import Census, Ledger, add_hauls
from surveys.services.analysis.marking_and_recapture import recapture_period
from surveys.services.analysis.tags import resolve_tags
from surveys.services.survey_data.formatting import whole
from surveys.services.survey_data.types import SurveyData

MOST_SURVEYS_SHOWN = 6
MOST_SPECIES_PRINTED = 8
MOST_PASSES_SHOWN = 8


class Understood(TypedDict):
    title: str
    design: str
    occasions: str
    headings: list[str]
    # What the headings mean, where they are letters.
    legend: str
    # Each species with its figures, the most caught first. A list, since jsonb reorders keys.
    rows: list[tuple[str, list[int]]]


def count_fish(data: SurveyData) -> Census:
    """Return the counts that `describe_survey` needs, without the cost of the estimates."""
    return Census(resolve_tags(without_bycatch(data)).data)


def describe_survey(census: Census) -> Understood:
    data = census.data
    ledgers = {name: census.ledger(groups) for name, groups in census.species.items()}
    names = sorted(ledgers, key=lambda name: -ledgers[name].total.caught)
    headings, legend = _name_columns(census)
    return {
        "title": f"{data.place_label}: {data.name}",
        "design": str(Design(data.design).label),
        "occasions": _describe_occasions(census),
        "headings": headings,
        "legend": legend,
        "rows": [(name, _count_species(ledgers[name], census)) for name in names],
    }


def _name_columns(census: Census) -> tuple[list[str], str]:
    traits = census.data.traits
    if traits.has_periods:
        return ["M", "C", "R"], "M marked; C caught in the recapture period, R of them marked"
    if traits.uses_marks:
        return ["M", "C", "R"], "M marked, C caught and R recaptured, over all occasions"
    if not traits.uses_depletion:
        return ["Caught"], ""
    headings = [
        f"Pass {occasion.pass_number}" if occasion.pass_number else f"Day {number}"
        for number, occasion in enumerate(census.occasions, 1)
    ]
    return headings[:MOST_PASSES_SHOWN] + ["Later"] * (len(headings) > MOST_PASSES_SHOWN), ""


def _count_species(ledger: Ledger, census: Census) -> list[int]:
    traits, total = census.data.traits, ledger.total
    if traits.marks_then_recaptures:
        return list(recapture_period(census).samples(ledger) or (ledger.at_large, 0, 0))
    if traits.has_periods:
        sample = add_hauls(e.haul for e in ledger.entries if e.occasion.period == Period.RECAPTURE)
        return [total.newly_marked, sample.caught, sample.recaptured]
    if traits.uses_marks:
        return [total.newly_marked, total.caught, total.recaptured]
    if not traits.uses_depletion:
        return [total.caught]
    catches = [entry.haul.caught for entry in ledger.entries]
    rest = catches[MOST_PASSES_SHOWN:]
    return catches[:MOST_PASSES_SHOWN] + [sum(rest)] * bool(rest)


def _describe_occasions(census: Census) -> str:
    traits, occasions = census.data.traits, census.occasions
    if traits.has_periods:
        later = sum(occasion.period == Period.RECAPTURE for occasion in occasions)
        counted = f"{len(occasions) - later:,} marking and {_count(later, 'recapture day')}"
    elif traits.has_passes:
        counted = _count(len(occasions), "pass", "passes")
    elif traits.gives_estimate:
        counted = _count(len(occasions), "occasion")
    else:
        counted = _count(len({occasion.date for occasion in occasions}), "day")
    dates = sorted({lift.day.date.isoformat() for lift in census.data.lifts})
    return ", ".join(filter(None, [counted, " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))]))


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or f'{one}s'}"


def choose_examples(designs: Sequence[str]) -> list[int]:
    """Return the places of the surveys to show: the first few, and one of every design, since an
    odd one out is the likeliest to be misread."""
    firsts = {designs.index(design) for design in set(designs)}
    others = [place for place in range(len(designs)) if place not in firsts]
    return sorted([*firsts, *others[: max(MOST_SURVEYS_SHOWN - len(firsts), 0)]])


def describe_rest(designs: Sequence[str]) -> str:
    """Return, as an example, "294 more surveys (Removal 290, Catch only 4)"."""
    listed = ", ".join(f"{design} {count:,}" for design, count in Counter(designs).most_common())
    return f"{_count(len(designs), 'more survey')} ({listed})"


def understood_text(surveys: Sequence[SurveyData], censuses: Sequence[Census] = ()) -> str:
    """`censuses` are those of the surveys, where they have been counted already."""
    designs = [str(Design(data.design).label) for data in surveys]
    shown = choose_examples(designs)
    counted = (censuses[place] if censuses else count_fish(surveys[place]) for place in shown)
    tables = [describe_survey(census) for census in counted]
    lines = [line for table in tables for line in _table_lines(table)]
    if rest := [design for place, design in enumerate(designs) if place not in shown]:
        lines.append(f"… and {describe_rest(rest)}")
    lines += [f"{legend}." for legend in dict.fromkeys(t["legend"] for t in tables) if legend]
    return "\n".join(lines) + "\n\n"


def _table_lines(table: Understood) -> Iterator[str]:
    yield f"{table['title']} ({table['design']}; {table['occasions']})"
    rows = [[name, *map(whole, counts)] for name, counts in table["rows"][:MOST_SPECIES_PRINTED]]
    lines = [["Species", *table["headings"]], *rows] if rows else []
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for name, *figures in lines:
        yield "  ".join(["", name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])])
    if more := len(table["rows"]) - len(rows):
        yield f"  … and {more:,} more species"
