"""One of everything that a route can name, and every route that the URL resolver knows."""

import csv
import datetime as dt
import io
from types import SimpleNamespace

from django.urls import URLResolver, get_resolver, reverse

from surveys.exchange.importing import saved_mappings, uploads
from surveys.help.manual import list_files
from surveys.help.screens import page_of_screen
from surveys.models import Change, Design, User
from surveys.services.accounts import tokens, users
from surveys.services.across_surveys.stream_sections import save_habitat
from surveys.services.calculator.saved import save_calculation
from surveys.services.entry import days_and_lifts
from surveys.services.setup.save_choices import save_choice
from surveys.services.setup.species import add_species
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.setup.survey import GearPlan, create_survey
from surveys.services.survey_data.choices import LeftOutChoice
from surveys.services.survey_data.types import MarkPlan
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from surveys.services.workflow.status import reopen
from surveys.views.field import _Release
from tests.builders import new_survey
from tests.operations.faults import create
from tests.services.workflow.steps import sign_off

PETERSEN = {"marked": 100, "caught": 80, "recaptured": 20}


def every_route(patterns=None, prefix="", namespace=""):
    """Each as its name, or its address if it has none, with its parameters and its view."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        address = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            inner = f"{each.namespace}:" if each.namespace else namespace
            yield from every_route(each.url_patterns, address, inner)
        else:
            name = namespace + each.name if each.name else address
            yield SimpleNamespace(name=name, address=address, view=each.callback)


def build_survey(crew, biologist, text):
    """Approved once, and reopened. `text` fills each free-text field."""
    species = add_species(
        user=crew, name=text("species"), scientific_name=text("latin"), code=text("code")[-20:]
    )
    mark, gear = text("m"), text("gear")
    survey = create_survey(
        user=crew,
        members=[biologist],
        site=text("site"),
        section=text("section"),
        measures={"length": 100, "width": 10, "habitat": text("habitat")},
        name=text("survey"),
        notes=text("survey notes"),
        design=Design.MULTIPLE_CENSUS,
        species=[SpeciesPlan(species, [6])],
        marks=[MarkPlan(mark, text("clip"), "")],
        gear=[GearPlan(gear, text("u"))],
    )
    fish, sent = {"species": species.name, "size": 6}, []
    for number in range(3):
        day = create("day", date=f"2021-05-0{number + 3}", mark=mark, notes=text("day notes"))
        about = {name: text(f"lift {name}") for name in ("place", "settings", "notes")}
        lift = create("lift", day=day["row"], gear=gear, effort=2, **about)
        kept = fish | {"lift": lift["row"], "mark_given": "" if number else mark}
        measured = {"length": 6.5, "weight": 80, "tag": text("tag"), "notes": text("fish notes")}
        measured["sample"] = f"S{number}"
        sent += [day, lift, create("catch", count=30, **kept), create("catch", **kept, **measured)]
        if number == 2:
            sent.append(create("catch", count=5, marks=mark, lift=lift["row"], **fish))
    spare = create("lift", day=day["row"], gear=gear, effort=1)
    results = receive(user=crew, survey=survey, operations=[*sent, spare])
    assert {(each["outcome"], each["message"]) for each in results} == {("applied", "")}
    stratum, date = survey.strata.get(), dt.date(2021, 5, 4)
    loss = days_and_lifts.save_loss(
        user=crew, stratum=stratum, date=date, marks=mark, notes=text("loss")
    )
    left_out = LeftOutChoice(target=spare["row"], label=gear, note=text("reason"))
    choice = save_choice(user=biologist, survey=survey, decision=left_out)
    calculation = save_calculation(
        user=crew, survey=survey, title=text("title"), method="petersen", inputs=PETERSEN
    )
    change = survey.changes.first()
    sign_off(survey, biologist, text("approval"))
    reopen(user=biologist, survey=survey, comment=text("reopening"))
    stream = survey.section.stream
    habitat = save_habitat(user=biologist, stream=stream, name=text("habitat"), extent=2, unit="mi")
    day = survey.days.last()
    lift = day.lifts.first()
    rows = {"day": day, "lift": lift, "catch": lift.catches.earliest("pk"), "loss": loss}
    rows |= {"choice": choice, "calculation": calculation, "change": change, "habitat": habitat}
    return SimpleNamespace(survey=survey, stream=stream, species=species, **rows)


def build_site(crew, biologist, text=str):
    """A survey, and what the crew owns besides."""
    site = build_survey(crew, biologist, text)
    site.crew, site.person = crew, User.objects.create_user("newcomer", name=text("person"))
    tokens.make_token(user=crew, name=text("token"))
    site.token = crew.tokens.first()

    def upload(lake, count):
        table = [["site", "date", "species", "count", text("heading")]]
        table.append([lake, "2021-05-03", "Bluegill", count, text("cell")])
        csv.writer(file := io.StringIO()).writerows(table)
        kept = uploads.keep_upload(user=crew, files=[(text("file"), [file.getvalue().encode()])])
        uploads.update_preview(kept, lambda *_: None)
        return kept

    site.record = uploads.import_upload(upload(text("imported lake"), 3), lambda *_: None)
    site.upload, site.bad_upload = upload(text("next lake"), 4), upload("Pond", text("count"))
    name = " ".join(text("mapping").replace("/", "").replace("\\", "").split())
    site.mapping = saved_mappings.save_mapping(user=crew, name=name, mapping={"site": "site"})
    undo(user=crew, change=new_survey(crew, name=text("removed")).changes.get())
    site.removal = Change.objects.exclude(removed_survey=None).first()
    site.password_link = users.password_link_path(user=None, account=site.person)
    return site


def ids_in_survey(site, route):
    """The parameters that name a row of the survey, or of its stream."""
    rows = ("day", "lift", "loss", "choice", "calculation", "habitat")
    ids = {f"{name}_id": getattr(site, name).uuid for name in rows}
    if route.name == "change":
        ids["number"] = site.change.pk
    if (kind := route.name.removeprefix("api:").removesuffix("-detail")) in (
        "day",
        "lift",
        "catch",
    ):
        ids["id"] = getattr(site, kind).uuid
    return {name: value for name, value in ids.items() if f":{name}>" in route.address}


def path_of(site, route, **other):
    fixed = {"api/v1/": "/api/v1/", "^api/": "/api/nothing/", "set-password": site.password_link}
    if route.name in fixed:
        return fixed[route.name]
    if route.name == "field-file":
        return f"{_Release().folder}icon.svg"
    places = {"api:place-detail": site.survey.section, "api:species-detail": site.species}
    numbers = {"bring-back": site.removal.pk, "saved-mapping": site.mapping.pk}
    values = {
        "survey_id": site.survey.uuid,
        "id": places.get(route.name, site.survey).uuid,
        "stream_id": site.stream.uuid,
        "water_id": site.stream.uuid,
        "table": "estimates",
        "species_id": site.species.uuid,
        "person_id": site.person.uuid,
        "token_id": site.token.uuid,
        "import_id": site.record.uuid,
        "upload_id": (site.bad_upload if route.name == "import-faults" else site.upload).uuid,
        "number": numbers.get(route.name, 1),
        "revision": 1,
        "extension": "csv",
        "format": "catch",
        "key": "estimates",
        "name": "petersen",
        "token": "used-up",
        "topic": page_of_screen("field").removesuffix(".md"),
        "file": next(name for name in list_files() if name.endswith(".png")),
    }
    values |= ids_in_survey(site, route) | other
    wanted = {name: value for name, value in values.items() if f":{name}>" in route.address}
    return reverse(route.name, kwargs=wanted)


def awkward(name):
    """A formula, a tag, both quotes, a path, the end of a comment, two scripts and a new line."""
    return f"=<x-y>\" x-z' x-z ../\\*/Щ魚\n{name}"


def build_awkward_site(crew, biologist):
    for user in (crew, biologist):
        user.name = awkward(user.username)
        user.save()
    return build_site(crew, biologist, awkward)
