"""Who may use each route, as the manual says it. Nothing here is taken from the views."""

from dataclasses import dataclass, field
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile

from surveys.services.entry.ages import AgeLine, plan_ages
from surveys.services.sync.sites import SHARED_SETUP
from surveys.services.workflow.discussion import discussion_version
from tests.conftest import PASSWORD
from tests.operations.faults import haul
from tests.operations.site import PETERSEN

# The outsider is a biologist who is no member. The crew owns the token, upload, import and mapping.
ANYONE = ("stranger", "outsider", "crew", "biologist", "administrator")
SIGNED_IN = ANYONE[1:]
MEMBERS = ANYONE[2:]
REVIEWERS = ANYONE[3:]
ADMINISTRATOR = ANYONE[4:]
BIOLOGISTS = ("outsider", *REVIEWERS)
OWNER = ("crew",)
OWNER_OR_ADMINISTRATOR = ("crew", "administrator")


@dataclass
class Rights:
    read: tuple[str, ...]
    write: tuple[str, ...] = ()
    # By method, a body that changes something when someone with the right sends it.
    bodies: dict = field(default_factory=dict)
    # Publishing the survey lets anyone read it.
    publishable: bool = False
    # An approval stops those changes.
    locks: bool = False
    # What a GET by someone with the right answers, and what other signed-in people get.
    status: int = 200
    refusal: int | dict[str, int] | None = None


def survey_rights(site, readers):
    mark, species = site.day.mark, site.species.name
    day = {"date": "2021-05-09", "mark": mark, "temperature_unit": "F"}
    lift = {"uuid": uuid4(), "effort": 7, "notes": "Windy"}
    loss = {"uuid": site.loss.uuid, "date": "2021-05-05", "marks": mark, "count": 2}
    loss["stratum"] = site.loss.stratum_id
    settings = {"name": "Renamed", "design": "multiple_census", "convention": "manual"}
    settings |= {"length_unit": "in", "weight_unit": "g", "size_width": 1, "recapture_target": 4}
    settings |= {"species-0-species": species, "marks-0-code": mark}
    settings |= {"gear-0-name": site.lift.gear.name, "members": site.crew.pk}
    for rows in ("species", "marks", "gear"):
        settings |= {f"{rows}-TOTAL_FORMS": 1, f"{rows}-INITIAL_FORMS": 0}
    new_survey = {"water": "lake", "site": "Pond", "area_unit": "acre", "distance_unit": "ft"}
    new_site = {"format": 1, "id": uuid4(), "section": "Bend", "name": "New", "date": "2021-05-09"}
    new_site |= {"measures": {}, "setup": {n: getattr(site.survey, n) for n in SHARED_SETUP}}
    saving = {"save-survey": site.survey.uuid, "save-title": "Another", **PETERSEN}

    ages = plan_ages(site.survey, [AgeLine(1, "S0", 3.0)])

    def entry(body, who=MEMBERS, **more):
        return Rights(who, who, {"POST": body}, **{"locks": True} | more)

    read = "sheet field-sheet report report-file report-table data survey-template export-survey "
    read += "sheet-table progress-table revisions revision revision-file saved-calculation stream "
    read += "stream-csv api:survey-sheet api:survey-progress api:survey-report api:snapshots "
    read += "water water-table api:water api:survey-ranks api:snapshot"
    read += " api:survey-report-pdf report-ranks"
    inside = "history difference revision-snapshot days inbox api:snapshot-file"
    habitat = {"POST": {"name": "Pool", "extent": 3, "unit": "mi"}}
    habitat_editors = tuple(who for who in BIOLOGISTS if who in readers)
    by_role = {"crew": 403} | dict.fromkeys(BIOLOGISTS, 404)
    table = {
        **dict.fromkeys(read.split(), Rights(readers, publishable=True)),
        **dict.fromkeys(inside.split(), Rights(MEMBERS)),
        **dict.fromkeys(("delete-day", "delete-lift", "delete-loss", "change"), entry({})),
        "new-day": entry(day),
        "day": entry(day),
        "new-lift": entry(lift),
        "lift": entry(lift | {"uuid": site.lift.uuid}),
        "fish-details": entry({f"{site.lift.catches.first().uuid}-age": 3}),
        "ages": entry({"text": "S0 3", "store": ages.fingerprint}),
        "copy-survey": entry({"place_name": "Next site", "name": "Copy"}, locks=False),
        "new-loss": entry(loss | {"uuid": uuid4()}),
        "loss": entry(loss),
        "setup": entry(settings),
        "new-survey": Rights(SIGNED_IN, SIGNED_IN, {"POST": settings | new_survey}),
        "place": entry({"name": "Renamed", "distance_unit": "m"}, locks=False),
        "members": entry({"members": site.crew.pk}, locks=False, status=405),
        "step": entry({"step": "submitted"}, status=405),
        "remove-calculation": entry({}, status=405),
        "save-calculation": Rights(
            SIGNED_IN, MEMBERS, {"POST": saving}, locks=True, status=302, refusal=200
        ),
        "sync": entry({"format": 1, "operations": haul("2021-05-09")}, locks=False, refusal=403),
        "sync-board": Rights(MEMBERS, refusal=403),
        "sync-sites": entry(new_site, locks=False, refusal=403),
        "review": entry({"form": "analysis", "convention": "modern", "level": 90}, REVIEWERS),
        "discussion": entry(
            {"discussion": "Stable.", "version": discussion_version(site.survey)},
            REVIEWERS,
            status=405,
        ),
        "api:survey-discussion": Rights(
            readers, REVIEWERS, {"PATCH": {"discussion": "Stable."}}, publishable=True, locks=True
        ),
        "withdraw-choice": entry({}, REVIEWERS, status=405),
        "publish": entry(
            {"published": "no" if site.survey.published else "yes"},
            REVIEWERS,
            locks=False,
            status=405,
        ),
        # The survey waits for no biologist, so there is nothing to take on.
        "take-on": Rights(BIOLOGISTS, (), {"POST": {}}, status=405, refusal=by_role),
        "habitats": Rights(habitat_editors, habitat_editors, habitat, refusal=by_role),
        "habitat": Rights(habitat_editors, habitat_editors, habitat, refusal=by_role),
        "api:survey-detail": Rights(
            readers, MEMBERS, {"PATCH": {"notes": "Windy"}}, publishable=True, locks=True
        ),
        # Any biologist may edit a place that they can see.
        "api:place-detail": Rights(
            readers,
            tuple(who for who in SIGNED_IN if who in readers),
            {"PATCH": {"width": 7}},
            publishable=True,
        ),
    }
    table["sync"].bodies["POST"]["operations"][0]["values"].update(mark=mark, period="")
    rows = {
        "day": {"date": "2021-05-09"},
        "lift": {"day": site.day.uuid},
        "catch": {"lift": site.lift.uuid, "species": species, "size": 6},
    }
    for kind, row in rows.items():
        edits = {"PATCH": {"notes": "Windy"}, "DELETE": {}}
        table[f"api:{kind}-list"] = entry(row)
        table[f"api:{kind}-bulk"] = entry([row], status=405)
        table[f"api:{kind}-detail"] = Rights(MEMBERS, MEMBERS, edits, locks=True)
    return table


def other_rights():
    def posting(who, body, **more):
        return Rights(who, who, {"POST": body}, **more)

    public = "home healthz glossary calculator-index calculator export import-template field "
    public += "surveys-table field-file service-worker sign-in api:docs api:schema api:methods "
    public += "help help-page help-file "
    public += "api:estimates export-all"
    redirects = ("api/v1/", "first-account", "forgotten-password", "set-password")
    person = {"username": "ranger", "role": "administrator", "is_active": "on"}
    password = {f"new_password{n}": "a-pike-in-the-weeds" for n in (1, 2)}
    file = SimpleUploadedFile("more.csv", b"site,date,species\nPond,2021-05-03,Bluegill\n")
    table = {
        **dict.fromkeys(public.split(), Rights(ANYONE)),
        **dict.fromkeys(redirects, Rights(ANYONE, status=302)),
        **dict.fromkeys(("sign-out", "api:calculate"), Rights(ANYONE, status=405)),
        "^api/": Rights(ANYONE, status=404),
        "species-table": Rights(SIGNED_IN),
        "removed-surveys": Rights(SIGNED_IN),
        "change-password": posting(SIGNED_IN, password | {"old_password": PASSWORD}),
        "species": posting(SIGNED_IN, {"name": "Mud minnow"}),
        "tokens": posting(SIGNED_IN, {"name": "Script", "read_only": "no"}),
        "imports": posting(SIGNED_IN, {"file": file}),
        "import": posting(OWNER_OR_ADMINISTRATOR, {}, refusal=404),
        "import-preview": posting(OWNER, {"action": "import"}, refusal=404),
        "import-faults": Rights(OWNER, refusal=404),
        "import-mapping": Rights(OWNER, refusal=404),
        "import-discard": Rights(SIGNED_IN, OWNER, {"POST": {}}, status=405, refusal=302),
        "saved-mapping": Rights(SIGNED_IN, OWNER_OR_ADMINISTRATOR, {"POST": {}}, refusal=403),
        "revoke-token": Rights(SIGNED_IN, OWNER, {"POST": {}}, status=405, refusal=404),
        "bring-back": Rights(
            SIGNED_IN, OWNER_OR_ADMINISTRATOR, {"POST": {}}, status=405, refusal=404
        ),
        "review-queue": Rights(BIOLOGISTS, refusal=403),
        "edit-species": posting(BIOLOGISTS, {"name": "Renamed"}, refusal=403),
        "agency": posting(ADMINISTRATOR, {"paper": "a4", "convention": "manual"}, refusal=403),
        "people": Rights(ADMINISTRATOR, refusal=403),
        "new-person": posting(ADMINISTRATOR, person, refusal=403),
        "person": posting(ADMINISTRATOR, person, refusal=403),
        "password-link": Rights(ADMINISTRATOR, status=405, refusal=403),
        "api:species-detail": Rights(SIGNED_IN, BIOLOGISTS, {"PATCH": {"code": "X"}}, refusal=403),
    }
    rows = {
        "place": {"site": "Far Pond"},
        "species": {"name": "Mud minnow"},
        "survey": {"site": "Far Pond", "name": "Fall", "design": "removal"},
    }
    for kind, row in rows.items():
        readers = SIGNED_IN if kind == "species" else ANYONE
        table[f"api:{kind}-list"] = Rights(readers, SIGNED_IN, {"POST": row})
        table[f"api:{kind}-bulk"] = Rights(readers, SIGNED_IN, {"POST": [row]}, status=405)
    return table
