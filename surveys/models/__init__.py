"""What is stored, and its constraints. Every write goes through `surveys.services`."""

from surveys.models.agency import Agency, Paper
from surveys.models.base import Record
from surveys.models.catches import (
    MAX_AGE,
    MAX_COUNT,
    Bycatch,
    Catch,
    Fate,
    GearLift,
    SamplingDay,
    Sex,
    Stratum,
)
from surveys.models.choices import Choice, ChoiceKind
from surveys.models.habitats import ExtentUnit, Habitat
from surveys.models.history import Change, ChangedRow, Step
from surveys.models.imports import Import, ImportedSurvey, SavedMapping, Upload
from surveys.models.people import Role, User
from surveys.models.places import AreaUnit, DistanceUnit, Lake, Stream, StreamSection, Water
from surveys.models.review import SavedCalculation, Snapshot
from surveys.models.species import Species
from surveys.models.survey import (
    Convention,
    Design,
    Gear,
    LengthUnit,
    Mark,
    Membership,
    Period,
    Status,
    Survey,
    WeightUnit,
)
from surveys.models.sync import Outcome, Receipt
from surveys.models.tokens import ApiToken

__all__ = [
    "MAX_AGE",
    "MAX_COUNT",
    "Agency",
    "ApiToken",
    "AreaUnit",
    "Bycatch",
    "Catch",
    "Change",
    "ChangedRow",
    "Choice",
    "ChoiceKind",
    "Convention",
    "Design",
    "DistanceUnit",
    "ExtentUnit",
    "Fate",
    "Gear",
    "GearLift",
    "Habitat",
    "Import",
    "ImportedSurvey",
    "Lake",
    "LengthUnit",
    "Mark",
    "Membership",
    "Outcome",
    "Paper",
    "Period",
    "Receipt",
    "Record",
    "Role",
    "SamplingDay",
    "SavedCalculation",
    "SavedMapping",
    "Sex",
    "Snapshot",
    "Species",
    "Status",
    "Step",
    "Stratum",
    "Stream",
    "StreamSection",
    "Survey",
    "Upload",
    "User",
    "Water",
    "WeightUnit",
]
