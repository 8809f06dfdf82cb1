"""The main offline path in the engine of every iPhone, with the server really stopped."""

import pytest

from surveys.models import Survey
from tests.browser.field import brook, stoppable_server, stored
from tests.browser.webkit import ENTER, eventually, is_installed, open_webkit
from tests.conftest import PASSWORD

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not is_installed(), reason="Needs webkit2gtk-driver and xvfb"),
]


def test_field_day_in_webkit(transactional_db, crew, tmp_path):
    survey, server = brook(crew), stoppable_server(tmp_path, crew)
    with server, open_webkit(tmp_path) as phone:
        phone.visit(f"{server.url}/sign-in/?next={survey.get_absolute_url()}")
        phone.type("username", crew.username)
        phone.type("password", PASSWORD + ENTER)
        phone.press("Field entry")
        phone.shows("All sent")

        def is_stored():
            assert phone.run("return Boolean(navigator.serviceWorker.controller)")

        eventually(is_stored)
        server.kill()
        phone.press("Add a day", "Save", "Start", "100 mm", "100 mm", "125 mm")
        phone.shows("3 fish")
        phone.press("Days")
        phone.shows("Safari deletes unsent fish if this page goes unused for seven days")
        phone.press("New site")
        phone.type("own", "Site 2")
        phone.type("width", "2,5")
        phone.press("Start")
        phone.shows("0 fish")
        phone.press("Measure")
        phone.type("length", "131,5" + ENTER)
        phone.press("Grid")
        phone.type("Brook trout 75 mm, fish", "12")
        phone.shows("13 fish")
        phone.ask("POST", "/refresh")
        phone.shows("13 fish")
        phone.shows("10 unsent")
        assert stored(survey) == {}
        with server:
            phone.ask("POST", "/refresh")
            phone.shows("All sent")
    second = Survey.objects.get(section__name="Site 2", section__width=2.5)
    assert stored(survey) == {100: 2, 125: 1}
    assert stored(second, "stratum__size", "length") == {(125, 131.5): 1, (75, None): 12}
