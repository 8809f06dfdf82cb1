"""The families of designs that share a rule."""

from surveys.models import Design

# Each day is a marking or a recapture day.
TWO_PERIOD_DESIGNS = {Design.COMBINATION, Design.TWO_SAMPLE, Design.STRATIFIED}
# Fish are taken out, so that catches decline.
DEPLETION_DESIGNS = {Design.REMOVAL, Design.CATCH_EFFORT}
WITHOUT_MARKS = {*DEPLETION_DESIGNS, Design.CATCH_ONLY}
# Fish die, arrive and grow between occasions.
OPEN_DESIGNS = {Design.TRIPLE_CATCH, Design.JOLLY_SEBER}
# One gear's catch can stand as the sample.
BY_GEAR_DESIGNS = {*TWO_PERIOD_DESIGNS, Design.MULTIPLE_CENSUS, Design.CATCH_EFFORT}

LONGEST_CLOSED_SURVEY_DAYS = 300
