"""Words in a heading that lean one way. What a column holds decides; these only tip it."""

import re

from surveys.exchange.catch_file.columns.headings import words_of

# A stem ending in * starts a word, and one starting with * ends it.
_STEMS = {
    "place": "parent "
    "site* station* stn stasjon* reach* section* stream* river* creek lake* pond* loc "
    "location* locali* lokal* water waterbody transect* plot tributary trib lieu* sitio* "
    "estacion* tramo* troncon* secteur* *strecke *stelle gewasser* see lago lac rio riviere",
    "count": "count counts number num no nr n # qty quantit* abund* tally total catch caught "
    "freq* individuals antal* anzahl aantal nombre nb effectif* cantidad numero kpl liczba",
    "pass": "pass passes passage* run runs removal* sweep* depletion shock* durchgang omgang* "
    "runde pasada* passada* p",
    "tag": "tag tags pit pittag floy carlin anchor transponder marke merke marque",
    "species": "species spec spp taxon art fischart fiskeart espece* especie* soort laji gatunek",
    "date": "date datum dato fecha",
    "code": "id code key uid guid",
    "lift": "net nets trap traps haul set lift gear panel mesh",
    "position": "lat latitude lon long longitude lng utm* easting northing sample",
    # These describe the day or the fish, and no estimate rests on them.
    "aside": "*time* start end stop duration sec secs seconds min mins minutes hour* temp* depth "
    "width volt* amp* watt* hz conduct* ph oxygen flow discharge turbid* secchi weather wind "
    "crew observer* recorder* operator* netter* initials by who staff lat* lon* utm* "
    "easting northing cloud* page sheet bucket tub tank color colour "
    "elev* row line index idx record order covariate* age weight wt mass biomass g kg mm cm "
    "length len photo* vial envelope sample scale* dna genetic* condition maturity sex stage "
    "lifestage origin note* comment* remark* year month day",
}
# As values, these describe a fish.
_TRAITS = (
    "male* female* unk* undet* mannlich weiblich hann hunn hona hane macho hembra yes no true "
    "false ja nein nei nej oui non si adult* juv* yoy fry brut parr smolt* immature mature ripe "
    "green spent gravid milt roe wild hatchery stocked natural good fair poor normal healthy "
    "injur* alive live dead released kept small medium large"
)
_TRAIT = re.compile("|".join(_TRAITS.replace("*", ".*").split()))
_AGE_OR_SIZE = re.compile(r"(age ?)?[<>≤≥]?=? ?\d\d?\+{1,2}|[<>≤≥].+|age.?\d|[-–\d., ]+[cm]m")
_SAYS_NOTHING = {"id", "name", "code", "no", "number", "#", "index", "key"}
_PATTERNS = {
    meaning: re.compile("|".join(stem.replace("*", ".*") for stem in stems.split()))
    for meaning, stems in _STEMS.items()
}


def hints_of(heading: str) -> set[str]:
    words = words_of(heading)
    hints = {meaning for meaning, stems in _PATTERNS.items() if any(map(stems.fullmatch, words))}
    # "Sample site" is a place, and "Water temperature" is not.
    nouns = [word for word in words if word not in _SAYS_NOTHING]
    return hints - {"aside"} if nouns and _PATTERNS["place"].fullmatch(nouns[-1]) else hints


def names_trait(value: str) -> bool:
    words = words_of(value)
    return bool(_AGE_OR_SIZE.fullmatch(value) or (len(words) == 1 and _TRAIT.fullmatch(words[0])))
