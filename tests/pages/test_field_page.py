"""The server's part of the field page."""

import json
import re
import shutil
from uuid import uuid4

from surveys.models import Catch, GearLift
from surveys.services.entry.fields import FIELDS
from surveys.services.sync.receive import receive


def folder_of(client):
    return re.search(r"/field/\w+/", client.get("/service-worker.js").text)[0]


def test_the_shell_is_the_same_for_everyone(client, crew):
    for_nobody = client.get("/field/").content
    client.force_login(crew)
    assert client.get("/field/").content == for_nobody == client.get(folder_of(client)).content


def test_a_changed_file_moves_the_release_and_closes_the_old_folder(client, settings, tmp_path):
    settings.STATICFILES_DIRS = [shutil.copytree(settings.STATICFILES_DIRS[0], tmp_path / "static")]
    old = folder_of(client)
    assert client.get(f"{old}js/field/main.js")["Content-Type"].startswith("text/javascript")
    (tmp_path / "static/js/field/tap.js").write_text("// changed")
    assert client.get(f"{old}js/field/main.js").status_code == 404
    assert client.get(f"{folder_of(client)}js/field/tap.js").text == "// changed"
    assert client.get(f"{folder_of(client)}js/page.js").status_code == 404


def test_a_new_field_reaches_the_device_in_a_new_release(client, monkeypatch):
    old = folder_of(client)
    monkeypatch.setitem(FIELDS["catch"], "stomach", FIELDS["catch"]["notes"])
    assert folder_of(client) != old
    rules = re.search(r'id="server-rules"[^>]*>(.*)</script>', client.get("/field/").text)[1]
    assert json.loads(rules)["field_defaults"]["catch"]["stomach"] == ""


def test_the_board_is_for_members_and_never_redirects(client, jewett, crew, outsider):
    path = f"/surveys/{jewett.uuid}/sync/board/"
    assert client.get(path).status_code == 401
    client.force_login(outsider)
    assert client.get(path).status_code == 403
    client.force_login(crew)
    assert client.get(path).json()["species"][0]["estimate"] == "1,793 (990 to 3,585)"


def create_and_edit(user, survey, values, edit):
    row = {"kind": "catch", "row": str(uuid4())}
    values |= {"lift": str(GearLift.objects.first().uuid), "species": "Bluegill"}
    operations = [
        {"id": str(uuid4()), **row, "action": "create", "values": values},
        {"id": str(uuid4()), **row, "action": "update", "base": values, "values": edit},
    ]
    return [
        result["outcome"] for result in receive(user=user, survey=survey, operations=operations)
    ]


def test_an_edit_of_a_refused_row_is_refused_and_no_conflict(jewett, crew):
    assert create_and_edit(crew, jewett, {"marks": "x"}, {"count": 2}) == ["refused"] * 2
    assert not jewett.receipts.exists()


def test_a_length_can_be_replaced_by_another_size_group(jewett, crew):
    outcomes = create_and_edit(
        crew, jewett, {"length": 6.5, "size": 6}, {"length": None, "size": 7}
    )
    assert outcomes == ["applied"] * 2
    assert Catch.objects.get(stratum__size=7).length is None
