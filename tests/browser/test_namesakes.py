"""A crew starts a lake whose name fits two, with no signal."""

import pytest
from playwright.sync_api import expect

from surveys.models import Survey
from surveys.services.setup.waters import Which
from tests.browser.field import PHONE, Phone, stored
from tests.builders import new_survey


@pytest.mark.slow
def test_a_new_site_keeps_its_fish_until_the_crew_says_which_lake(new_page, crew):
    for county in ("Alpena", "Barry"):
        new_survey(crew, site="Long Lake", name="Old", which=Which(county))
    phone = Phone(new_page(**PHONE)).open(crew, new_survey(crew, design="catch_only"))
    phone.cut_off()
    phone.start_site("Long Lake")
    phone.press("Measure")
    phone.page.locator("#length").focus()
    phone.page.keyboard.type("6.5\n")
    phone.holds(1)
    phone.reconnect()
    phone.sync(then="1 to check")
    phone.page.reload()
    expect(phone.main).to_contain_text("Which Long Lake is it?")
    phone.sync(then="1 to check")
    # The site is offered again, and that refusal comes only after the crew's answer.
    held = []
    phone.page.route("**/sync/sites/", lambda route: held.append(route), times=1)
    with phone.page.expect_request("**/sync/sites/"):
        phone.press("Sync now")
    phone.press("Rename the site")
    phone.submit(county="barry")
    held[0].continue_()
    phone.shows("All sent")
    survey = Survey.objects.get(lake__county="Barry", name="Fall estimate")
    assert stored(survey, "length") == {6.5: 1}
