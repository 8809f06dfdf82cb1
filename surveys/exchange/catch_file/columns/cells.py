"""What each column's cells mean. A reader takes tidied text and may raise `BadValue`."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from difflib import get_close_matches
from functools import cache, partial
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import FloatField, IntegerField, Model

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import BadValue, Findings, quoted
from surveys.exchange.catch_file.columns.headings import ORDINALS
from surveys.exchange.catch_file.values.dates import DateReader, month_number
from surveys.exchange.catch_file.values.numbers import NumberReader
from surveys.exchange.formula_guard import unguard
from surveys.models import (
    MAX_COUNT,
    Catch,
    Gear,
    GearLift,
    Lake,
    Mark,
    Species,
    StreamSection,
    Survey,
)
from surveys.models.base import above_zero
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.starter_species import starter_species_by_name
from surveys.services.survey_data.stored_fields import CATCH_FIELDS

Reader = Callable[[str], object]

MISSING = {"", "na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "\\n", ".", "-", "--"}
MISSING |= {"–", "—"}
NO_MARK = {"no", "unmarked", "no mark", "false", "0"}
# None of these can be 0.
MEASURED = (
    *("effort", "section_length", "section_width", "area"),
    *(name for name, field in CATCH_FIELDS.items() if above_zero in field.validators),
)
COUNTED = ("pass:", "recaptured", "unmarked", "newly_marked", "returned", "at_large", "marked")
NUMERIC = (*MEASURED, "size", "count")
LAST_PASS = 100
ROMAN = ("i", "ii", "iii", "iv", "v", "vi")
MOST_NAMES_COMPARED = 200
LIVE_DEAD = (
    "These are live-dead histories, in which each occasion has a digit for a live capture and one "
    "for a dead recovery. fishtally has no model for them; Program MARK has."
)


def _words(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split(",")}


PERIODS = _words(
    {"marking": "marking,mark,m,marking run", "recapture": "recapture,recap,r,recapture run"}
)
SAMPLES = _words({"marking": "first,1,1st", "recapture": "second,2,2nd"})
YES_OR_NO = _words(
    {"yes": "yes,y,true,t,1,1.0,x,r,recap,recapture", "no": "no,n,false,f,0,0.0,new"}
)
FATES = _words(
    {
        "released": ",released,release,alive,live,released alive",
        "dead": "dead,died,kept,killed,mortality,mort",
        "lost": "lost,loss",
    }
)
SEXES = _words(
    {"F": "f,female", "M": "m,male", "": ",u,unk,unknown,?,i,imm,immature,j,juv,juvenile"}
)
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")


def tidy(cell: str) -> str:
    """Without stray spaces, and empty where the cell says that it has no value."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    text = " ".join(cell.split())
    return "" if text.casefold() in MISSING else unguard(text)


def name_key(text: str) -> str:
    """The same for names that differ only in case, in width of letters or in a closing stop."""
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".") or text


def translation_key(cell: str) -> str:
    return " ".join(cell.casefold().split())


def comparable(cell: str) -> str:
    """The same for cells that differ only in spaces, in case, or as 2 and 2.0 do."""
    return re.sub(r"(?<=\d)[.,]0+$", "", name_key(tidy(cell)))


def numbered_label(text: str) -> tuple[str, int] | None:
    """Return the word and the number of "Pass 2", "2nd run", "II" or "2", or None."""
    word = comparable(text)
    if match := re.fullmatch(
        r"([^\W\d_]*)[\W_]*?(?<!-)(\d{1,3})(?:st|nd|rd|th|\.)? ?([^\W\d_]*)", word
    ):
        return match[1] + match[3], int(match[2])
    words = word.split()
    for series in (ORDINALS, ROMAN):
        if len(words) < 3 and len(found := set(words).intersection(series)) == 1:
            return "".join(w for w in words if w not in found), series.index(found.pop()) + 1
    return None


def warn_of_near_spellings(used: dict[str, Counter[str]], findings: Findings) -> None:
    """A slip of one letter would make a second lake, survey or species of some of the fish."""
    for column in ("site", "survey", "species"):
        names = {name_key(text): text for text in used[column] if not re.search(r"\d", text)}
        keys = list(names)[:MOST_NAMES_COMPARED]
        for index, key in enumerate(keys):
            for other in get_close_matches(key, keys[:index], n=1, cutoff=0.9):
                if not {key, other} <= known_species().keys():
                    findings.warn(
                        f"{quoted(names[other])} and {quoted(names[key])} were kept apart. If "
                        f"they are one {column}, spell them alike."
                    )


@cache
def known_species() -> dict[str, Species]:
    """The starter list by common and scientific name, which needs no database."""
    species = starter_species_by_name().values()
    return {name_key(name): s for s in species for name in (s.scientific_name, s.name) if name}


class Spellings:
    """Names that share a `name_key` are one name, spelt as it most often is."""

    def __init__(self, used: Counter[str], model: type[Model], field: str) -> None:
        self.longest: int = model._meta.get_field(field).max_length  # type: ignore[union-attr,assignment]
        self.usual: dict[str, str] = {}
        for text, _ in used.most_common():
            self.usual.setdefault(name_key(text), text)

    def __call__(self, text: str) -> str:
        if len(text) > self.longest:
            raise BadValue(f"This has {len(text):,} characters. Shorten it to {self.longest}.")
        return self.usual.get(name_key(text), text)


def make_readers(
    used: dict[str, Counter[str]], separator: str, shape: str, options: Options, findings: Findings
) -> dict[str, Reader]:
    """`used` counts the texts of each column: together they settle what one leaves open."""
    numbers = NumberReader(
        (text for column in NUMERIC for text in used[column]),
        decimal=options.decimal,
        separator=separator,
        findings=findings,
    )
    dates = DateReader(
        used["date"],
        order=options.date_order,
        year=options.year,
        findings=findings,
        year_column=bool(used["year"]),
    )
    group = Spellings(used["group"], StreamSection, "habitat")
    # Each survey of an export keeps its own spellings.
    spelt = defaultdict(Counter) if findings.exported else used
    marks = _MarkReader(spelt["marks"] + spelt["mark_given"], findings)
    species = Spellings(used["species"], Species, "name")
    return {
        **{name: _usual_reader(name, numbers) for name in CATCH_FIELDS},
        **dict.fromkeys(MEASURED, partial(_measure, numbers)),
        **dict.fromkeys(COUNTED, partial(_count, numbers)),
        "site": Spellings(spelt["site"], Lake, "name"),
        # No figure rests on these, so they stop no file.
        "county": lambda text: text[:100],
        "agency_id": lambda text: text[:60],
        "section": Spellings(spelt["section"], Lake, "name"),
        "survey": Spellings(spelt["survey"], Survey, "name"),
        "date": lambda text: dates.read(text) if text else _no_date(bool(used["date"])),
        "period": partial(_choice, {"": "", **PERIODS, **SAMPLES}, "marking or recapture"),
        "pass": partial(_pass, numbers),
        "gear": Spellings(spelt["gear"], Gear, "name"),
        "lift": Spellings(used["lift"], GearLift, "place"),
        "species": lambda text: species_named(
            species(text) or options.species or "", options, findings
        ),
        "sex": partial(_choice, SEXES, "F or M, or leave it empty"),
        "size": partial(_measure, numbers, may_be_zero=True),
        **({"effort": partial(_measure, numbers, may_be_zero=True)} if shape == "weeks" else {}),
        "tag": partial(_tag, Spellings(spelt["tag"], Catch, "tag")),
        "marks": marks.seen,
        "mark_given": marks.given,
        "fate": partial(_choice, FATES, "released, dead or lost"),
        "count": partial(_frequency if shape == "histories" else _count, numbers),
        "id": _id,
        "group": lambda text: _group(group(text), findings),
        "year": partial(_whole, numbers, 1000, 2999, "a year of four digits"),
        "month": _month,
        "occasion": partial(_whole, numbers, 0, 366, "the day's number, from 1 to 366"),
        "week": partial(_whole, numbers, 1, 54, "the week of the year, from 1 to 54"),
        "passes_fished": partial(_whole, numbers, 0, LAST_PASS, "the number of passes"),
        "is_recapture": _yes_or_no,
        "habitat": Spellings(used["habitat"], StreamSection, "habitat"),
        "history": _history,
        "seen:": _yes_or_no,
    }


def _usual_reader(name: str, numbers: NumberReader) -> Reader:
    """For a catch's field that has no rule of its own: its model's type and bounds."""
    field = CATCH_FIELDS[name]

    def read(text: str) -> object:
        if not text:
            return field.get_default()
        value: object = text
        if isinstance(field, IntegerField):
            value = _whole(numbers, 0, MAX_COUNT, "a whole number", text)
        elif isinstance(field, FloatField):
            value = round(numbers.read(text), 9)
        try:
            return field.clean(value, None)
        except ValidationError as error:
            raise BadValue(" ".join(error.messages)) from None

    return read


def _no_date(expected: bool) -> None:
    if expected:
        raise BadValue("The date is missing. Give every row its own.")


def as_uuid(text: str) -> UUID | None:
    return UUID(text) if _UUID.fullmatch(text) else None


def _id(text: str) -> UUID | None:
    if text and not as_uuid(text):
        raise BadValue("An id is a UUID, as an export writes it. Leave it empty for a new row.")
    return as_uuid(text)


def _group(text: str, findings: Findings) -> str:
    """A value such as 1 or TRUE means nothing in a survey's name without its heading."""
    bare = text.isdecimal() or text.casefold() in YES_OR_NO
    return f"{findings.headings['group'][:60]} {text}" if bare else text


def _whole(numbers: NumberReader, least: int, most: int, wanted: str, text: str) -> int | None:
    if not text:
        return None
    value = numbers.read(text, whole=True)
    if not value.is_integer() or not least <= value <= most:
        raise BadValue(f"Write {wanted}.")
    return int(value)


def _month(text: str) -> int | None:
    if text and not month_number(text):
        raise BadValue("Write the month's name, or its number from 1 to 12.")
    return month_number(text)


def _yes_or_no(text: str) -> bool | None:
    if number := re.fullmatch(r"([01])([.,]0*)?(e[-+]?0+)?", text, re.IGNORECASE):
        return number[1] == "1"
    return _choice(YES_OR_NO, "yes or no, or 1 or 0", text) == "yes" if text else None


def history_digits(text: str) -> str:
    return text.strip("';").replace(" ", "")


def spells_live_dead(digits: str) -> bool:
    return bool(re.fullmatch("(?:[L0][D0])+", digits.upper()) and digits.strip("0"))


def _history(text: str) -> str:
    digits = history_digits(text)
    if spells_live_dead(digits):
        raise BadValue(LIVE_DEAD)
    if not re.fullmatch("[01]{1,500}", digits):
        raise BadValue("Write a 1 for each occasion that the fish was seen, and a 0 for the rest.")
    return digits


def _frequency(numbers: NumberReader, text: str) -> int | None:
    """As in MARK, fish that were not released at their last capture are counted below zero."""
    count = _count(numbers, text.removeprefix("-"))
    return -count if count and text.startswith("-") else count


def _choice(meanings: dict[str, str], wanted: str, text: str) -> str:
    if name_key(text) not in meanings:
        raise BadValue(f"Write {wanted}. --map-value translates other words.")
    return meanings[name_key(text)]


def _pass(numbers: NumberReader, text: str) -> int | None:
    if not text:
        return None
    word = re.sub(r"^(pass|run|p) ?| (pass|run)$", "", text.casefold())
    if word in ORDINALS:
        return ORDINALS.index(word) + 1
    with suppress(BadValue):
        number = numbers.read(re.sub(r"(st|nd|rd|th)$", "", word))
        if number.is_integer() and 1 <= number <= LAST_PASS:
            return int(number)
    # Any word will do, as in "Durchgang 2".
    label = numbered_label(text)
    if label and 1 <= label[1] <= LAST_PASS:
        return label[1]
    raise BadValue(f"A pass is a whole number from 1 to {LAST_PASS}.")


def _measure(numbers: NumberReader, text: str, *, may_be_zero: bool = False) -> float | None:
    if not text:
        return None
    value = round(numbers.read(text), 9)
    if value < 0 or (value == 0 and not may_be_zero):
        raise BadValue("Write a number above 0, or leave the cell empty if it was not measured.")
    if value >= 1e9:
        raise BadValue("This is beyond all reason. Correct it, or leave the cell empty.")
    return abs(value)


def _count(numbers: NumberReader, text: str) -> int | None:
    if not text:
        return None
    value = numbers.read(text, whole=True)
    if value < 0:
        raise BadValue("A count cannot be negative. Write the number of fish, 0 or more.")
    if not value.is_integer():
        raise BadValue("A count cannot be a fraction. Write a whole number of fish.")
    if value > MAX_COUNT:
        raise BadValue(f"A row holds at most {MAX_COUNT:,} fish. Correct it, or split the row.")
    return int(value)


def _tag(spellings: Spellings, text: str) -> str:
    if re.fullmatch(r"\d[.,]\d+E\+\d\d", text, re.IGNORECASE):
        raise BadValue("A spreadsheet has rounded this tag. Format the column as text and retype.")
    if text.startswith("#") and text.endswith(("!", "?")):
        raise BadValue("This is a spreadsheet's error. Write the tag, or leave the cell empty.")
    return spellings(text)


def species_named(text: str, options: Options, findings: Findings) -> str:
    def listed(spelling: str) -> str | None:
        if options.species_name:
            return options.species_name(spelling)
        known = known_species().get(name_key(spelling))
        return known.name if known else None

    # R writes a name of two words with a dot between them.
    spaced = re.sub(r"(?<=[^\W\d_]{2})[._](?=[^\W\d_]{2})", " ", text)
    name = listed(text) or (spaced != text and (listed(spaced) or spaced))
    if name and name.casefold() != text.casefold():
        findings.note(f"The species {quoted(text)} was read as {name}.")
    return name or text


class _MarkReader:
    def __init__(self, used: Counter[str], findings: Findings) -> None:
        codes: Counter[str] = Counter()
        for text, times in used.items():
            codes.update(dict.fromkeys(sorted(split_marks(text)), times))
        self.spell = Spellings(codes, Mark, "code")
        self.combined = Spellings(Counter(), Catch, "marks")
        self.no_mark = NO_MARK | ({"n"} if "y" in self.spell.usual else set())
        self.findings = findings

    def seen(self, text: str) -> str:
        if text.casefold() in self.no_mark and not self.findings.exported:
            self.findings.note(f"The mark {quoted(text)} was read as no mark.")
            return ""
        return self.combined(join_marks(map(self.spell, split_marks(text))))

    def given(self, text: str) -> str:
        code = self.seen(text)
        if "+" in code:
            raise BadValue("A fish is given one mark at a time. Give a double clip its own code.")
        return code
