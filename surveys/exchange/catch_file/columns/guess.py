"""What the columns mean, taken together and with their values. A doubt is left for the user."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.columns.cells import (
    PERIODS,
    YES_OR_NO,
    as_uuid,
    name_key,
    numbered_label,
    tidy,
)
from surveys.exchange.catch_file.columns.headings import (
    LONGEST_HEADING,
    names_occasion,
    pass_in,
    plain,
    recognise,
    species_pass_in,
    year_in,
)
from surveys.exchange.catch_file.files.table import HeaderLikeness
from surveys.exchange.catch_file.values.dates import lacks_year, looks_like_date
from surveys.services.survey_data.stored_fields import MEASURED_FIELDS

MARK_COUNTS = ("newly_marked", "returned", "at_large")
# The counts that each shape has. Any other field may stand in every shape.
FIGURES = {
    "catch": {"count"},
    "passes": {"pass:"},
    "days": {"count", "unmarked", "recaptured", *MARK_COUNTS},
    "strata": {"count", "unmarked", "recaptured", "marked"},
    "weeks": {"count", "unmarked", "recaptured", "marked"},
    "catch_effort": {"count"},
    "histories": {"count", "history", "seen:"},
}
ALL_FIGURES = set().union(*FIGURES.values())
_OF_CATCH_ROWS = {"marks", "mark_given", "is_recapture", "id", "fate", *MEASURED_FIELDS}
_UNUSED = {
    "catch": set(),
    "passes": {*_OF_CATCH_ROWS, "pass", "period", "occasion"},
    "days": _OF_CATCH_ROWS,
    "strata": {*_OF_CATCH_ROWS, "pass", "period", "occasion"},
    "weeks": {*_OF_CATCH_ROWS, "pass", "period", "occasion", "month"},
    "catch_effort": _OF_CATCH_ROWS,
    "histories": {*_OF_CATCH_ROWS, "pass", "period", "occasion", "date", "month", "effort"}
    - {"tag", "length", "weight"},
}
_ONLY_IN = {"week": {"weeks"}, "passes_fished": {"catch", "passes"}}
_HEADER_PAIRS = (
    *({"date", "species"}, {"count", "recaptured"}, {"count", "effort"}, {"count", "species"}),
    *({"length", "recaptured"}, {"length", "species"}, {"unmarked", "recaptured"}, {"history"}),
)
_HOLDS_FIGURES = re.compile(
    r"recap|marked|clip|retmark|^mort(s|ality|alities)?$|^(n|num|number)?(dead|deaths|lost)$"
    r"|^(pass|run|set|catch|count|[cp])\d+$|^(first|second|third)(pass|run)?$|^[mcru]$"
)
_MAY_BE_COUNT = re.compile(
    r"(total|no|nr|num|number)?(of)?(fish|individuals|catch|count|number)?(caught)?|abundance|tally"
)
_MISSPELT = ("section", "survey", "period", "effort", "species", "length", "weight", "count")
# If the shape has no use for one of these, the shape may well be wrong.
_NEVER_DROPPED = {"marks", "mark_given", "fate", "pass", "period", "length", *MARK_COUNTS}
_AGE_HEADINGS = {"age", "ageyears", "ageyr", "ageyrs", "scaleage"}
_SAMPLE_HEADINGS = {"sample", "sampleno", "samplenumber", "scalesample", "envelope"}
_TELLS_SAMPLES_APART = {"site", "section", "survey", "species", "date", "year", "size"}
VALUES_EXAMINED = 200


@dataclass(eq=False)
class FileColumn:
    """A column of the file."""

    position: int
    heading: str
    texts: Counter[str]
    field: str = ""
    chosen_by_user: bool = False
    # The heading as the file has it, which may be empty or repeat another.
    written: str = ""
    # Its values have shown what it is, whatever its heading suggests.
    settled: bool = False
    # Where the heading is nothing but a unit, as "Nets" is.
    unit: str = ""

    @cached_property
    def name(self) -> str:
        return plain(self.heading)

    @property
    def usual(self) -> str:
        """The field that its heading names, whether or not it is read so."""
        return (recognise(self.written) or ("",))[0]

    @cached_property
    def words(self) -> set[str]:
        common = self.texts.most_common(VALUES_EXAMINED)
        return {_word(text) for text, _ in common} - {""}

    def usually(self, words: Collection[str]) -> bool:
        """A few slips must not hide what a column is: they are faults of their own rows."""
        common = self.texts.most_common(VALUES_EXAMINED)
        fitting = sum(times for text, times in common if _word(text) in {"", *words})
        return fitting * 5 >= self.texts.total() * 4

    def mostly(self, pattern: str) -> bool:
        return sum(bool(re.fullmatch(pattern, w)) for w in self.words) * 2 >= len(self.words)

    @property
    def total(self) -> int:
        words = ((_word(text), times) for text, times in self.texts.items())
        return sum(
            int(word) * times for word, times in words if word.isdecimal() and len(word) < 10
        )

    @property
    def binary(self) -> bool:
        return self.usually({"0", "1"})

    @property
    def dated(self) -> bool:
        return bool(self.words) and all(looks_like_date(w) or lacks_year(w) for w in self.words)


def _word(cell: str) -> str:
    text = name_key(tidy(cell))
    try:
        return f"{float(text):g}" if "e" in text or text.endswith(".0") else text
    except ValueError:
        return text


def field_kind(field: str) -> str:
    """Return a numbered field's name up to its colon, and any other name whole."""
    return "".join(field.partition(":")[:2])


def fits_shape(field: str, shape: str) -> bool:
    kind = field_kind(field)
    if kind in _ONLY_IN:
        return shape in _ONLY_IN[kind]
    return kind in FIGURES[shape] if kind in ALL_FIGURES else kind not in _UNUSED[shape]


def header_score(cells: list[str], mapped: Iterable[str] = ()) -> HeaderLikeness:
    cells = [cell.strip() for cell in cells if 0 < len(cell) < LONGEST_HEADING]
    chosen = {plain(heading) for heading in mapped}
    fields = {found[0] for cell in cells if (found := recognise(cell))}
    others = [cell for cell in cells if not recognise(cell)]
    letters = {plain(cell) for cell in others} & {"m", "c", "r", "u", *chosen} - {""}
    years = set(filter(year_in, others))
    series = {
        cell
        for cell in others
        if pass_in(cell)
        # One year alone is a value, and no series.
        or (cell in years and len(years) > 1)
        or (cell[:1].isalpha() and not looks_like_date(cell) and names_occasion(cell))
        or species_pass_in(cell)
    }
    # Names such as "Greens48" or "T2" are numbered too, but a row of data has plain numbers.
    if any(cell[:1].isdigit() and cell not in series for cell in others):
        series = set()
    whole = len(series) > 1 or len(letters) > 1 or any(pair <= fields for pair in _HEADER_PAIRS)
    return HeaderLikeness(whole, len(fields) + len(letters) + len(series), len(cells))


def headings_give_dates(headings: dict[str, str]) -> bool:
    seen = [heading for field, heading in headings.items() if field_kind(field) == "seen:"]
    return bool(seen) and (all(map(year_in, seen)) or all(map(looks_like_date, seen)))


def guess_fields(sources: list[FileColumn], options: Options) -> None:
    free = [s for s in sources if not s.chosen_by_user and len(s.heading) < LONGEST_HEADING]
    for source in free:
        source.field = _by_itself(source)
    _guess_series(sources, [source for source in free if not source.field], options)
    _guess_trap_counts(sources, free, options)
    free = [source for source in free if not source.settled]
    fields = {source.field for source in sources}
    names = {source.name for source in free}
    headings = {source.heading for source in free}
    undated = fields.isdisjoint({"date", "occasion"}) or options.shape == "strata"
    # Where m is the recaptures, R is the fish returned.
    plain_r = "recaptured" not in fields and not {"m", "R"} <= headings
    plain_r &= "c" in names or (undated and "n" not in names)
    for source in free:
        if source.name == "r" and plain_r:
            source.field = "recaptured"
        elif source.name in {"c", "u"} and ("r" in names or "recaptured" in fields):
            source.field = "count" if source.name == "c" else "unmarked"
        elif source.name == "m" or source.field == "marked" or _counts_marks(source, fields):
            two_samples = undated and options.shape != "days" and (plain_r or source.name != "m")
            source.field = "marked" if two_samples else ""
        elif source.field == "recaptured" and source.words <= YES_OR_NO.keys():
            source.field = _zeros_and_ones(sources, options)
        elif source.field == "recaptured" and fields.isdisjoint({"count", "unmarked"}):
            flags = source.usually(YES_OR_NO) and names.isdisjoint({"c", "u"})
            source.field = "is_recapture" if flags else source.field
    fields = {source.field for source in sources}
    for source in free:
        if source.name in {"sample", "run"} and source.words and "period" not in fields:
            ordinal = source.usually({"first", "second", "1", "2"}) and "is_recapture" in fields
            if source.usually(PERIODS) or ordinal:
                source.field = "period"
        if source.name == "sample" and "recaptured" in fields and source.mostly(r"\d+"):
            source.field = "occasion"


def _counts_marks(source: FileColumn, fields: set[str]) -> bool:
    """Beside a catch and its recaptures, numbers under "Mark" count fish and are no codes."""
    beside = "recaptured" in fields and "marked" not in fields and fields & {"count", "unmarked"}
    return bool(beside) and source.field == "marks" and source.mostly(r"\d\d+")


def _guess_trap_counts(sources: list[FileColumn], free: list[FileColumn], options: Options) -> None:
    """A trap's n are released with marks, m of them come back, and u are unmarked."""
    letters = {source.name: source for source in free}
    timed = options.shape == "weeks" or any(s.field in ("week", "date") for s in sources)
    for names in (("n", "m", "u"), ("n1", "m2", "u2")):
        if options.shape in (None, "weeks") and letters.keys() >= set(names):
            n, m, u = (letters[name] for name in names)
            # In a census, n is the catch: the sum of the other two.
            fields = (
                "count" if n.total == m.total + u.total else "marked",
                "recaptured",
                "unmarked",
            )
            if timed or fields[0] == "count" or n.total >= m.total:
                for source, field in zip((n, m, u), fields, strict=True):
                    source.field, source.settled = field, True
            return
    fields_found = {source.field for source in sources}
    if "week" in fields_found and "recaptured" in fields_found and "marked" not in fields_found:
        for source in free:
            if not source.field and "release" in source.name and "unmarked" in fields_found:
                source.field = "marked"
                return


def _zeros_and_ones(sources: list[FileColumn], options: Options) -> str:
    """Under "Recap", a 1 may say that the row's fish are recaptures, or that one of them is."""
    if options.shape:
        return "is_recapture" if options.shape == "catch" else "recaptured"
    fields, names = {s.field for s in sources}, {s.name for s in sources}
    if fields & {*MARK_COUNTS, "marked", "unmarked"} or names & {"m", "c", "u"}:
        return "recaptured"
    counts = [source for source in sources if source.field == "count"]
    of_fish = fields & _OF_CATCH_ROWS or all(source.words <= {"0", "1"} for source in counts)
    return "is_recapture" if of_fish else ""


def _by_itself(source: FileColumn) -> str:
    field = source.usual
    if field == "occasion" and not source.mostly(r"\d{1,3}(\.0)?"):
        return "date" if source.dated else ""
    if field == "recaptured" and source.words <= YES_OR_NO.keys() and source.words - {"0", "1"}:
        return "is_recapture"
    if _names_salmon_runs(source):
        return ""
    if field == "week" and not source.mostly(r"\d\d?"):
        return "date" if source.dated else ""
    if field in {"area", "section_length", "section_width"} and not source.mostly(r"[\d.,' ]+"):
        return ""
    return field


def _names_salmon_runs(source: FileColumn) -> bool:
    """Under "Run", words such as Spring and Fall are no passes."""
    words = source.words if source.name == "run" else ()
    named = (len(word) > 1 and word not in PERIODS and not numbered_label(word) for word in words)
    return bool(words) and all(named)


def _guess_series(sources: list[FileColumn], free: list[FileColumn], options: Options) -> None:
    fields = {field_kind(source.field) for source in sources}
    named = options.shape == "passes" or "pass:" in fields
    passes = [(s, number) for s in free if (number := pass_in(s.written))]
    if len(passes) > 1 and not named and _are_sightings([s for s, _ in passes], sources, options):
        for source, number in passes:
            source.field = f"seen:{number}"
        return
    if passes and options.shape in (None, "passes") and (len(passes) > 1 or named):
        for source, number in passes:
            source.field = f"pass:{number}"
        return
    seen = [source for source in free if names_occasion(source.heading) and source.binary]
    if len(seen) > 1 and options.shape in (None, "histories") and "seen:" not in fields:
        # A column of the series with odd values is still one of its occasions.
        stems = {source.name.rstrip("0123456789") for source in seen}
        seen = [
            s for s in free if names_occasion(s.heading) and s.name.rstrip("0123456789") in stems
        ]
        for number, source in enumerate(_in_order(seen), 1):
            source.field = f"seen:{number}"
    elif options.shape in (None, "passes") and not options.species:
        if "species" in fields or (not named and fields & {"count", "length", "pass"}):
            return
        found = [(s, pair) for s in free if (pair := species_pass_in(s.heading))]
        uses = Counter(species.casefold() for _, (species, _) in found)
        for source, (species, number) in found if max(uses.values(), default=0) > 1 else ():
            if uses[species.casefold()] > 1 or number == 1:
                source.field = f"pass:{number}:{species}"


def _are_sightings(series: list[FileColumn], sources: list[FileColumn], options: Options) -> bool:
    """Under "first" and "second", many rows of 0 and 1 for one place and species are fish."""
    if options.shape:
        return options.shape == "histories"
    samples = math.prod(len(s.texts) for s in sources if s.field in _TELLS_SAMPLES_APART)
    rows = series[0].texts.total()
    return all(source.words <= {"0", "1"} for source in series) and rows >= 8 * samples


def _in_order(seen: list[FileColumn]) -> list[FileColumn]:
    if any(looks_like_date(source.heading) for source in seen):
        return seen
    return sorted(seen, key=lambda source: int(re.sub(r"\D", "", source.name)))


def guess_shape(sources: list[FileColumn]) -> str:
    fields = {field_kind(source.field) for source in sources}
    if "pass:" in fields:
        return "passes"
    if fields & {"history", "seen:"}:
        return "histories"
    letters = {"m", "r"} <= {source.name for source in sources if not source.chosen_by_user}
    if fields & {"count", "unmarked"} and (fields & {"recaptured", *MARK_COUNTS} or letters):
        if "marked" not in fields:
            return "days"
        trap = "date" in fields and any(s.settled and s.field == "marked" for s in sources)
        return "weeks" if trap or "week" in fields else "strata"
    of_rows = {*_OF_CATCH_ROWS, "pass", "period"} - {"batch_weight"}
    plain_rows = fields & of_rows or {"date", "species"} <= fields
    timed = fields & {"date", "occasion"} or fields - {""} == {"count", "effort"}
    return "catch_effort" if {"count", "effort"} <= fields and timed and not plain_rows else "catch"


def settle_by_shape(sources: list[FileColumn], shape: str) -> None:
    """Drop the guesses that the shape has no use for."""
    dates = next((source for source in sources if source.field == "date"), None)
    fields = {source.field for source in sources}
    for source in (source for source in sources if not source.chosen_by_user):
        field, bare = source.field, source.name in {"area", "width", "habitat", "habitattype"}
        if field == "id" and shape == "histories" and "tag" not in fields:
            source.field = "tag"
        elif (
            not fits_shape(field, shape)
            or (field == "id" and not any(map(as_uuid, source.words)))
            or (field in {"occasion", "month"} and dates)
            or (field == "month" and "year" not in fields and "occasion" not in fields)
            or (field == "year" and dates and not any(map(lacks_year, dates.words)))
            or (field == "passes_fished" and not source.mostly(r"\d\d?"))
            or (field == "passes_fished" and shape == "catch" and "pass" not in fields)
            or (field == "weight" and shape == "histories")
            or (field == "group" and shape == "catch")
            or (field == "group" and shape == "histories" and source.name != "group")
            or (bare and shape == "catch" and (field != "habitat" or "section" not in fields))
        ):
            source.field = ""
    if shape == "catch":
        _find_age_and_sample(sources)


def _find_age_and_sample(sources: list[FileColumn]) -> None:
    """Only among the columns that would be ignored: elsewhere they are a group and an occasion."""
    fields = {source.field for source in sources}
    own_file = "batch_weight" in fields
    of_fish = "count" not in fields or fields & {"length", "weight", "tag"}
    for source in sources:
        if source.field or not of_fish or possible_fields(source, fields, "catch") is not None:
            continue
        if source.name in _AGE_HEADINGS and "age" not in fields:
            source.field = "age" if own_file or source.mostly(r"-?\d{1,3}([.,]\d*)?") else ""
        elif source.name in _SAMPLE_HEADINGS and "sample" not in fields:
            # An envelope holds one fish, where a sampling visit's number is on many rows.
            uses = [times for text, times in source.texts.items() if tidy(text)]
            source.field = "sample" if own_file or len(uses) * 2 > sum(uses) else ""
        fields.add(source.field)


def workable_fields(
    meant: list[str], source: FileColumn, others: list[FileColumn], options: Options
) -> list[str]:
    """Return those fields that the file would have a use for, were the column mapped to them."""

    def shape_with(field: str) -> str:
        return options.shape or guess_shape([*others, replace(source, field=field)])

    # The unmarked fish have a use once another column is mapped to the recaptures.
    return [
        field
        for field in dict.fromkeys(meant)
        if field == source.usual == "unmarked" or fits_shape(field, shape_with(field))
    ]


def possible_fields(
    source: FileColumn, fields: set[str], shape: str, awaited: Collection[str] = ()
) -> list[str] | None:
    """Return what an unmapped column may be, or None if it is safe to leave out.

    `awaited` are the fields that other unmapped columns are likely to be given.
    """
    name, absent = source.name, [f for f in ("date", *_MISSPELT, "marks") if f not in fields]
    if "date" in absent and source.dated and fits_shape("date", shape):
        return ["date"]
    usual = source.usual
    if usual == "occasion" and fields.isdisjoint({"date", "occasion"}) and fits_shape(usual, shape):
        return ["occasion", "date"]
    if usual in _NEVER_DROPPED and not fits_shape(usual, shape):
        return [usual, *(MARK_COUNTS if usual in ("marks", "mark_given") else ())]
    if _names_salmon_runs(source) and len(source.words) > 1 and not fields & {"group", "pass"}:
        return ["group"]
    if name == "sample" and "date" in absent and fields.isdisjoint({"period", "pass", "occasion"}):
        return [
            field for field in ("period", "pass", "occasion", "survey") if fits_shape(field, shape)
        ]
    if name in {"stratum", "strata"} and shape == "strata":
        return ["size", "group", "section", "species"]
    if _HOLDS_FIGURES.search(name):
        if shape in ("days", "strata") or not source.mostly(r"\D+|[01]"):
            meant = ["count", "recaptured", "unmarked", *MARK_COUNTS, "marked"]
            if "unmarked" in (usual, *fields, *awaited):
                meant.sort(key=lambda field: field == "count")
            meant.sort(key=lambda field: field != usual or field == "marked")
        else:
            meant = ["marks", "mark_given", "is_recapture", "fate"]
            meant += ["recaptured", "newly_marked"] if source.binary else []
        return [field for field in meant if field not in fields and field not in awaited]
    absent = [field for field in (*absent, "mark_given", "size") if fits_shape(field, shape)]
    absent = [field for field in absent if field not in fields]
    first_word = re.split(r"[\W_]", source.heading.casefold())[0]
    meant = get_close_matches(name, [field for field in absent if len(field) > 4], 1, 0.8)
    meant += [f for f in absent if f == first_word and f in {"count", "length", "size", "marks"}]
    if "count" in absent and (source.heading == "#" or (name and _MAY_BE_COUNT.fullmatch(name))):
        meant = ["count"]
    return meant[:1] if meant and name not in {"county", "country"} else None
