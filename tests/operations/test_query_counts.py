"""No page and no list of the API asks the database more often because there is more data."""

import datetime as dt
from dataclasses import replace

from django.db import connection
from django.test.utils import CaptureQueriesContext

from surveys.exchange.importing import store_survey
from surveys.models import Survey, User
from surveys.services.accounts import tokens
from surveys.services.across_surveys.stream_sections import save_habitat
from surveys.services.calculator.saved import save_calculation
from surveys.services.entry import days_and_lifts
from surveys.services.setup.save_choices import save_choice
from surveys.services.setup.survey import set_published
from surveys.services.survey_data.choices import LeftOutChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from surveys.services.workflow.status import reopen, submit
from tests.builders import new_survey
from tests.operations.faults import create
from tests.operations.site import PETERSEN, build_site, every_route, path_of
from tests.services.workflow.steps import sign_off

# The API's schema is slow to make, and reads no data.
ROUTES = [route for route in every_route() if route.name != "api:schema"]
EXPORT_OF_ALL = "export/<slug:format>/"
SPECIES = ("Bluegill", "Walleye", "Yellow Perch")


def add_neighbours(site, biologist, name):
    """A draft, an approved and a submitted survey of the same section, and of a new one."""
    data = load_survey(site.survey)
    days = {day: replace(day, uuid=None) for day in data.days}
    lifts = {lift: replace(lift, uuid=None, day=days[lift.day]) for lift in data.lifts}
    fish = [row._replace(lift=lifts.get(row.lift)) for row in data.fish]
    data = replace(data, days=[*days.values()], lifts=[*lifts.values()], fish=fish, uuid=None)
    data = replace(data, choices=type(data.choices)())
    for section in (data.section, name):
        _, approved, submitted = (
            store_survey(
                replace(data, name=f"{name} {number}", section=section),
                user=site.crew,
                members=[biologist],
                summary="Copied",
                published=True,
            )
            for number in range(3)
        )
        sign_off(approved, biologist)
        submit(user=site.crew, survey=submitted)


def add_to_survey(site, biologist, number):
    """More of everything that a survey holds, also in the day and the lift that routes name."""
    survey, crew, mark = site.survey, site.crew, site.day.mark
    day = create("day", date=f"2021-05-1{number}", mark=mark)
    lifts = [create("lift", day=d, gear=f"Net {number}") for d in (day["row"], str(site.day.uuid))]
    sent = [day, *lifts]
    for lift in (*(each["row"] for each in lifts), str(site.lift.uuid)):
        for species in SPECIES[: number + 1]:
            fish = {"lift": lift, "species": species, "size": 7 + number}
            sent += [create("catch", count=9, mark_given=mark, **fish)]
    # Two people's numbers for one catch, which wait for a decision.
    clash = {"kind": "catch", "action": "update", "row": sent[-1]["row"], "base": {"count": 1}}
    sent.append(create("catch") | clash | {"values": {"count": 2}})
    if number == 0:
        sign_off(survey, biologist)
        reopen(user=biologist, survey=survey, comment="More")
    outcomes = [each["outcome"] for each in receive(user=crew, survey=survey, operations=sent)]
    assert outcomes == ["applied"] * (len(sent) - 1) + ["conflict"]
    date = dt.date(2021, 5, 20 + number)
    days_and_lifts.save_loss(user=crew, stratum=survey.strata.latest("pk"), date=date, marks=mark)
    left_out = LeftOutChoice(target=lifts[0]["row"], label="Net", note="Torn")
    save_choice(user=biologist, survey=survey, decision=left_out)
    save_calculation(
        user=crew, survey=survey, title=str(number), method="petersen", inputs=PETERSEN
    )
    survey.memberships.create(user=User.objects.create_user(f"netter {number}"))


def add_elsewhere(site, biologist, number):
    name = f"More {number}"
    add_neighbours(site, biologist, name)
    tokens.make_token(user=site.crew, name=name)
    save_habitat(user=biologist, stream=site.stream, name=name, extent=1, unit="mi")
    set_published(user=biologist, survey=new_survey(biologist, site=name), published=True)
    undo(user=site.crew, change=new_survey(site.crew, name=f"{name} removed").changes.get())


def count_queries(client, site):
    counts = {}
    for route in ROUTES:
        path = path_of(site, route)
        with CaptureQueriesContext(connection) as queries:
            response = client.get(path)
            response.getvalue()
        if response.status_code == 200:
            counts[route.address] = len(queries)
    return counts


def test_no_page_or_list_makes_more_queries_for_more_data(crew, biologist, client, settings):
    settings.MIDDLEWARE = [name for name in settings.MIDDLEWARE if "whitenoise" not in name]
    site = build_site(crew, biologist)
    # The owner of the site's uploads and tokens, who may now open every page.
    User.objects.filter(pk=crew.pk).update(role="administrator")
    client.force_login(crew)
    counts, surveys = [], []
    for numbers in ([0], [1, 2]):
        for number in numbers:
            add_elsewhere(site, biologist, number)
            add_to_survey(site, biologist, number)
        counts.append(count_queries(client, site))
        surveys.append(Survey.objects.count())
    small, larger = counts
    assert len(small) > 80
    assert larger.keys() == small.keys()
    # The one file that holds every survey is written a survey at a time, to keep memory flat.
    more = larger.pop(EXPORT_OF_ALL) - small.pop(EXPORT_OF_ALL)
    assert more <= 8 * (surveys[1] - surveys[0])
    assert {path: (n, larger[path]) for path, n in small.items() if larger[path] != n} == {}
