"""A species in the brief: its number, what undermines that, and a plot for each kind of data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from estimators import Plot, Series
from estimators.stock.means import Interval
from surveys.services.analysis.density import SpeciesQuantities, format_amount
from surveys.services.analysis.stock import SpeciesStock
from surveys.services.report.blocks import (
    Bar,
    BarList,
    Block,
    Figure,
    Format,
    Notice,
    Section,
    Sentence,
)
from surveys.services.report.formatting import cell_text, gear_label
from surveys.services.report.sections import stock as stock_blocks
from surveys.services.report.sections.catches import number_caught
from surveys.services.report.sections.plots import abundance_plot, has_several_points
from surveys.services.report.sections.warnings import serious_notices
from surveys.services.survey_data.formatting import estimate_text, whole

# The stock's notes that change how its size structure is to be read.
_ABOUT_PSD = ("few_stock_fish", "no_small_fish")
Part = tuple[Plot | BarList | None, Sequence[Sentence | None]]


def species_page(
    stock: SpeciesStock, amounts: SpeciesQuantities, notices: list[Notice], years: Figure | None
) -> Section:
    blocks: list[Block] = [*_headline(stock, amounts), *serious_notices(notices)]
    blocks += serious_notices(stock_blocks.stock_notices(stock.flags))
    unplotted: list[Block] = []
    for plot, findings in _parts(stock):
        sentences = [sentence for sentence in findings if sentence]
        if plot:
            caption = " ".join(filter(None, [*(each.text for each in sentences), plot.caption]))
            blocks.append(Figure(replace(plot, caption=caption)))
        else:
            unplotted += sentences
    blocks += [years] if years else []
    return Section("species", stock.species.name, [*blocks, *unplotted], species=stock.species.name)


def _parts(stock: SpeciesStock) -> Iterator[Part]:
    yield _numbers_by_size(stock), []
    yield _size_structure(stock), [stock_blocks.psd_sentence(stock)]
    yield _condition(stock), [stock_blocks.condition_sentence(stock)]
    rates = _catch_rates(stock)
    yield rates, [] if rates else [stock_blocks.catch_rate_sentence(stock)]
    ages = [stock_blocks.age_sentence(stock), stock_blocks.mortality_sentence(stock)]
    yield stock_blocks.age_plot(stock), ages
    yield stock_blocks.growth_plot(stock), [stock_blocks.growth_sentence(stock)]


def _headline(stock: SpeciesStock, amounts: SpeciesQuantities) -> Iterator[Sentence]:
    species, report = stock.species, stock.report
    caught = number_caught(species)
    if not caught:
        where = " in the lifts that count" if report.left_out else ""
        yield Sentence(f"No estimate, as none were caught{where}.")
        return
    if not report.data.traits.gives_estimate:
        yield Sentence(f"{whole(caught)} caught.", f"{species.name}, {species.sizes_label}")
        return
    text = f"{estimate_text(species.total)}{' fish' if species.total.estimate is not None else ''}."
    per_extent = [each for each in amounts.biomass if " per " in each.unit]
    # Those in the place's own units come first.
    further = [
        f"{format_amount(amount.estimate)} {unit}"
        + (f" ({amount.limits_text})" if amount.limits_text else "")
        for _, unit, amount in (
            *amounts.density[: len(amounts.density) // 2],
            *(per_extent or amounts.biomass)[:1],
        )
        if amount.estimate is not None
    ]
    text += f" That is {'; '.join(further)}." if further else ""
    if (modern := report.modern_totals.get(species.name)) and modern.estimate is not None:
        text += f" Under the modern convention: {estimate_text(modern)}."
    yield Sentence(text, f"{species.name}, {species.sizes_label}")
    for above in species.above:
        yield Sentence(f"{estimate_text(above.result)}.", f"Fish of {above.label}")


def _numbers_by_size(stock: SpeciesStock) -> Plot | None:
    """Return the population by size, or else the catch. One bar would only repeat the total."""
    plot = abundance_plot(stock.report, stock.species)
    if plot and has_several_points(plot):
        return plot
    numbers = stock.sample.numbers
    if len(numbers) < 2:
        return None
    series = Series("Caught", "bars", tuple(numbers), tuple(numbers.values()))
    caption = "Each fish counts once. The catch shows what the gear takes as well as what is there."
    return Plot(
        "Catch by size", f"Size group ({stock.data.length_unit})", "Fish caught", (series,), caption
    )


def _bar(label: str, figure: Interval, format: Format = "whole", unit: str = "") -> Bar:
    text = cell_text(figure.estimate, format)
    text = "under 1" if text == "0" and figure.estimate else text
    return Bar(label, figure.estimate, figure.lower, figure.upper, text + unit)


def _category(stock: SpeciesStock, name: str) -> str:
    """Such as "Quality, 6 to 8 in"."""
    lengths, unit = stock.standard.lengths, stock.data.length_unit
    end = min((each for each in lengths.values() if each > lengths[name]), default=None)
    span = f"{lengths[name]:g} to {end:g} {unit}" if end else f"from {lengths[name]:g} {unit}"
    return f"{name.capitalize()}, {span}"


def _size_structure(stock: SpeciesStock) -> BarList | None:
    if not stock.psd or len(stock.sample.numbers) < 2:
        return None
    # The longest category has no end, so it is not among those within two lengths.
    shares = [*stock.psd.within.items(), *list(stock.psd.at_least.items())[-1:]]
    bars = [_bar(_category(stock, name), share, unit="%") for name, share in shares]
    while len(bars) > 2 and not bars[-1].value:
        bars.pop()
    doubts = " ".join(flag.message for flag in stock.size_flags() if flag.code in _ABOUT_PSD)
    return BarList("Size structure of the catch", bars, doubts) if bars else None


def _condition(stock: SpeciesStock) -> BarList | None:
    means = stock.condition.by_category if stock.condition else {}
    bars = [
        _bar(f"{name.capitalize()} ({fish:,} fish)", mean) for name, (mean, fish) in means.items()
    ]
    caption = "Short of the dashed line, fish are thinner than the standard."
    return BarList("Condition", bars, caption, reference=100) if len(bars) > 1 else None


def _catch_rates(stock: SpeciesStock) -> BarList | None:
    rates = stock.catch_rates
    if len(rates) < 2 or not any(each.catch for each in rates):
        return None
    bars = [_bar(gear_label(each.gear, each.unit), each.rate, "figure") for each in rates]
    caption = "Fish of every size. Compare a gear only with itself, in other years or waters."
    return BarList("Catch rates", bars, caption)
