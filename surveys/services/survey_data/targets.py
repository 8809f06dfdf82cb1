"""Which of a stored survey's species are targets, and which are only counted."""

from django.db.models import Exists, OuterRef

from surveys.models import Bycatch, Survey

# For a query of strata.
IS_BYCATCH = Exists(Bycatch.objects.filter(survey=OuterRef("survey"), species=OuterRef("species")))


def bycatch_names(survey: Survey) -> frozenset[str]:
    return frozenset(survey.bycatch.values_list("species__name", flat=True))
