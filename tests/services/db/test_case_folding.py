"""A name in another case is the same name, in every alphabet."""

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from surveys.services.setup.places import find_place
from surveys.services.setup.species import add_species
from surveys.services.sync.receive import receive
from tests.builders import new_survey
from tests.operations.faults import create, haul


@pytest.mark.parametrize("name", ["Éperlan", "Щука", "Mud Minnow"])
def test_two_spellings_are_one_species_one_gear_and_one_lake(crew, name):
    survey = new_survey(crew, site=name)
    sent = haul("2021-05-03", 5, species=[name, name.lower(), name.upper()])
    sent += [create("lift", day=sent[0]["row"], gear=gear) for gear in (name, name.lower())]
    assert {each["outcome"] for each in receive(user=crew, survey=survey, operations=sent)} == {
        "applied"
    }
    assert [s.species.name for s in survey.strata.exclude(catches=None)] == [name]
    assert survey.gear.filter(name__in=[name, name.lower()]).count() == 1
    assert find_place(site=name.lower(), section=None) == survey.lake
    with pytest.raises(ValidationError, match="of that name already"):
        add_species(user=crew, name=name.lower())


def test_of_two_stored_spellings_the_given_one_is_taken(crew):
    names = ["Épervier", "épervier"] if connection.vendor == "sqlite" else ["épervier"]
    survey = new_survey(crew)
    gear = [survey.gear.create(name=name) for name in names]
    sent = haul("2021-05-03")[:1]
    sent.append(create("lift", day=sent[0]["row"], gear="épervier"))
    receive(user=crew, survey=survey, operations=sent)
    assert gear[-1].lifts.count() == 1
