"""What a heading means, taken by itself."""

import re
import unicodedata
from functools import lru_cache

from surveys.exchange.catch_file.base.problems import printable
from surveys.exchange.catch_file.values.dates import looks_like_date
from surveys.services.survey_data.stored_fields import CATCH_FIELDS

# Each field's usual headings, without case, spaces or punctuation.
HEADINGS = {
    "site": "sitename lake lakename stream streamname river creek water waterbody waterbodyname "
    "location",
    "county": "countyname",
    "agency_id": "",
    "section": "sectionname streamsection reach station",
    "survey": "surveyname surveyid",
    "date": "sampledate samplingdate surveydate catchdate capturedate collectiondate datesampled "
    "datecaught datetime eventdate",
    "period": "samplingperiod phase",
    "pass": "passnumber passno passnum run runnumber runno removalpass",
    "passes_fished": "passes runs noofruns numberofruns nruns numruns totalruns noofpasses "
    "numberofpasses npasses numpasses totalpasses passcount",
    "week": "wk weeknumber weekno jweek julianweek statweek statisticalweek",
    "gear": "geartype gearcode method samplingmethod",
    "effort": "fishingeffort samplingeffort",
    "lift": "liftnumber liftno liftid netnumber netno netid",
    "species": "speciesname commonname fishspecies spp sp speciescode scientificname taxon",
    "sex": "gender",
    "size": "sizegroup sizeclass lengthgroup lengthclass lengthbin inchgroup inchclass",
    "length": "len totallength tl forklength fl fishlength",
    "weight": "wt mass fishweight",
    "tag": "tagnumber tagno tagid pittag pitnumber",
    "marks": "markseen marksseen marksobserved markobserved existingmarks existingmark "
    "marksatcapture mark",
    "mark_given": "marksgiven markapplied marksapplied newmark clipgiven",
    "fate": "disposition",
    "count": "number numberoffish nooffish numfish nfish fishcount numbercaught catch quantity "
    "qty num n frequency freq caught totalcaught totalcatch",
    "notes": "note comments comment remarks remark",
    "id": "uuid catchid fishid individual",
    "group": "age age0 ageclass agegroup stage lifestage",
    "year": "yr sampleyear surveyyear",
    "month": "",
    "occasion": "day t daynumber dayno samplenumber sampleno",
    "is_recapture": "isrecap",
    "section_length": "reachlength stationlength sitelength unitlength",
    "section_width": "meanwidth reachwidth streamwidth wettedwidth width",
    "area": "sectionarea reacharea lakearea surfacearea unitarea",
    "habitat": "habitattype",
    "recaptured": "recap recaps recapture recaptures numberrecaptured numberofrecaptures",
    "unmarked": "numberunmarked unmarkedcaught",
    "newly_marked": "newmarks numbernewlymarked newlytagged",
    "returned": "retmark retmarks returnedwithmarks returnedmarked markedreturned marksreturned",
    "at_large": "markedatlarge marksatlarge",
    "marked": "numbermarked",
    "history": "ch capturehistory encounterhistory",
}
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
LONGEST_HEADING = 80
_FIELD_OF = {
    heading: name
    for name, others in (dict.fromkeys(CATCH_FIELDS, "") | HEADINGS).items()
    # A heading alone does not say that these are a fish's own.
    if name not in ("age", "sample")
    for heading in (name.replace("_", ""), *others.split())
}
_LENGTH_UNITS = {"in": "in|inch|inches", "cm": "cm|centimet(er|re)s?", "mm": "mm|millimet(er|re)s?"}
_WEIGHT_UNITS = {"g": "g|grams?", "kg": "kg|kilograms?", "oz": "oz|ounces?", "lb": "lbs?|pounds?"}
_DISTANCE_UNITS = {"m": "m|met(er|re)s?", "ft": "ft|feet"}
_UNITS = {
    "size": _LENGTH_UNITS,
    "length": _LENGTH_UNITS,
    "weight": _WEIGHT_UNITS,
    "batch_weight": _WEIGHT_UNITS,
    "effort": {
        "hours": "h|hrs?|hours?",
        "minutes": "mins?|minutes?",
        "seconds": "s|secs?|seconds?",
        "nets": "nets?",
        "net-nights": "netnights?",
    },
    "section_length": _DISTANCE_UNITS,
    "section_width": _DISTANCE_UNITS,
    "area": {"m2": "m2|sqm", "ft2": "ft2|sqft", "ha": "ha|hectares?", "acre": "ac|acres?"},
}
_REMARKED = {"date", "effort", "sex", "period", "fate", "count", "recaptured", "marked", "at_large"}
_PASS_WORD = "(?:pass|run|set|catch|count|removal|[cp])"
_OCCASION_WORD = "(?:y|yr|year|t|time|o|occ|occasion|d|day|s|sample|session|visit|week|event|x|v)?"
_NO_SPECIES = re.compile(
    r"width|depth|temp|effort|time|sec(onds|s)?$|volt|amp|len|weight|date|note|crew|col|covariate"
    r"|cond|flow|min(utes|s)?$|hour|area|total|est"
)


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def heading_keys(header: list[str]) -> list[str]:
    """Return what options call each column. A blank or repeated heading gets its place."""
    keys: dict[str, None] = {}
    for place, cell in enumerate(header, 1):
        key = " ".join(printable(cell).split())
        while not key or key in keys:
            key = f"{key} (column {place})" if key else f"Column {place}"
        keys[key] = None
    return list(keys)


def words_of(heading: str) -> list[str]:
    """Return the words of "bulkFishCount" or "site_ID2", in lower case and without accents."""
    text = "".join(
        c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c)
    )
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    return re.findall(r"[^\W\d_]+|#", spaced.casefold())


@lru_cache(maxsize=4096)
def recognise(heading: str) -> tuple[str, str] | None:
    """The field that a heading names, and its unit if it has one."""
    name = plain(heading)
    if name in _FIELD_OF:
        return _FIELD_OF[name], "in" if name.startswith("inch") else ""
    for column, units in _UNITS.items():
        for unit, spellings in units.items():
            for pattern in (f"(.+?)({spellings})", f"(.+?)in({spellings})"):
                if (match := re.fullmatch(pattern, name)) and _FIELD_OF.get(match[1]) == column:
                    return column, unit
    # A remark in brackets, as in "Date (dd/mm/yyyy)". On a measure it would be an unknown unit.
    remarked = _FIELD_OF.get(plain(re.sub(r"[(\[].*[)\]]", "", heading)), "")
    return (remarked, "") if remarked in _REMARKED else None


def unit_in(heading: str, column: str) -> str:
    """The unit of a heading that the user has mapped, as in "length_1_mm"."""
    if (found := recognise(heading)) and found[0] == column:
        return found[1]
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold())
    units = _UNITS.get(column, {}) if len(words) > 1 else {}
    return next((unit for unit, spelt in units.items() if re.fullmatch(spelt, words[-1])), "")


def pass_in(heading: str) -> int | None:
    """The 2 of "Pass 2", "set2", "second" or "2nd run"."""
    name = plain(heading)
    if (word := re.sub(f"{_PASS_WORD}$", "", name)) in ORDINALS or (word := name) in ORDINALS:
        return ORDINALS.index(word) + 1
    match = re.fullmatch(rf"{_PASS_WORD}+(\d\d?)(?:catch)?|(\d)(?:st|nd|rd|th){_PASS_WORD}?", name)
    return (int(match[1] or match[2]) or None) if match else None


def species_pass_in(heading: str) -> tuple[str, int] | None:
    """The species and pass of "coho2" or "Brown trout, pass 2"."""
    pattern = r"([^\W\d_]\D+?)(?:[\W_]+(?:pass|run|set|p)|pass)?[\W_]*([1-9]\d?)\)?"
    match = re.fullmatch(pattern, unicodedata.normalize("NFKC", heading), re.IGNORECASE)
    if not match or _NO_SPECIES.match(plain(match[1])) or recognise(match[1]):
        return None
    return " ".join(re.split(r"[\s_:]+", match[1])), int(match[2])


def names_occasion(heading: str) -> bool:
    numbered = re.fullmatch(rf"{_OCCASION_WORD}(\d\d?|(19|20)\d\d)", plain(heading))
    return bool(numbered) or looks_like_date(heading)


def year_in(heading: str) -> int | None:
    match = re.fullmatch(r"\D*((?:19|20)\d\d)", plain(heading))
    return int(match[1]) if match else None
