import json

import pytest

from surveys.models import Design
from surveys.services.survey_data.designs import traits_as_json, traits_of


@pytest.mark.parametrize("design", Design.values)
def test_an_estimate_rests_on_either_marks_or_depletion(design):
    traits = traits_of(design)
    assert traits.uses_marks + traits.uses_depletion == traits.gives_estimate


def test_the_json_has_every_design():
    sent = json.loads(json.dumps(traits_as_json()))
    assert list(sent) == Design.values
    assert [name for name in sent if sent[name]["lift_noun"] == "pass"] == ["removal"]
    assert [name for name in sent if sent[name]["is_open"]] == ["triple_catch", "jolly_seber"]
