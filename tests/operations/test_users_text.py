"""Whatever people type stays text: in pages, plots, PDFs, spreadsheets and file names."""

import csv
import html
import io
import json
import re
import zipfile
from dataclasses import replace
from email.message import Message
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest

from surveys.models import Catch, Species
from surveys.services.report import current_document
from surveys.services.report.charts.svg import as_figure
from surveys.services.setup.species import add_species, update_species
from surveys.services.sync.receive import receive
from tests.builders import new_survey
from tests.exchange.reports.reading import pdf_text, sheets, workbook_xml
from tests.operations.faults import haul
from tests.operations.site import awkward, build_awkward_site, every_route, path_of
from tests.services.workflow.steps import sign_off

VARIANTS = {"extension": ("csv", "json", "xlsx", "pdf"), "format": ("catch", "dwca", "mark", "afs")}
ON_PAGES = (
    "site, section, survey, survey notes, species, latin, m, clip, gear, u, habitat, day notes, "
    "lift place, lift settings, lift notes, loss, reason, title, approval, reopening, person, "
    "token, heading, cell, count, imported lake, next lake, removed, crew, biologist"
)


def words(text):
    return " ".join(text.split())


@pytest.fixture
def site(crew, biologist):
    return build_awkward_site(crew, biologist)


def fetch_all(client, site, *, files):
    """Every page, or every file in every format, that the user can get."""
    paths = []
    for route in every_route():
        options = [
            {name: value}
            for name, values in VARIANTS.items()
            if f":{name}>" in route.address
            for value in values
        ]
        is_file = bool(options) or "." in route.address[-5:] or route.name == "saved-mapping"
        if is_file == files and not route.name.startswith(("api:", "sync", "help")):
            paths += [path_of(site, route, **option) for option in options or [{}]]
    survey = site.survey.get_absolute_url()
    if files:
        facts = {"state": awkward("state"), f"method-{site.lift.gear}": "boat_electrofishing"}
        paths.append(f"{survey}data/afs/?{urlencode(facts)}")
        paths.append(f"{survey}data/dwca/?{urlencode({'publisher': awkward('publisher')})}")
        paths.append("/api/v1/estimates/?format=csv")
    else:
        paths += [f"{survey}history/{change.pk}/" for change in site.survey.changes.all()]
        paths += [site.bad_upload.get_absolute_url(), f"/?{urlencode({'q': awkward('q')})}"]
    responses = {path: client.get(path) for path in paths}
    return {path: response for path, response in responses.items() if response.status_code == 200}


def test_pages_and_their_plots_show_markup_as_text(client, site, biologist, administrator):
    client.force_login(administrator)
    pages = fetch_all(client, site, files=False)
    client.force_login(site.crew)
    pages = [*pages.items(), *fetch_all(client, site, files=False).items()]
    sign_off(site.survey, biologist)
    for path in ("report/", "setup/"):
        pages.append((path, client.get(site.survey.get_absolute_url() + path)))
    texts = [(path, page.getvalue().decode()) for path, page in pages]

    escaped_twice = "&amp;lt;x-y"
    for raw in ("<x-y", '" x-z', "' x-z", escaped_twice):
        assert {path for path, text in texts if raw in text} == set()
    shown = words(html.unescape(" ".join(text.replace("<br>", " ") for _, text in texts)))
    assert [name for name in ON_PAGES.split(", ") if words(awkward(name)) not in shown] == []
    plots = [plot for _, text in texts for plot in re.findall(r"<svg.*?</svg>", text, re.DOTALL)]
    assert [ElementTree.fromstring(plot) for plot in plots]


def test_a_plots_labels_stay_text(site):
    document = current_document(site.survey, site.crew)
    parts = (part for section in document.sections for part in section.walk())
    plots = (block.plot for part in parts for block in part.blocks if hasattr(block, "plot"))
    plot = next(each for each in plots if hasattr(each, "x_label"))
    labels = {name: awkward(name) for name in ("title", "x_label", "y_label", "caption")}
    figure = list(ElementTree.fromstring(as_figure(replace(plot, **labels))).iter())
    assert not any("x-y" in part.tag or "x-z" in part.attrib for part in figure)
    assert any("<x-y>" in (part.text or "") for part in figure if part.tag.endswith("}text"))


def assert_no_formula(content, delimiter=","):
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))
    assert [cell for row in rows for cell in row if cell.lstrip().startswith("=")] == []


def check_workbook(content):
    for part in workbook_xml(content, ".xml"):
        tags = {each.tag.rpartition("}")[2] for each in ElementTree.fromstring(part).iter()}
        assert tags.isdisjoint({"f", "x-y"})
    return str([cell for rows in sheets(content).values() for row in rows for cell in row])


def check_archive(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            assert re.fullmatch(r"\w+\.\w+", name)
            if name.endswith(".xml"):
                assert ElementTree.fromstring(archive.read(name)).find(".//x-y") is None
            else:
                first_line = archive.read(name).partition(b"\n")[0]
                assert_no_formula(archive.read(name), "\t" if b"\t" in first_line else ",")


def test_files_hold_markup_and_formulas_as_text_and_have_safe_names(client, site):
    client.force_login(site.crew)
    endings = set()
    for path, response in fetch_all(client, site, files=True).items():
        content, header = response.getvalue(), Message()
        header["Content-Disposition"] = response.get("Content-Disposition", "")
        name = header.get_filename() or f"inline.{'json' if 'json' in path else 'csv'}"
        assert re.fullmatch(r"\w[\w-]{0,150}\.[a-z]+", name, re.ASCII), path
        assert "html" not in response["Content-Type"], path
        assert response["X-Content-Type-Options"] == "nosniff"
        endings.add(ending := name.rpartition(".")[2])
        if ending == "csv":
            assert_no_formula(content)
        elif ending == "xlsx":
            assert "=<x-y>" in check_workbook(content) or path.startswith("/template"), path
        elif ending == "zip":
            check_archive(content)
        elif ending == "pdf":
            # The font has Cyrillic, and no Chinese.
            assert words(awkward("site")).partition("魚")[0] in pdf_text(content), path
        elif ending == "json":
            json.loads(content)
        else:
            outside_comments = re.sub(r"/\*.*?\*/", "", content.decode("ascii"), flags=re.DOTALL)
            assert re.fullmatch(r"[\d\s;.-]+", outside_comments), path
    assert endings == {"csv", "xlsx", "zip", "pdf", "json", "inp"}


@pytest.mark.parametrize("typed", ["Mud  minnow", "Mud\nminnow", "Mud\xa0minnow"])
def test_odd_spaces_in_a_species_name_never_split_its_fish_between_two_species(biologist, typed):
    added = add_species(user=biologist, name=typed)
    renamed = Species.objects.get(name="Bluegill")
    survey = new_survey(biologist)
    update_species(user=biologist, species=renamed, name=f"Lesser {typed}")
    batch = haul("2021-05-03", 4, species=[added.name, renamed.name])
    receive(user=biologist, survey=survey, operations=batch)
    assert set(Catch.objects.values_list("stratum__species", flat=True)) == {added.pk, renamed.pk}
