"""What the tests of the review do again and again."""

from surveys.models import Catch, GearLift, Survey
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.signoff.approve import approve
from surveys.services.survey_data.load import load_survey
from surveys.services.workflow.status import submit
from tests.builders import enter


def sign_off(survey, user, comment=""):
    submit(user=user, survey=survey)
    return approve(user=user, survey=survey, change_count=survey.change_count, comment=comment)


def lift_of(survey, date="1998-10-06", gear="RTN"):
    return GearLift.objects.get(day__survey=survey, day__date=date, gear__name=gear)


def retype(survey, caught, **where):
    """By default in the lift of Example 8.1 that has 16 unmarked fish and 2 with a top clip."""
    lift = lift_of(survey, **where)
    enter(lift.day, caught, lift=lift)
    return survey.changes.first()


def estimate(survey):
    fresh = Survey.objects.get(pk=survey.pk)
    return estimate_survey(load_survey(fresh)).species[0].total.estimate


def catch_rows():
    names = [field.attname for field in Catch._meta.concrete_fields if field.name != "version"]
    return list(Catch.objects.order_by("pk").values_list(*names))


def new_loss(number):
    """What a device sends for a marked fish found dead."""
    values = {"date": "1998-09-23", "species": "Bluegill", "size": 6, "marks": "t", "fate": "lost"}
    ids = {key: f"00000000-0000-4000-8000-{n}{number:011d}" for n, key in enumerate(("id", "row"))}
    return {**ids, "kind": "catch", "action": "create", "values": values}
