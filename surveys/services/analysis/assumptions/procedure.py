"""The manual's cautions on how a survey is run (chapters 7 and 8)."""

from collections.abc import Iterator

from surveys.models import Period
from surveys.services.analysis.assumptions.result import Finding, Topic
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.occasions import short_date
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS

LAKE_REST_DAYS = 7
LONGEST_REMOVAL_DAYS = 7
GROWING_DAYS = 60
HEAVY_LOSS = 0.1
FEWEST_LOST = 3
SPRING_SPAWNERS = ("walleye", "northern pike", "sander vitreus", "esox lucius")
SPAWNING_MONTHS = {3, 4, 5}

REST = Topic(
    "short_rest",
    "Rest before recapture",
    "Marked fish had little time to recover and mix.",
    "Fish that lie low make the estimate too high, and fish that stay by the gear make it too "
    "low. Rest a stream for a day and a lake for a week, or add a later recapture day.",
    "Marked fish had time to recover and mix.",
)
SLOW = Topic(
    "slow_survey",
    "Length of the survey",
    "The population may have changed while it was sampled.",
    "Fish that move or grow into a size group make the estimate too high. Use block nets or a "
    "longer section in a stream, and treat the smallest sizes with caution.",
)
LOSS = Topic(
    "mark_loss",
    "Loss of marks",
    "Many marked fish died or were taken.",
    "Those recorded are already out of M, but more may have died unseen, which makes the "
    "estimate too high. Enter every known loss, and mark only fish in good condition.",
    "Few marked fish are known to have died or been taken.",
)
DEATHS = Topic(
    "handling_deaths",
    "Deaths in handling",
    "Many fish died in handling or were kept.",
    "If they were not kept on purpose, released fish may have died too, which makes the "
    "estimate too high. Sample in cooler water, and hold some marked fish overnight to see.",
)
TAGS = Topic(
    "tags_without_clip",
    "Tag loss",
    "Some fish carry a tag and no clip, so one that sheds its tag counts as unmarked.",
    "The estimate is not corrected for that: if 10% of tags are shed, it is about 11% too high. "
    "Clip every tagged fish too, which prevents the error and measures the loss.",
)
SMALLMOUTH = Topic(
    "smallmouth_bass",
    "Smallmouth bass",
    "The manual advises against mark and recapture for smallmouth bass, which are hard to "
    "catch twice.",
    "Expect the estimate to be too high. Recapture with another gear, or use a removal in a "
    "small stream.",
)
SPAWNING = Topic(
    "spawning_run",
    "Spawning fish",
    "Fish that are marked and recaptured on a spawning run are no closed population, and males "
    "stay longer than females.",
    "If these were spawning, split the strata by sex, which lessens the bias, or recapture in "
    "early summer.",
)
LAKE_REMOVAL = Topic(
    "removal_in_lake",
    "Removal in a lake",
    "Catchability is seldom constant in a lake, and a removal there can run far too low.",
    "Use mark and recapture if you can. If this is a stream, give the survey a section.",
)


def count_newly_marked(ledger: Ledger) -> int:
    return ledger.total.newly_marked + sum(haul.newly_marked for haul in ledger.aside.values())


def check_rest_period(report: SurveyEstimates) -> Iterator[Finding]:
    if report.data.has_made_up_dates:
        yield Finding(REST, "not_run", "It takes the real dates.")
        return
    occasions = report.census.occasions
    marking = [o.date for o in report.census.timeline if o.period == Period.MARKING]
    first = next((o.date for o in occasions if o.period == Period.RECAPTURE), None)
    if report.data.traits.marks_then_recaptures:
        last = max((date for date in marking if first and date <= first), default=None)
        # Marking and recapture on one day is the survey's own flag.
        if first is None or last is None or first == last:
            return
        days = (first - last).days
        short = report.data.section is None and days < LAKE_REST_DAYS
        text = (
            f"Marking ended on {short_date(last)} and recapture began on {short_date(first)}, "
            "where the manual asks for a week's rest in a lake."
        )
        yield Finding(REST, "warning", text) if short else Finding(REST, "passed")
    elif len(occasions) > 1:
        dates = [occasion.date for occasion in occasions]
        if again := next((date for date in dates if dates.count(date) > 1), None):
            yield Finding(REST, "warning", f"{short_date(again)} has more than one sample.")
        else:
            yield Finding(REST, "passed")


def check_duration(report: SurveyEstimates) -> Iterator[Finding]:
    dates = [lift.day.date for lift in report.data.lifts]
    days = (max(dates) - min(dates)).days if dates and not report.data.has_made_up_dates else 0
    removal = report.data.traits.has_passes
    if (LONGEST_REMOVAL_DAYS if removal else GROWING_DAYS) < days <= LONGEST_CLOSED_SURVEY_DAYS:
        yield Finding(SLOW, "note", f"The survey spans {days} days.")
    if removal and dates and report.data.section is None:
        yield Finding(LAKE_REMOVAL, "note")


def check_tags(report: SurveyEstimates) -> Iterator[Finding]:
    given = set().union(*report.census.marks_given.values())
    repeats = {mark.code for mark in report.data.marks if mark.period == Period.RECAPTURE}
    if (given & report.tagging.codes) - repeats:
        yield Finding(TAGS, "note")


def check_losses(species: SpeciesEstimates) -> Iterator[Finding]:
    def heavy(part: int, total: int) -> bool:
        return part >= FEWEST_LOST and part > HEAVY_LOSS * total

    counts: dict[str | None, tuple[int, int]] = {}
    for stratum in species.strata:
        ledger = stratum.ledger
        # Deaths in the last sample cost no later sample a mark.
        died = sum(entry.haul.recaptured_dead for entry in ledger.entries[:-1])
        counts[stratum.label] = died + ledger.lost, count_newly_marked(ledger)
    lost, marked = map(sum, zip(*counts.values(), strict=True))
    if heavy(lost, marked):
        counts = {None: (lost, marked)}
    found = {label: pair for label, pair in counts.items() if pair[1] and heavy(*pair)}
    for label, (gone, given) in found.items():
        text = f"{gone:,} of {given:,} marked ({gone / given:.0%})."
        yield Finding(LOSS, "warning", text, species.name, label)
    if marked and not found:
        yield Finding(LOSS, "passed", species=species.name)
    hauls = [entry.haul for stratum in species.strata for entry in stratum.ledger.entries[:-1]]
    dead, caught = sum(haul.unmarked_dead for haul in hauls), sum(haul.unmarked for haul in hauls)
    if marked and heavy(dead, caught):
        text = f"{dead:,} of {caught:,} unmarked fish before the last sample ({dead / caught:.0%})."
        yield Finding(DEATHS, "warning", text, species.name)


def check_species_cautions(report: SurveyEstimates, species: SpeciesEstimates) -> Iterator[Finding]:
    name = species.name.casefold()
    if not any(count_newly_marked(stratum.ledger) for stratum in species.strata):
        return
    if name == "smb" or "dolomieu" in name or ("smallmouth" in name and "buffalo" not in name):
        yield Finding(SMALLMOUTH, "warning", species=species.name)
    in_spring = all(o.date.month in SPAWNING_MONTHS for o in report.census.occasions)
    in_spring &= not report.data.has_made_up_dates
    if name in SPRING_SPAWNERS and in_spring and not report.data.split_by_sex:
        yield Finding(SPAWNING, "note", "all samples fall in March to May.", species.name)
