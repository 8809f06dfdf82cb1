"""The verdict follows the fish while the phone is offline, and the desk then says the same."""

import datetime as dt

from playwright.sync_api import expect

from surveys.models import Design
from tests.browser.field import PHONE, Phone, stored
from tests.browser.steps import sign_in
from tests.builders import add_day, enter, new_survey


def test_field_day_verdict_changes_offline_and_the_desk_agrees(new_page, crew):
    survey = new_survey(crew, design=Design.MULTIPLE_CENSUS, convention="modern")
    enter(add_day(survey, "2020-05-01", period=""), {"": 100})
    phone = Phone(new_page(**PHONE)).open(crew, survey)
    verdict = phone.page.get_by_role("region", name="Verdict")
    phone.press("Board")
    expect(verdict).to_have_text("Keep fishing100 marked, and no recaptures yet.")

    phone.wait_until_installed()
    phone.page.context.set_offline(True)
    phone.start_day(dt.date.today().isoformat())
    phone.type_cell("Bluegill 6 in, unmarked", 60)
    phone.type_cell("Bluegill 6 in, has t", 16)
    phone.press("Board")
    # sinh(1.96 √((1 − 16/78)/16)) = 0.451
    expect(verdict).to_contain_text("Keep fishing16 recaptures: estimate good to ±45%.")
    phone.type_cell("Bluegill 6 in, has t", 40)
    phone.press("Board")
    # sinh(1.96 √((1 − 40/102)/40)) = 0.244
    enough = "You can stop 40 recaptures: estimate good to ±24%."
    expect(verdict).to_have_text(enough, use_inner_text=True)
    phone.page.reload()
    phone.press("Board")
    expect(verdict).to_have_text(enough, use_inner_text=True)
    assert stored(survey, "marks") == {"": 100}

    phone.page.context.set_offline(False)
    phone.sync()
    phone.press("Board")
    expect(phone.main).to_contain_text("Total: ")
    expect(verdict).to_have_text(enough, use_inner_text=True)
    assert stored(survey, "marks") == {"": 160, "t": 40}

    desk = new_page(viewport={"width": 1366, "height": 768})
    sign_in(desk, crew)
    desk.goto(survey.get_absolute_url())
    expect(desk.get_by_role("region", name="Verdict")).to_have_text(enough, use_inner_text=True)
    expect(desk.locator(".sheet tbody tr").first).to_be_in_viewport(ratio=1)
