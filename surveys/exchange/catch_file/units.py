"""A file's units and size groups, and the size of its lake or section."""

from collections import Counter
from typing import Any

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import FIELDS, Question
from surveys.exchange.catch_file.base.problems import Findings, lines_text, quoted
from surveys.exchange.catch_file.columns.cells import known_species, name_key, tidy
from surveys.exchange.catch_file.columns.mapping import Mapping
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.split_surveys import SurveyRows
from surveys.models import LengthUnit, WeightUnit
from surveys.services.entry.rules import size_faults
from surveys.services.survey_data.doubts import weight_looks_like_sum
from surveys.services.survey_data.place_size import METRES, SQUARE_METRES, Measures
from surveys.services.survey_data.size_groups import MILLIMETRES, USUAL_WIDTH, size_group

ROUND_WIDTHS = (25, 20, 10, 5, 2, 1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01)
# For a species that the starter list lacks.
LONGEST_FISH_MM = 2500
WHICH_UNIT = Question(
    "length_unit", "What is the unit of the lengths?", tuple((u.value, u.label) for u in LengthUnit)
)
DISTANCE_UNITS = {"m": "metres", "ft": "feet"}
AREA_UNITS = {"m2": "square metres", "ft2": "square feet", "ha": "hectares", "acre": "acres"}
MEASURES = {"section_length": DISTANCE_UNITS, "section_width": DISTANCE_UNITS, "area": AREA_UNITS}


def ask_for_length_unit(
    mapping: Mapping, texts: list[Counter[str]], options: Options, findings: Findings
) -> None:
    """Inches are the default of the catch file's own columns, and of no one else's."""
    if "length" not in mapping.positions or not any(map(tidy, texts[mapping.positions["length"]])):
        return
    own = findings.headings["length"].casefold() == "length" and "date" in mapping.positions
    if not (own or options.length_unit or mapping.units["length"] or mapping.units.get("size")):
        message = "The lengths have no unit. Give --length-unit mm, cm or in."
        findings.fault(message, column="length", question=WHICH_UNIT)


def length_unit(rows: list[Row], mapping: Mapping, options: Options, findings: Findings) -> str:
    stated = _stated_unit(options.length_unit, ("size", "length"), mapping, findings)
    unit = stated or LengthUnit.INCH.value
    sized = [row for row in rows if row.length or row.size]
    longest = {name: _longest_mm(name) / MILLIMETRES[unit] for name in {r.species for r in sized}}
    too_long = [row for row in sized if (row.length or row.size or 0) > longest[row.species]]
    if not stated and len(too_long) * 4 > len(sized):
        row = too_long[0]
        findings.fault(
            f"The file gives no unit, and in inches this is too long for {row.species}. "
            "Give --length-unit mm, cm or in, or head the column like “length (mm)”.",
            row.line,
            "length" if row.length else "size",
            row.length or row.size,
            WHICH_UNIT,
        )
        findings.stop_at_faults()
    if too_long:
        lines = lines_text(row.line for row in too_long)
        findings.warn(f"A fish is longer than its species is likely to grow, on {lines}.")
    if sized and not stated:
        findings.note("Sizes were read as inches. --length-unit names another unit.")
    return unit


def _longest_mm(species: str) -> float:
    known = known_species().get(name_key(species))
    return (known.max_length_mm if known else None) or LONGEST_FISH_MM


def weight_unit(
    rows: list[Row], sized_in: str, mapping: Mapping, options: Options, findings: Findings
) -> str:
    stated = _stated_unit(options.weight_unit, ("batch_weight", "weight"), mapping, findings)
    if not stated and any(row.weight or row.batch_weight for row in rows):
        findings.note("Weights were read as grams. --weight-unit names another unit.")
    unit = stated or WeightUnit.GRAM.value
    several = [row for row in rows if row.weight and row.count > 1 and not row.batch_weight]
    if sums := [row.line for row in several if _looks_like_sum(row, sized_in, unit)]:
        findings.warn(
            f"The weight on {lines_text(sums)} looks like that of all the row's fish together, "
            "and was read as that of each. If it is their sum, put it under batch_weight."
        )
    elif several:
        lines = lines_text(row.line for row in several)
        findings.warn(f"A weight was read as that of each fish on its row: {lines}.")
    return unit


def _looks_like_sum(row: Row, length_unit: str, weight_unit: str) -> bool:
    return weight_looks_like_sum(
        count=row.count,
        weight=row.weight,
        length=row.length,
        size=row.size,
        size_width=USUAL_WIDTH[length_unit],
        length_unit=length_unit,
        weight_unit=weight_unit,
    )


def _stated_unit(
    option: str | None, columns: tuple[str, ...], mapping: Mapping, findings: Findings
) -> str | None:
    sources = {mapping.units[c]: f"the {c} heading" for c in columns if mapping.units.get(c)}
    if option:
        sources.setdefault(option, f"--{columns[-1]}-unit")
    if len(sources) > 1:
        said = ", and ".join(f"{source} says {unit}" for unit, source in sources.items())
        findings.fault(f"The units disagree: {said}. Use one unit throughout.")
        findings.stop_at_faults()
    return next(iter(sources), None)


def assign_size_groups(rows: list[Row], unit: str, options: Options, findings: Findings) -> float:
    """Give each measured fish its size group, and return the groups' width."""
    sizes = {row.size for row in rows if row.size is not None}
    width = options.size_width or _width_of(sizes, unit, findings)
    groups = {value: size_group(value, width) for value in sizes | {r.length or 0 for r in rows}}
    for row in rows:
        if row.size is not None and groups[row.size] != row.size:
            findings.fault(
                f"No size group starts here if groups are {width:g} {unit} wide. Write the "
                "group's lower bound, head the column “length”, or give --size-width.",
                *(row.line, "size", row.size),
            )
        elif row.length is not None:
            if row.size not in (None, groups[row.length]):
                for fault in size_faults(size=row.size, length=row.length, width=width):
                    advice = "--size-width sets another width."
                    findings.fault(f"{fault.message} {advice}", row.line, "size", row.size)
            row.size = groups[row.length]
    if not options.size_width and not sizes and any(row.length for row in rows):
        findings.note(f"Lengths were put in groups of {width:g} {unit}. --size-width changes that.")
    return width


def _width_of(sizes: set[float], unit: str, findings: Findings) -> float:
    usual = USUAL_WIDTH[unit]
    fitting = (
        width
        for width in ROUND_WIDTHS
        if width <= usual and all(size_group(size, width) == size for size in sizes)
    )
    width = float(next(fitting, usual))
    if width != usual:
        findings.note(
            f"The sizes do not fit groups of {usual:g} {unit}, so groups were taken to be "
            f"{width:g} {unit} wide. --size-width changes that."
        )
    return width


def place_units(mapping: Mapping, options: Options, findings: Findings) -> dict[str, str]:
    units = {}
    for column in (column for column in MEASURES if column in mapping.positions):
        option = "area_unit" if column == "area" else "distance_unit"
        units[column] = mapping.units[column] or getattr(options, option)
        if not units[column]:
            heading, choices = quoted(findings.headings[column]), MEASURES[column]
            findings.fault(
                f"The column {heading} has no unit. Give --{option.replace('_', '-')} "
                f"{' or '.join(choices)}, or leave it out with --ignore-column.",
                question=Question(option, f"What is the unit of {heading}?", (*choices.items(),)),
            )
    return units


def read_place_measures(
    survey: SurveyRows, mapping: Mapping, units: dict[str, str], findings: Findings
) -> Measures:
    found: dict[str, Any] = {}
    for column in (column for column in (*MEASURES, "habitat") if column in mapping.positions):
        values = {getattr(row, column) for row in survey.rows} - {None, ""}
        if len(values) > 1:
            what = FIELDS[column].lower()
            findings.warn(f"The rows of {survey} differ on the {what}, so it was left out.")
        elif values and (column == "habitat" or units[column]):
            found[column] = values.pop()
    habitat = found.pop("habitat", "")
    sizes = {c: value * (METRES | SQUARE_METRES)[units[c]] for c, value in found.items()}
    length, width = sizes.get("section_length"), sizes.get("section_width")
    area = sizes.get("area") or (length * width if length and width else None)
    if area is None and length is None:
        return Measures(habitat=habitat)
    return Measures(area, length, units[next(iter(found))] in {"m", "m2", "ha"}, habitat)
