"""MARK and Darwin Core files. Jewett Lake's figures are Schneider 1998, Example 8.1."""

import json
import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pytest
from dwca.read import DwCAReader
from hypothesis import given, settings
from hypothesis import strategies as st

from surveys.exchange.exports.capture_histories import build_histories
from surveys.exchange.exports.darwin_core_xml import DWC
from surveys.exchange.exports.page_tables import progress_table, sheet_table
from surveys.exchange.exports.stored_rows import CannotExport
from surveys.models import Catch, Lake
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.survey_data.choices import Choices
from surveys.services.survey_data.types import MarkPlan
from tests.builders import survey_data
from tests.exchange.exports.files import exported, records, store
from tests.exchange.exports.test_round_trip import varied_survey
from tests.services.analysis.test_any_survey import random_survey

pytestmark = pytest.mark.django_db


def statements(content):
    return re.sub(r"/\*.*?\*/", "", content.decode("ascii")).strip().split("\r\n")


def test_jewett_lakes_histories_are_of_its_two_periods(jewett):
    content, notes = exported("mark")
    # M = 196, C = 90 and R = 9; one fish died unmarked, and one marked fish was lost.
    assert statements(content) == ["10 187;", "10 -2;", "11 9;", "01 81;"]
    assert "marking period" in notes[0]


def test_a_removal_has_first_captures_and_no_losses():
    passes = [(n, [(5, "", "", "dead", count)]) for n, count in enumerate((300, 130, 69), 1)]
    store(survey_data("removal", *passes, site="Creek */ 111 5; /*"))
    assert statements(exported("mark")[0]) == ["100 300;", "010 130;", "001 69;"]


@pytest.mark.parametrize("tagged", [0, 0.5, 1])
@pytest.mark.parametrize("design", ["multiple_census", "jolly_seber"])
def test_tags_and_a_mark_for_each_day_give_back_the_true_histories(design, tagged):
    draw, codes = random.Random(1), "abcd"
    data = survey_data(design, *[("", [(5, "", "", "released", 1)])] * 4)
    blank, fish, truth = list(data.fish), [], Counter()
    for number in range(300):
        tag, seen, ended = str(number) if draw.random() < tagged else "", [], False
        for day, row in enumerate(blank):
            row = row._replace(tag=tag, marks="" if tag else "+".join(codes[i] for i in seen))
            if seen and draw.random() < 0.05:
                fish.append(row._replace(lift=None, fate="lost"))
                ended = True
            elif draw.random() < 0.4:
                seen.append(day)
                ended = draw.random() < 0.1
                new = "" if tag or ended else codes[day]
                fish.append(row._replace(mark_given=new, fate="dead" if ended else "released"))
            if ended:
                break
        if seen:
            truth[frozenset(seen), ended] += 1
    if design == "jolly_seber":
        pairs = zip(data.lifts, codes, strict=True)
        lifts = {lift: replace(lift, day=replace(lift.day, mark=code)) for lift, code in pairs}
        fish = [row._replace(lift=lifts.get(row.lift)) for row in fish]
        data = replace(data, lifts=list(lifts.values()))
    data = replace(data, fish=fish, marks=[MarkPlan(code) for code in codes])
    assert build_histories(data).counts == {"Trout": truth}


@pytest.mark.parametrize(
    ("days", "why"),
    [
        ([("", "t", 9), ("", "t", 9), ("t", "", 2)], "any of several earlier occasions"),
        ([("", "t", 1), ("t", "", 2)], "than were at large"),
        ([("", "", 9), ("", "", 9)], "No fish was tagged, marked or removed"),
        ([("", "t", 9)], "at least two days"),
    ],
)
def test_marks_that_cannot_give_histories_are_refused(days, why):
    rows = [("", [(5, marks, new, "released", count)]) for marks, new, count in days]
    with pytest.raises(CannotExport, match=why):
        build_histories(survey_data("multiple_census", *rows))


def read_archive(tmp_path, **facts):
    path = tmp_path / "archive.zip"
    path.write_bytes(exported("dwca", **facts)[0])
    with DwCAReader(str(path)) as archive:
        assert archive.descriptor.core.type == f"{DWC}Event"
        rows = [row for event in archive for row in (event, *event.extensions)]
        found = {}
        for row in rows:
            values = {term.removeprefix(DWC): value for term, value in row.data.items()}
            found.setdefault(row.rowtype.rsplit("/")[-1], []).append(values)
        return found, archive.metadata


def test_a_darwin_core_reader_finds_the_lifts_fish_and_estimates(jewett, tmp_path):
    Lake.objects.update(latitude=44.4, longitude=-83.97)
    Catch.objects.filter(count=55 - 1).update(length=6.5, notes='A "fat" one,\nsort of')
    found, eml = read_archive(tmp_path, publisher="Fish & Game", licence="CC0")
    survey, *within = found["Event"]
    assert (survey["eventDate"], survey["decimalLongitude"]) == ("1998-09-21/1998-10-07", "-83.97")
    assert Counter(event["eventType"] for event in within) == {"sample": 15, "observation": 1}
    assert {event["parentEventID"] for event in within} == {f"urn:uuid:{jewett.uuid}"}
    assert {row["scientificName"] for row in found["Occurrence"]} == {"Lepomis macrochirus"}
    # 279 unmarked and 20 recaptured on the sheet, and the loss.
    assert sum(int(row["individualCount"]) for row in found["Occurrence"]) == 279 + 20 + 1
    figures = {
        row["measurementType"]: row["measurementValue"] for row in found["MeasurementOrFact"]
    }
    assert float(figures["population estimate: Bluegill, 6 in"]) == pytest.approx(197 * 91 / 10)
    [length] = [r for r in found["ExtendedMeasurementOrFact"] if r["measurementType"] == "length"]
    [fish] = [row for row in found["Occurrence"] if row["occurrenceID"] == length["occurrenceID"]]
    assert fish["occurrenceRemarks"] == 'A "fat" one, sort of'
    assert eml.findtext("dataset/creator/organizationName") == "Fish & Game"
    assert "publicdomain/zero" in eml.find("dataset/intellectualRights/para/ulink").get("url")


def test_an_archives_ids_are_distinct_and_the_same_each_time(jewett, tmp_path):
    found, _ = read_archive(tmp_path)
    for kind, rows in found.items():
        term = {"Event": "eventID", "Occurrence": "occurrenceID"}.get(kind, "measurementID")
        assert len({row[term] for row in rows}) == len(rows)
    assert read_archive(tmp_path)[0] == found


@pytest.mark.parametrize("seed", range(6))
def test_any_survey_has_an_archive_and_an_afs_file(seed, tmp_path):
    data = varied_survey(random.Random(seed), 0)
    store(replace(data, choices=Choices()))
    occurrences = read_archive(tmp_path)[0].get("Occurrence", [])
    assert sum(int(row["individualCount"]) for row in occurrences) == sum(
        f.number for f in data.fish
    )
    assert len(records(exported("afs")[0])) == sum(f.number for f in data.fish if f.lift)


@given(st.randoms(use_true_random=True).map(random_survey))
@settings(max_examples=200, deadline=None)
def test_any_survey_has_its_tables_and_has_histories_or_a_refusal(data):
    report = estimate_survey(data)
    rows = sheet_table(report).records()
    totals = [row for row in rows if row["row"] == "total"]
    lifts = [row for row in rows if row["left_out"] == "FALSE"]
    for count in ("unmarked", "recaptured"):
        assert sum(row[count] for row in lifts) == sum(row[count] for row in totals)
    json.dumps(progress_table(report, 0.25).records(), allow_nan=False)
    with suppress(CannotExport):
        histories = build_histories(replace(data, fish=[row for row in data.fish if row.number]))
        assert all(seen for counts in histories.counts.values() for seen, _ in counts)


def test_every_format_says_that_simulated_fish_are_simulated(tmp_path):
    passes = [(n, [(5, "", "", "released", 9 - n)]) for n in (1, 2)]
    store(survey_data("removal", *passes, simulated=True))
    found, eml = read_archive(tmp_path)
    assert "simulated" in eml.findtext("dataset/title")
    assert all("Simulated" in row["occurrenceRemarks"] for row in found["Occurrence"])
    assert b"Simulated data" in exported("mark")[0]
    assert records(exported("afs")[0])[0]["waterbody_name"] == "Pond (simulated)"
    assert {row["simulated"] for row in records(exported("catch")[0])} == {"TRUE"}
