import csv
import hashlib
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from surveys.services.report import drafts
from surveys.services.setup.species import update_species
from surveys.services.workflow.status import reopen
from tests.api.conftest import error_of
from tests.builders import add_day, enter, new_survey
from tests.services.workflow.steps import retype, sign_off

# Schneider 1998, Example 8.1: (196 + 1)(90 + 1) / (9 + 1).
RICKER = pytest.approx(1792.7)


def small_survey(user, name, date="2020-05-01", **settings):
    survey = new_survey(user, name=name, **({"site": "Pond"} | settings))
    enter(add_day(survey, date), {"": 10})
    return survey


def every_page(api, url, link="next"):
    pages = []
    while url:
        pages.append(api.get(url).json())
        url = pages[-1][link]
    return pages


def read_csv(response):
    return list(csv.DictReader(io.StringIO(b"".join(response.streaming_content).decode())))


def test_the_sheet_and_the_progress_have_the_manuals_counts(api, at):
    [sheet] = api.get(f"{at}sheet/?species=bluegill").json()["species"]
    ledger = sheet["groups"][0]["ledger"]
    assert [day["unmarked"] for day in ledger] == [107, 57, 34, 50, 31]
    assert ledger[-1]["by_marks"] == {"t": 3, "b": 2, "b+t": 1}
    [group] = api.get(f"{at}progress/?precision=0.1").json()["species"][0]["groups"]
    assert (group["met"], group["forecast"]["target"]["likely"]) == (True, 0)
    assert group["forecast"]["precision"]["likely"] != 0


@pytest.mark.parametrize("part", ["report/", "sheet/", "progress/"])
def test_an_etag_holds_until_the_survey_or_the_software_changes(api, jewett, at, part, monkeypatch):
    held = {"If-None-Match": api.get(at + part)["ETag"]}
    assert api.get(at + part, headers=held).status_code == 304
    with monkeypatch.context() as later:
        later.setattr("surveys.__version__", "99")
        assert api.get(at + part, headers=held).status_code == 200
    retype(jewett, {"": 17})
    assert api.get(at + part, headers=held).status_code == 200


def test_a_snapshot_keeps_its_figures_and_its_file_has_the_stated_hash(api, jewett, at, biologist):
    sign_off(jewett, biologist, "Fine")
    reopen(user=biologist, survey=jewett, comment="Recount")
    retype(jewett, {"": 60})
    [listed] = api.get(f"{at}snapshots/").json()["results"]
    snapshot = api.get(f"{at}snapshots/{listed['revision']}/").json()
    assert (snapshot["comment"], snapshot["report"]["species"][0]["total"]["estimate"]) == (
        "Fine",
        RICKER,
    )
    assert hashlib.sha256(api.get(f"{at}snapshots/1/file/").content).hexdigest() == listed["sha256"]
    assert api.get(f"{at}snapshots/{10**30}/").status_code == 404


def test_rows_deleted_between_pages_shift_no_page(api, at):
    ids = [row["id"] for row in api.get(f"{at}catches/").json()["results"]]
    first = api.get(f"{at}catches/?page_size=10").json()
    assert api.delete(f"{at}catches/{ids[0]}/").status_code == 204
    pages = [first, *every_page(api, first["next"])]
    assert [row["id"] for page in pages for row in page["results"]] == ids
    back = every_page(api, pages[-1]["previous"], "previous")[::-1]
    assert [row["id"] for page in [*back, pages[-1]] for row in page["results"]] == ids[1:]


def test_lakes_and_sections_are_paged_together(api):
    places = [{"site": name, "section": section} for name in "ABC" for section in (None, "Top")]
    ids = api.post("places/bulk/", places[:5]).json()["ids"]
    pages = every_page(api, "places/?page_size=2")
    assert sorted(row["id"] for page in pages for row in page["results"]) == sorted(ids)


def test_estimates_tell_strata_from_totals_and_follow_a_correction(api, jewett):
    rows = api.get("estimates/").json()["results"]
    assert [(r["row"], r["sizes"], r["year"], r["revision"], r["estimate"]) for r in rows] == [
        ("stratum", [6], 1998, None, RICKER),
        ("total", [], 1998, None, RICKER),
    ]
    retype(jewett, {"": 26})
    [total] = api.get("estimates/?row=total").json()["results"]
    assert total["estimate"] == pytest.approx(197 * 101 / 10)


def test_a_total_carries_the_warnings_of_its_strata(api, biologist):
    survey = new_survey(biologist, design="multiple_census")
    enter(add_day(survey, "2020-05-01", ""), {"": 50})
    enter(add_day(survey, "2020-05-02", ""), {"": 40, "t": 1})
    stratum, total = api.get("estimates/").json()["results"]
    assert "few_recaptures" in stratum["flags"]
    assert total["flags"].count("few_recaptures") == 1
    [species] = api.get(f"surveys/{survey.uuid}/report/").json()["species"]
    [flag] = [flag for flag in species["total"]["flags"] if flag["code"] == "few_recaptures"]
    assert flag["message"].startswith("6 in: ")


def test_each_filter_of_the_estimates_narrows_them(api, jewett, biologist):
    sign_off(jewett, biologist)
    since = timezone.now().isoformat().replace("+", "%2B")
    small_survey(biologist, "Later", site="Creek", section="Top")
    for query, names in {
        "": ["Fall estimate", "Later"],
        "place=creek": ["Later"],
        f"place={jewett.lake.uuid}": ["Fall estimate"],
        "year=1998": ["Fall estimate"],
        "status=open": ["Later"],
        f"updated_since={since}": ["Later"],
        "updated_since=2000-01-01&species=Bluegill": ["Fall estimate", "Later"],
        "species=Walleye": [],
    }.items():
        rows = api.get(f"estimates/?row=total&{query}").json()["results"]
        assert [row["survey"] for row in rows] == names, query


@pytest.mark.parametrize(
    "query",
    [
        *("yaer=1998", "year=", "year=98", "year=1998&year=1999", "status=done", "row=all"),
        *("species=Blugill", "place=%00", "updated_since=May", "updated_since=0001-01-01"),
        *("format=xml", "cursor=7", "page_size=0", "page_size=1001"),
    ],
)
def test_a_bad_filter_is_never_ignored(api, query):
    assert error_of(api.get(f"estimates/?{query}")) == (400, "invalid", query.split("=")[0])


def test_only_the_pages_drafts_are_worked_out(api, jewett, biologist, monkeypatch):
    sign_off(jewett, biologist)
    reopen(user=biologist, survey=jewett, comment="Recount")
    retype(jewett, {"": 26})
    sign_off(jewett, biologist)
    for name in "ABC":
        small_survey(biologist, name)
    loaded, build = [], drafts.estimate_survey
    monkeypatch.setattr(drafts, "estimate_survey", lambda d: loaded.append(d.name) or build(d))
    rows = api.get("estimates/?page_size=2&row=total").json()["results"]
    assert (loaded, [row["revision"] for row in rows]) == (["A"], [2, None])
    assert rows[0]["estimate"] == pytest.approx(197 * 101 / 10)


def test_a_renamed_species_still_finds_its_approved_estimates(api, jewett, biologist):
    sign_off(jewett, biologist)
    update_species(user=biologist, species=jewett.strata.get().species, name="Bream")
    [total] = api.get("estimates/?species=Bream&row=total").json()["results"]
    assert (total["species"], total["estimate"]) == ("Bluegill", RICKER)


def test_csv_comes_whole_unless_paged_and_holds_no_formula(api, jewett, biologist, monkeypatch):
    monkeypatch.setattr("surveys.api.estimates._SURVEYS_AT_A_TIME", 1)
    small_survey(biologist, "=1+1")
    rows = read_csv(api.get("estimates/?row=total", headers={"Accept": "text/csv"}))
    assert [row["survey"] for row in rows] == ["Fall estimate", "'=1+1"]
    assert (float(rows[0]["estimate"]), rows[1]["estimate"]) == (RICKER, "")
    paged = api.get("estimates/?format=csv&row=total&page_size=1")
    assert read_csv(paged) == rows[:1]
    assert read_csv(api.get(paged["Link"][1:].split(">")[0])) == rows[1:]


@pytest.mark.parametrize("path", ["surveys/", "places/", "estimates/?status=approved"])
def test_a_lists_queries_do_not_grow_with_it(api, biologist, path):
    counts = []
    for name in "AB":
        sign_off(small_survey(biologist, name, site=name), biologist)
        api.get(path)
        with CaptureQueriesContext(connection) as queries:
            api.get(path)
        counts.append(len(queries))
    assert counts[0] == counts[1]
