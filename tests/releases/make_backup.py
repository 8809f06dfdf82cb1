"""Writes a backup of simulated data with one of everything, for later releases to open.

    FISHTALLY_HOME=$(mktemp -d) python -m tests.releases.make_backup NAME.fishtally.xz

Run it on the released commit, and keep the file in this folder. It is never made again.
"""

import lzma
import os
import sys
from pathlib import Path

import django

PASSWORD = "released-data-is-whole"


def fill():
    from surveys.models import Role, User
    from surveys.services.setup.agency import save_agency
    from surveys.services.sync.receive import receive
    from surveys.services.workflow.discussion import save_discussion
    from tests.builders import jewett_lake
    from tests.operations.faults import create
    from tests.operations.site import build_site
    from tests.services.workflow.steps import new_loss, sign_off

    crew = User.objects.create_user("crew", password=PASSWORD, role=Role.CREW)
    biologist = User.objects.create_user("biologist", password=PASSWORD, role=Role.BIOLOGIST)
    site = build_site(crew, biologist)
    clash = {"action": "update", "row": str(site.catch.uuid), "base": {"count": 1}}
    receive(user=crew, survey=site.survey, operations=[create("catch", count=2) | clash])
    save_agency(user=None, name="Simulated Agency")
    times = {"set_at": "2021-05-04T18:00", "pulled_at": "2021-05-05T08:30"}
    details = {"latitude": 44.5, "longitude": -84.25, "crew": "AB", "volts": 300, **times}
    lift = create("lift", day=str(site.day.uuid), effort=1, conductivity=210, **details)
    fish = {"lift": lift["row"], "species": site.species.name}
    entries = [
        create("catch", **fish, size=6, count=30, batch_weight=2400),
        create("catch", **fish, length=6.2, sample="S9", age=3),
        create("catch", lift=lift["row"], species="Painted turtle") | {"bycatch": True},
    ]
    results = receive(user=crew, survey=site.survey, operations=[lift, *entries])
    assert {result["outcome"] for result in results} == {"applied"}, results
    jewett = jewett_lake(crew, biologist)
    save_discussion(user=biologist, survey=jewett, discussion="Simulated.", recommendations="None.")
    sign_off(jewett, biologist)
    receive(user=crew, survey=jewett, operations=[new_loss(1)])


def main(target):
    os.environ["DJANGO_SETTINGS_MODULE"] = "surveys.config.settings"
    django.setup()
    from surveys.config.home import make_data_folder
    from surveys.services.db.backup import write_backup
    from surveys.services.db.transactions import prepare_database

    backup = make_data_folder() / "backup"
    prepare_database()
    fill()
    write_backup(backup)
    with Path(target).open("xb") as file:
        file.write(lzma.compress(backup.read_bytes()))


if __name__ == "__main__":
    main(sys.argv[1])
