"""A stream crew's paper, typed up at a desk."""

from playwright.sync_api import expect

from surveys.models import Catch, Survey
from surveys.services.setup.species import stock_starter_species
from tests.browser.steps import press, serious_violations, sign_in


def test_two_sites_with_bycatch_and_a_batch_weight(page, administrator):
    stock_starter_species()
    sign_in(page, administrator)
    page.goto("/surveys/new/")
    page.get_by_label("Stream", exact=True).check()
    expect(page.locator("[name=design][value=removal]")).to_be_checked()
    page.get_by_label("Name of the water").fill("Mill Creek")
    page.get_by_label("Section", exact=True).fill("Site 1")
    typed = {
        "0-species": "Brook trout",
        "0-smallest": "3",
        "0-largest": "5",
        "1-species": "Walleye",
    }
    for name, text in typed.items():
        page.locator(f"[name=species-{name}]").fill(text)
    page.locator("[name=species-1-bycatch]").check()
    press(page, "Create survey")
    page.goto(f"{page.url}new/")
    press(page, "Save and enter catches")
    page.get_by_label("Brook trout 3 in, unmarked", exact=True).fill("40")
    page.get_by_label("Walleye Not sized, unmarked", exact=True).fill("2")
    page.get_by_text("Times, position and crew").click()
    page.get_by_label("Crew", exact=True).fill("AB, CD")
    page.get_by_label("Set, or started").fill("2020-05-01T09:00")
    press(page, "Save, next pass")

    expect(page.locator(".lift-details summary")).to_contain_text("AB, CD")
    page.get_by_label("Pass", exact=True).fill("1")
    page.get_by_label("Brook trout 3 in, unmarked", exact=True).fill("30")
    page.get_by_text("Place, settings and notes").click()
    page.get_by_label("Where").fill("Site 2")
    press(page, "Save, next pass")
    assert serious_violations(page) == []
    press(page, "Yes, save as a new site")

    second, catch = Survey.objects.get(section__name="Site 2"), Catch.objects.get(count=30)
    page.goto(f"/surveys/{second.uuid}/lifts/{catch.lift.uuid}/")
    press(page, "Weights, samples and ages")
    page.get_by_label("Each (g)").fill("240")
    press(page, "Save")
    assert serious_violations(page) == []
    page.get_by_label("Yes, all together").check()
    press(page, "Save")
    stored = Catch.objects.values_list("stratum__survey__section__name", "count", "batch_weight")
    assert set(stored) == {("Site 1", 40, None), ("Site 1", 2, None), ("Site 2", 30, 240)}
