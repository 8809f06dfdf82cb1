from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class SurveysConfig(AppConfig):
    name = "surveys"

    def ready(self) -> None:
        from surveys.services.db.case_folding import fold_every_alphabet

        fold_every_alphabet()
        post_migrate.connect(_stock_species_list, sender=self)
        post_migrate.connect(_guard_snapshots, sender=self)


def _guard_snapshots(*, using: str, **_: Any) -> None:
    from surveys.services.db.snapshot_triggers import guard_snapshots

    guard_snapshots(using)


def _stock_species_list(**_: Any) -> None:
    from surveys.services.db.transactions import has_pending_migrations
    from surveys.services.setup.species import stock_starter_species

    # Today's model fits only a database that is migrated all the way.
    if not has_pending_migrations():
        stock_starter_species()
