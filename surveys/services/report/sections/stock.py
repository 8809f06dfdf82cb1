"""The figures of a stock as tables, plots and short sentences. Each is None without its data."""

import math
from collections.abc import Iterable, Iterator

from estimators import Flag, Plot, Series
from estimators.stock.means import Interval
from surveys.services.analysis.stock import SpeciesStock
from surveys.services.analysis.stock.ages import AgeClass
from surveys.services.analysis.stock.vital_rates import annual_mortality
from surveys.services.report.blocks import Block, Cell, Column, Format, Notice, Sentence, Table
from surveys.services.report.formatting import cell_text
from surveys.services.report.sections.result_cells import limit_columns
from surveys.services.survey_data.formatting import effort_text

AGE = "Age (years)"
_CURVE_POINTS = 40


def stock_tables(stock: SpeciesStock) -> list[Block]:
    """Return every table, each followed by what its figures leave out or why there are none."""
    blocks = [
        psd_table(stock),
        *stock_notices(stock.size_flags()),
        condition_table(stock),
        *stock_notices(stock.condition_flags()),
        catch_rate_table(stock),
        *stock_notices(stock.catch_rate_flags()),
        age_table(stock),
        *stock_notices(stock.age_flags()),
        age_key_table(stock),
        mortality_table(stock),
        growth_table(stock),
    ]
    return [block for block in blocks if block]


def stock_sentences(stock: SpeciesStock) -> list[Sentence]:
    parts = (
        psd_sentence,
        condition_sentence,
        catch_rate_sentence,
        age_sentence,
        mortality_sentence,
        growth_sentence,
    )
    return [sentence for write in parts if (sentence := write(stock))]


def stock_notices(flags: Iterable[Flag]) -> Iterator[Notice]:
    return (Notice(flag.code, flag.severity, flag.message) for flag in flags)


def _columns(
    stock: SpeciesStock, key: str, heading: str, format: Format = "figure", *, prefix: str = ""
) -> list[Column]:
    return [Column(key, heading, format), *limit_columns(stock.level, format, prefix)]


def _cells(figure: Interval | None, factor: float = 1) -> list[Cell]:
    values = (figure.estimate, figure.lower, figure.upper) if figure else (None,) * 3
    return [None if value is None else value * factor for value in values]


def _text(figure: Interval, format: Format = "whole", *, factor: float = 1, unit: str = "") -> str:
    """Such as "70% (62 to 76)"."""
    estimate, lower, upper = (cell_text(cell, format) for cell in _cells(figure, factor))
    return estimate + unit + ("" if figure.lower is None else f" ({lower} to {upper})")


def _source(what: str, source: str) -> str:
    return f" {what}: {source.rstrip('.')}." if source else ""


def psd_table(stock: SpeciesStock) -> Table | None:
    catch, population = stock.psd, stock.population_psd
    if not catch or not catch.at_least:
        return None
    columns = [
        Column("category", "Category", "text"),
        Column("length", f"From ({stock.data.length_unit})", "plain"),
        *_columns(stock, "psd", "PSD of catch", "whole"),
        *_columns(stock, "population_psd", "PSD of population", "whole", prefix="population_"),
    ]
    rows: list[list[Cell]] = [
        [
            name.capitalize(),
            stock.standard.lengths[name],
            *_cells(psd),
            *_cells(population.at_least[name] if population else None),
        ]
        for name, psd in catch.at_least.items()
    ]
    note = (
        f"Of the fish of stock length ({stock.standard.lengths['stock']:g} "
        f"{stock.data.length_unit}) and over, "
        "the percentage that reach each length. The catch had "
        f"{cell_text(catch.stock_fish, 'whole')}, each counted once."
    )
    note += _source("Lengths", stock.standard.lengths_source)
    return Table("psd", "Size structure (PSD)", columns, rows, note)


def psd_sentence(stock: SpeciesStock) -> Sentence | None:
    if not stock.psd or "quality" not in stock.psd.at_least or len(stock.sample.numbers) < 2:
        return None
    lengths, unit = stock.standard.lengths, stock.data.length_unit
    text = (
        f"Of the fish caught of {lengths['stock']:g} {unit} and over, "
        f"{_text(stock.psd.at_least['quality'], unit='%')} reached {lengths['quality']:g} {unit} "
        "(PSD)."
    )
    if stock.population_psd and stock.population and not stock.population.is_one_pool:
        text += (
            f" In the population it is {_text(stock.population_psd.at_least['quality'], unit='%')}."
        )
    return Sentence(text, "Sizes")


def condition_table(stock: SpeciesStock) -> Table | None:
    found, standard = stock.condition, stock.standard
    if not found or not found.overall or not standard.weight:
        return None
    columns = [
        Column("category", "Category", "text"),
        Column("length", f"From ({stock.data.length_unit})", "plain"),
        *_columns(stock, "mean", "Mean Wr", "whole"),
        Column("se", "SE", "figure"),
        Column("fish", "Fish weighed"),
    ]
    rows: list[list[Cell]] = [
        [name.capitalize(), standard.lengths.get(name), *_cells(mean), mean.se, fish]
        for name, (mean, fish) in (found.by_category | {"all": found.overall}).items()
    ]
    note = "A fish of the standard weight for its length has a Wr of 100."
    note += _source("Standard", standard.weight.source)
    return Table("relative_weight", "Relative weight (Wr)", columns, rows, note, [len(rows) - 1])


def condition_sentence(stock: SpeciesStock) -> Sentence | None:
    if not stock.condition or not stock.condition.overall:
        return None
    mean, fish = stock.condition.overall
    return Sentence(
        f"The {fish:,} fish weighed averaged {_text(mean, unit='%')} of the standard weight (Wr).",
        "Condition",
    )


def _points(label: str, figures: dict[float, Interval]) -> Series:
    _, _, lower, upper = zip(*figures.values(), strict=True)
    estimates = tuple(figure.estimate for figure in figures.values())
    return Series(label, "points", tuple(figures), estimates, lower, upper)


def catch_rate_table(stock: SpeciesStock) -> Table | None:
    columns = [
        Column("gear", "Gear", "text"),
        *_columns(stock, "mean", "Catch per effort"),
        Column("se", "SE", "figure"),
        Column("lifts", "Lifts"),
        Column("catch", "Catch"),
        Column("effort", "Effort", "plain"),
        Column("unit", "Unit", "text"),
    ]
    rows: list[list[Cell]] = [
        [
            each.gear,
            *_cells(each.rate),
            each.rate.se,
            each.lifts,
            each.catch,
            each.effort,
            each.unit,
        ]
        for each in stock.catch_rates
    ]
    lifts = (
        "the first pass alone"
        if stock.data.traits.has_passes
        else "every lift, empty ones included"
    )
    note = f"Fish of every size, marked or not, in {lifts}."
    return (
        Table("catch_per_effort", "Catch per effort by gear", columns, rows, note) if rows else None
    )


def catch_rate_sentence(stock: SpeciesStock) -> Sentence | None:
    rates = []
    for each in stock.catch_rates:
        unit = effort_text(1, each.unit).removeprefix("1").strip() or "unit of effort"
        rate = _text(each.rate, "figure", unit=f" fish per {unit}")
        rates.append(f"{each.gear}: {rate}." if each.gear else f"{rate}.")
    return Sentence(" ".join(rates), "Catch rate") if rates else None


def age_table(stock: SpeciesStock) -> Table | None:
    columns = [
        Column("age", "Age"),
        Column("aged", "Fish aged"),
        *_columns(stock, "percent", "% of catch", prefix="percent_"),
        *_columns(
            stock, "mean_length", f"Mean length ({stock.data.length_unit})", prefix="length_"
        ),
        *_columns(stock, "abundance", "Population", "whole", prefix="abundance_"),
    ]
    rows: list[list[Cell]] = [
        [
            each.age,
            each.aged,
            *_cells(each.proportion, 100),
            *_cells(each.mean_length),
            *_cells(_number(each)),
        ]
        for each in stock.age_classes
    ]
    note = "The ages found in each size group are spread over all of its fish."
    return (
        Table("ages", "Ages", columns, rows, note if stock.ages and stock.ages.sizes else "")
        if rows
        else None
    )


def _number(age: AgeClass) -> Interval | None:
    if not (result := age.abundance):
        return None
    return Interval(result.estimate or 0, result.se, result.lower, result.upper)


def age_key_table(stock: SpeciesStock) -> Table | None:
    if not stock.ages or not stock.ages.sizes:
        return None
    ages = stock.ages.key.ages
    columns = [
        Column("size", f"Size group ({stock.data.length_unit})", "plain"),
        Column("caught", "Caught"),
        Column("aged", "Aged"),
        Column("ages", "Ages found (fish)", "prose"),
    ]
    rows: list[list[Cell]] = [
        [
            size,
            fish,
            sum(aged.values()),
            ", ".join(f"{age} ({aged[age]:,})" for age in ages if age in aged) or "None",
        ]
        for size, fish, aged in stock.ages.list_key()
    ]
    return Table("age_length_key", "Age-length key", columns, rows)


def age_sentence(stock: SpeciesStock) -> Sentence | None:
    if not (classes := stock.age_classes):
        return None
    aged, first, last = sum(each.aged for each in classes), classes[0].age, classes[-1].age
    if first == last:
        return Sentence(f"Every fish aged ({aged:,}) was of age {first}.", "Ages")
    most = max(classes, key=lambda each: each.proportion.estimate)
    share = _text(most.proportion, factor=100, unit="%")
    return Sentence(
        f"The {aged:,} fish aged were {first} to {last} years old. Age {most.age} was the most "
        f"caught, at {share}.",
        "Ages",
    )


def age_plot(stock: SpeciesStock) -> Plot | None:
    """Return the population by age where every age has a number, and otherwise the catch."""
    classes = stock.age_classes
    if len(classes) < 2:
        return None
    if all(each.abundance for each in classes):
        title, y_label, cells = (
            "Population by age",
            "Population (fish)",
            [_cells(_number(c)) for c in classes],
        )
    else:
        title, y_label, cells = (
            "Catch by age",
            "Share of the catch (%)",
            [_cells(c.proportion, 100) for c in classes],
        )
    series = Series(
        "Estimate", "bars", tuple(each.age for each in classes), *zip(*cells, strict=True)
    )
    return Plot(title, AGE, y_label, (series,), "The gear misses many of the youngest fish.")


def mortality_table(stock: SpeciesStock) -> Table | None:
    if not (found := stock.mortality):
        return None
    columns = [
        Column("method", "Method", "text"),
        *_columns(stock, "annual_percent", "Dying each year (%)", "whole", prefix="annual_"),
        *_columns(stock, "z", "Z", "share"),
        Column("se", "SE of Z", "share"),
    ]
    curves = {"Catch curve": found.catch_curve, "Weighted catch curve": found.weighted_catch_curve}
    rates = {"Chapman-Robson": found.z} | {name: line.z for name, line in curves.items() if line}
    rows: list[list[Cell]] = [
        [name, *_cells(annual_mortality(z), 100), *_cells(z), z.se] for name, z in rates.items()
    ]
    note = (
        f"From the catch of ages {found.ages[0]} to {found.ages[-1]}. It assumes that these ages "
        "began "
        "equally strong, die at one rate, and are caught alike."
    )
    return Table("mortality", "Total mortality", columns, rows, note, [0])


def mortality_sentence(stock: SpeciesStock) -> Sentence | None:
    if not (found := stock.mortality):
        return None
    annual = _text(annual_mortality(found.z), factor=100, unit="%")
    return Sentence(
        f"From age {found.ages[0]}, {annual} die each year, of all causes.", "Mortality"
    )


def catch_curve_plot(stock: SpeciesStock) -> Plot | None:
    found = stock.mortality
    if not found or not found.catch_curve or not stock.ages:
        return None
    catches, (z, height) = stock.ages.catches, found.catch_curve
    ends = found.ages[0], found.ages[-1]
    series = (
        Series("Catch", "points", tuple(catches), tuple(map(math.log, catches.values()))),
        Series(
            "Catch curve",
            "line",
            ends,
            tuple(height - z.estimate * (age - ends[0]) for age in ends),
        ),
    )
    caption = "The steeper the line, the more die. A point far off it is a strong or weak year."
    return Plot("Catch curve", AGE, "Natural logarithm of the catch", series, caption)


def growth_table(stock: SpeciesStock) -> Table | None:
    if not (curve := stock.growth):
        return None
    columns = [
        Column("parameter", "Parameter", "text"),
        *_columns(stock, "estimate", "Estimate"),
        Column("se", "SE", "figure"),
    ]
    parameters = {
        f"Limiting length, Linf ({stock.data.length_unit})": curve.l_infinity,
        "Growth coefficient, K (per year)": curve.k,
        "Age at length 0, t0 (years)": curve.t0,
    }
    rows: list[list[Cell]] = [[name, *_cells(each), each.se] for name, each in parameters.items()]
    note = (
        f"Fitted to the {curve.fish:,} fish with a length and an age. It holds only for their ages."
    )
    return Table("growth", "Growth (von Bertalanffy)", columns, rows, note + _growth_bias(stock))


def growth_sentence(stock: SpeciesStock) -> Sentence | None:
    if not (curve := stock.growth):
        return None
    length = _text(curve.l_infinity, "figure", unit=f" {stock.data.length_unit}")
    return Sentence(f"Mean length levels off toward {length}.{_growth_bias(stock)}", "Growth")


def _growth_bias(stock: SpeciesStock) -> str:
    if stock.ages and stock.ages.is_chosen_by_size:
        return " The fish were chosen for ageing by size, which tends to put the curve too high."
    return ""


def growth_plot(stock: SpeciesStock) -> Plot | None:
    if not (aged := stock.ages):
        return None
    means = {aged.mean_age(c.age): c.mean_length for c in stock.age_classes if c.mean_length}
    if len(means) < 2:
        return None
    series = [_points("Mean length", means)]
    if curve := stock.growth:
        first, span = min(means), max(means) - min(means)
        ages = tuple(first + span * step / _CURVE_POINTS for step in range(_CURVE_POINTS + 1))
        lengths = tuple(max(curve.length_at(age), 0) for age in ages)
        series.append(Series("Von Bertalanffy curve", "line", ages, lengths))
    caption = (
        "An age with one aged fish has no limits."
        if any(m.lower is None for m in means.values())
        else ""
    )
    return Plot("Length at age", AGE, f"Length ({stock.data.length_unit})", tuple(series), caption)
