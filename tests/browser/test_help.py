import pytest
from playwright.sync_api import expect

from surveys.help.manual import build_url, list_files
from surveys.help.screens import build_help_url
from tests import builders
from tests.browser.field import PHONE, Phone, stoppable_server
from tests.browser.steps import serious_violations

FITS = "document.documentElement.scrollWidth <= document.documentElement.clientWidth"


def test_a_screen_leads_to_its_place_in_the_manual(new_page, quiet_server):
    page = new_page(**PHONE)
    page.goto("/sign-in/")
    assert page.evaluate(FITS)
    page.get_by_role("link", name="Help").click()
    expect(page).to_have_url(quiet_server.url + build_help_url("sign-in"))
    expect(page.locator(":target, h1:not(main:has(:target) *)")).to_be_in_viewport()
    assert serious_violations(page) == []


@pytest.mark.slow
def test_every_page_fits_a_phone_and_shows_its_images(new_page):
    page = new_page(**PHONE)
    for name in list_files():
        if name.endswith(".md"):
            page.goto(build_url(name))
            assert page.evaluate(FITS), name
            assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), name


@pytest.mark.slow
def test_the_crews_help_opens_with_the_server_stopped(new_page, crew, biologist, tmp_path):
    survey = builders.new_survey(crew, biologist)
    with stoppable_server(tmp_path, crew) as server:
        phone = Phone(new_page(**PHONE, base_url=server.url)).open(crew, survey)
        phone.wait_until_installed()
        phone.page.reload()
    page = phone.page
    page.get_by_role("link", name="Help").click()
    expect(page).to_have_url(server.url + build_help_url("field"))
    expect(page.locator("article h1")).to_be_visible()
    expect(page.locator(".masthead")).to_have_css("display", "flex")
    page.goto(build_help_url("tokens"))
    expect(page.locator("body")).to_contain_text("needs signal")
