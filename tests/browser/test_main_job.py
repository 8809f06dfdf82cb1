"""From an empty installation to an estimate, through the pages alone."""

from playwright.sync_api import expect

from surveys.services.accounts.users import first_account_path
from tests.browser.steps import press, serious_violations, sign_in
from tests.builders import JEWETT_SHEET
from tests.conftest import PASSWORD


def fill(page, **by_name):
    for name, text in by_name.items():
        page.locator(f"[name='{name.replace('__', '-')}']").fill(str(text))


def set_up(page, design, species, size, gear):
    page.get_by_role("radio", name=design).check()
    fill(page, species__0__species=species, species__0__smallest=size, species__0__largest=size + 1)
    for row, (name, unit) in enumerate(gear):
        fill(page, **{f"gear-{row}-name": name, f"gear-{row}-effort_unit": unit})
    page.locator("[name=convention]").select_option("manual")
    press(page, "Create survey")


def type_lift(page, effort, counts):
    """By keyboard alone. The page opens on the gear, with the day's next one chosen."""
    expect(page.get_by_label("Gear", exact=True)).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.type(f"{effort}\n")
    for count in counts:
        page.keyboard.type(str(count))
        page.keyboard.press("ArrowRight")
    with page.expect_navigation():
        page.keyboard.press("Control+Enter")


def test_jewett_lake_typed_into_the_pages_gives_example_8_1(page):
    page.goto(first_account_path())
    fill(page, username="first", password1=PASSWORD, password2=PASSWORD)
    press(page, "Create account")
    press(page, "New survey")
    page.get_by_label("Name of the water").fill("Jewett Lake")
    set_up(page, "Combination", "bluegill", 6, [("RTN", "nets"), ("STN", "nets"), ("ES", "hours")])
    for date, period, mark, lifts in JEWETT_SHEET:
        press(page, "Add a day")
        page.get_by_label("Date").fill(date)
        page.get_by_label(period.capitalize(), exact=True).check()
        if not mark:
            page.get_by_label("Mark being given").select_option(label="No mark")
        press(page, "Save and enter catches")
        for _, effort, caught in lifts:
            one_died = [1] if caught[""] == 55 else []
            counts = [caught.get(marks, "") for marks in ("", "t", "b", "b+t")]
            type_lift(page, effort, counts[:1] + one_died if one_died else counts)
        press(page, "Entry")
    press(page, "Record a loss")
    page.get_by_label("Date").fill("1998-09-23")
    page.get_by_label("Species and size").select_option(label="Bluegill, 6 in")
    press(page, "Save loss")

    press(page, "Sheet")
    expect(page.locator(".sheet .total td:first-of-type")).to_have_text(
        ["0", "106", "162", "196", "246"]
    )
    expect(page.get_by_role("row", name="Minimum population")).to_contain_text("277")
    expect(page.locator(".verdict")).to_contain_text("Keep fishing")
    assert serious_violations(page) == []
    press(page, "Report")
    expect(page.locator("main")).to_contain_text("1,793 (990 to 3,585)")
    expect(page.locator("main")).to_contain_text("1,611 (1,318 to 2,070)")
    expect(page.locator("main")).to_contain_text("(196 + 1)(90 + 1) / (9 + 1)")
    assert serious_violations(page) == []


def test_three_passes_typed_into_the_pages_give_example_7_4(page, crew):
    sign_in(page, crew)
    press(page, "New survey")
    page.get_by_label("Stream", exact=True).check()
    fill(page, site="Example Creek", section="Upper")
    assert serious_violations(page) == []
    set_up(page, "Removal", "Brook trout", 4, [("Backpack", "minutes")])
    press(page, "Add a day")
    press(page, "Save and enter catches")
    assert serious_violations(page) == []
    for catch in (300, 130, 69):
        type_lift(page, 20, [catch])
    press(page, "Report")
    expect(page.locator("main")).to_contain_text("546 (523 to 569)")


def test_a_bad_count_takes_the_focus_and_can_be_mended(page, crew, jewett):
    sign_in(page, crew)
    page.goto(jewett.get_absolute_url())
    press(page, "STN, 2 nets")
    box = page.get_by_label("Bluegill 6 in, unmarked", exact=True)
    box.fill("-3")
    press(page, "Save, see sheet")
    expect(box).to_be_focused()
    expect(box).to_have_accessible_description(
        "✕ Bluegill 6 in, unmarked: A count cannot be negative."
    )
    box.fill("3")
    press(page, "Save, see sheet")
    expect(page.get_by_role("row", name="Minimum population")).to_contain_text("267")
