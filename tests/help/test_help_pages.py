"""The manual on the site. No test here may use the database, since the pages must not need it."""

import re

import pytest

from surveys.help.manual import build_url, list_files
from surveys.help.offline import describe_offline_help
from surveys.help.screens import HELP_FOR_ROUTE
from tests.operations.site import every_route

# These act and redirect, or answer with data, as does every address without a last slash.
NOT_SCREENS = """step take-on members publish withdraw-choice remove-calculation bring-back
    import-discard saved-mapping sign-out revoke-token password-link sync sync-board sync-sites
    discussion report-ranks export-survey export-all help help-page api/v1/ ^api/"""


@pytest.fixture
def manual_by_reader(settings, tmp_path):
    settings.MANUAL_FOLDER = folder = tmp_path / "docs"
    files = {
        "index.md": "# Manual\n[Start](tutorial.md) [Crews](crews/index.md)",
        "tutorial.md": "# Tutorial\n[Card](crews/card.md#tap--go) [Code](../surveys/apps.py)",
        "crews/index.md": "# Crews",
        "crews/card.md": "# Card\n## Tap & go\n## `Sync` now\n## Sync now\n[Home](../index.md)\n"
        "![A phone](../images/phone.png)\n\n| fish |\n|--:|\n| 7 |",
        "images/phone.png": "a picture",
        "images/desk.png": "another",
        "screenshots.py": "",
        "../outside.md": "# Outside",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_every_screen_has_its_help_page():
    routes = {route.name for route in every_route() if route.address[-1:] in ("/", "")}
    screens = {name for name in routes if not name.startswith("api:")} | {"api:docs"}
    assert screens - set(NOT_SCREENS.split()) == set(HELP_FOR_ROUTE)


def test_every_screens_page_and_anchor_exists(client):
    for target in set(HELP_FOR_ROUTE.values()):
        address, _, anchor = build_url(target).partition("#")
        response = client.get(address)
        assert response.status_code == 200, target
        assert not anchor or f'id="{anchor}"' in response.text, target


def test_every_file_is_served_and_links_only_to_what_is(client):
    addresses = {build_url(name) for name in list_files()}
    assert "/help/" in addresses
    for address in addresses:
        response = client.get(address)
        assert response.status_code == 200, address
        if address.endswith("/"):
            links = re.findall(r'(?:href|src)="(?!https?:|mailto:)([^"#]+)', response.text)
            assert {link for link in links if not re.match("/(?!help/)", link)} <= addresses
            assert not re.search(r'<[^>]* (src="http|style=")', response.text), address


def test_a_tree_of_folders_is_served_with_its_links(client, manual_by_reader):
    assert '<a href="/help/crews/">Crews</a>' in client.get("/help/").text
    tutorial = client.get("/help/tutorial/").text
    assert '<a href="/help/crews/card/#tap--go">Card</a> Code</p>' in tutorial
    card = client.get("/help/crews/card/").text
    assert re.findall('<h2 id="(.*?)"', card) == ["tap--go", "sync-now", "sync-now-1"]
    assert '<a href="/help/">Home</a>' in card
    assert '<img src="/help/images/phone.png" alt="A phone"' in card
    assert '<td class="align-right" data-heading="fish">7</td>' in card
    image = client.get("/help/images/phone.png")
    assert (image["Content-Type"], image.content) == ("image/png", b"a picture")
    for typed in ("/help/crews/card", "/help/crews/card.md"):
        assert client.get(typed)["Location"] == "/help/crews/card/"


@pytest.mark.parametrize("path", ["gone/", "gone.png", "images/", "screenshots.py", "../outside/"])
def test_nothing_else_is_served(client, manual_by_reader, path):
    assert client.get(f"/help/{path}").status_code == 404


def test_a_device_keeps_the_crews_pages_and_notices_new_text(manual_by_reader, monkeypatch):
    monkeypatch.setattr("surveys.help.offline.CREW_SCREENS", ())
    before = describe_offline_help()
    kept = {address for address in before["files"] if address.startswith("/help/")}
    assert kept == {"/help/", "/help/crews/", "/help/crews/card/", "/help/images/phone.png"}
    (manual_by_reader / "crews/index.md").write_text("# For crews")
    assert describe_offline_help()["digest"] != before["digest"]
