import pytest

import estimators
from surveys.forms.calculator import inputs_as_text
from surveys.services.calculator.saved import saved_calculations
from surveys.services.undo import undo
from tests.services.workflow.steps import sign_off

COUNTS = {"marked": "100", "caught": "50", "recaptured": "8"}


def save(client, survey, method="petersen", inputs=COUNTS, **fields):
    named = {"survey": survey.uuid, "title": "Creel check"} | fields
    sent = inputs | {f"save-{name}": value for name, value in named.items()}
    return client.post(f"/calculator/{method}/save/", sent, follow=True)


def test_a_saved_result_is_reported_reopened_and_removed(client, jewett, crew):
    assert "Save to a survey" not in client.get("/calculator/petersen/?example").text
    client.force_login(crew)
    assert "Save to a survey" in client.get("/calculator/petersen/?example").text
    report = save(client, jewett, species="bluegill").text
    assert "Creel check" in report
    assert "<td>625</td>" in report  # 100 × 50 / 8
    [saved] = saved_calculations(jewett)
    assert saved.species == "Bluegill"
    url = f"/surveys/{jewett.uuid}/calculations/{saved.uuid}/"
    assert client.get(url).context["result"].estimate == 625
    client.post(f"{url}remove/")
    assert saved_calculations(jewett) == []
    undo(user=crew, change=jewett.changes.first())
    assert saved_calculations(jewett) == [saved]


def test_every_methods_example_can_be_saved_and_signed(client, jewett, biologist):
    client.force_login(biologist)
    for name, method in estimators.METHODS.items():
        fields = inputs_as_text(method.example.inputs) | {
            "save-survey": jewett.uuid,
            "save-title": name,
        }
        assert client.post(f"/calculator/{name}/save/", fields).status_code == 302, name
    signed = sign_off(jewett, biologist).inputs["calculations"]
    for saved, method in zip(signed, estimators.METHODS.values(), strict=True):
        direct = estimators.calculate(method.name, **method.example.inputs)
        assert saved["result"]["estimate"] == pytest.approx(direct.estimate)
    assert client.get(f"/surveys/{jewett.uuid}/revisions/1/report.pdf").content[:4] == b"%PDF"
    assert client.get(f"/surveys/{jewett.uuid}/history/").status_code == 200


def test_a_refused_save_says_why_and_keeps_the_calculation(client, jewett, biologist, outsider):
    client.force_login(biologist)
    save(client, jewett)
    assert "of that title already" in save(client, jewett).text
    refused = save(client, jewett, species="Dragon")
    assert "not in the species list" in refused.text
    assert refused.context["result"].estimate == 625
    client.force_login(outsider)
    assert "is not yours" in save(client, jewett, title="Other").text
    sign_off(jewett, biologist)
    client.force_login(biologist)
    assert "approved by now" in save(client, jewett, title="Other").text
    assert len(saved_calculations(jewett)) == 1
