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
    from surveys.services.sync.receive import receive
    from tests.builders import jewett_lake
    from tests.operations.faults import create
    from tests.operations.site import build_site
    from tests.services.workflow.steps import new_loss, sign_off

    crew = User.objects.create_user("crew", password=PASSWORD, role=Role.CREW)
    biologist = User.objects.create_user("biologist", password=PASSWORD, role=Role.BIOLOGIST)
    site = build_site(crew, biologist)
    clash = {"action": "update", "row": str(site.catch.uuid), "base": {"count": 1}}
    receive(user=crew, survey=site.survey, operations=[create("catch", count=2) | clash])
    jewett = jewett_lake(crew, biologist)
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
