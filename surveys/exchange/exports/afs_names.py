"""Names as the American Fisheries Society's app spells them. It compares them exactly.

They were checked against the source and the standards in cct-datascience/AFS_database_code.
"""

from functools import cache

from surveys.services.survey_data.starter_species import starter_species

SPECIES = (
    *("Arctic Grayling", "Bigmouth Buffalo", "Black Bullhead", "Black Crappie", "Blue Catfish"),
    *("Bluegill", "Brook Trout", "Brown Bullhead", "Brown Trout", "Bull Trout", "Burbot"),
    *("Chain Pickerel", "Channel Catfish", "Common Carp", "Cutthroat Trout", "Flathead Catfish"),
    *("Freshwater Drum", "Gizzard Shad", "Grass Carp", "Green Sunfish", "Lake Trout"),
    *("Largemouth Bass", "Longnose Gar", "Muskellunge", "Northern Pike", "Paddlefish"),
    *("Palmetto Bass", "Pumpkinseed", "Rainbow Trout", "Redear Sunfish", "River Carpsucker"),
    *("Rock Bass", "Sauger", "Saugeye", "Shorthead Redhorse", "Silver Carp", "Smallmouth Bass"),
    *("Spotted Bass", "Spotted Gar", "Striped Bass (landlocked)", "Utah Chub", "Walleye"),
    *("Warmouth", "White Bass", "White Crappie", "White Perch", "White Sucker", "Yellow Bass"),
    *("Yellow Bullhead", "Yellow Perch"),
)
WATERBODY_TYPES = (
    *("large_standing_waters", "small_standing_waters", "two_story_standing_waters"),
    *("wadeable_streams", "rivers"),
)
ECOREGIONS = (
    *("0 Water", "1 Arctic Cordillera", "2 Tundra", "3 Taiga", "4 Hudson Plain"),
    *("5 Northern Forests", "6 Northwestern Forested Mountains", "7 Marine West Coast Forest"),
    *("8 Eastern Temperate Forests", "9 Great Plains", "10 North American Deserts"),
    *("11 Mediterranean California", "12 Southern Semiarid Highlands", "13 Temperate Sierras"),
    *("14 Tropical Dry Forests", "15 Tropical Wet Forests"),
)
# The app's code spells these otherwise than its instructions do.
_ECOREGIONS_IN_THE_APP = {
    "12 Southern Semiarid Highlands": "12 Southern Semi-Arid Highlands",
    "15 Tropical Wet Forests": "15 Tropical Wet Forests Northern Forests",
}
# Its instructions offer these, and they match none of its standards.
WITHOUT_STANDARDS = frozenset(
    {
        *("1 Arctic Cordillera", "2 Tundra"),
        *("two_story_standing_waters", "large_catfish_hoopnet"),
    }
)
_STATES = """
    AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut,
    DE Delaware, DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois,
    IN Indiana, IA Iowa, KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland,
    MA Massachusetts, MI Michigan, MN Minnesota, MS Mississippi, MO Missouri, MT Montana,
    NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico, NY New York,
    NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, PA Pennsylvania,
    RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah,
    VT Vermont, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming,
    AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NL Newfoundland and Labrador,
    NT Northwest Territories, NS Nova Scotia, NU Nunavut, ON Ontario, PE Prince Edward Island,
    QC Québec, SK Saskatchewan, YT Yukon
"""


def spell_ecoregion(name: str) -> str:
    return _ECOREGIONS_IN_THE_APP.get(name, name)


def find_state(text: str) -> str | None:
    """Return the US state or Canadian province of this name or postal code, or None."""
    for entry in _STATES.split(","):
        code, name = entry.split(maxsplit=1)
        if _fold(text) in (_fold(code), _fold(name)):
            return name
    return None


def find_species(*names: str) -> str | None:
    """Return the app's name for the first common or scientific name that it knows, or None."""
    known = _species_by_any_name()
    return next((known[name] for name in map(_fold, names) if name in known), None)


@cache
def _species_by_any_name() -> dict[str, str]:
    known = {_fold(each): name for name in SPECIES for each in (name, name.partition(" (")[0])}
    for species in starter_species():
        if name := known.get(_fold(species.name)):
            known[_fold(species.scientific_name)] = name
    return known | {"micropterus salmoides": "Largemouth Bass"}


def _fold(name: str) -> str:
    return " ".join(name.casefold().replace("é", "e").split())
