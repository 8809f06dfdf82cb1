"""The public function. Importing it loads neither Django nor pandas."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from pandas import DataFrame

    from surveys.library.results import Estimates

    Source: TypeAlias = str | os.PathLike[str] | DataFrame

_STARTING = threading.Lock()


def estimate(source: Source | Sequence[Source], **options: Any) -> Estimates:
    """Estimate every survey in a catch file or a DataFrame. Nothing is stored.

    `source` is a path, a DataFrame, or a list of them that is read as one set of rows.

    `options` are those of `fishtally estimate`, with `_` for `-`. A flag takes True, an option
    that may be repeated takes a list, and one of the form HEADING=VALUE takes a dict too:

        surveys.estimate("catches.csv", convention="modern", above=6, map={"Floy#": "tag"})

    The result has the DataFrames `totals`, `by_size`, `above`, `ledger` and `warnings`, and
    `save(path)` writes its report. A bad file or a bad value of an option raises ValueError
    with the command's messages.
    """
    _start_django()
    from surveys.library.run import run_estimate

    return run_estimate(source, options)


def _start_django() -> None:
    """The reader takes its rules from the models, which Django must load. No database is named,
    so none can be opened."""
    import django
    from django.apps import apps
    from django.conf import ENVIRONMENT_VARIABLE, settings

    with _STARTING:
        if not settings.configured and not os.environ.get(ENVIRONMENT_VARIABLE):
            from tzlocal import get_localzone

            settings.configure(
                INSTALLED_APPS=["surveys", "django.contrib.auth", "django.contrib.contenttypes"],
                AUTH_USER_MODEL="surveys.User",
                LOGGING_CONFIG=None,
                TIME_ZONE=str(get_localzone()),
                USE_I18N=False,
            )
        if "surveys" not in settings.INSTALLED_APPS:
            raise RuntimeError(
                "surveys.estimate cannot run in this process: Django has another project's "
                "settings here, and cannot load fishtally's models beside them. Run `fishtally "
                "estimate FILE --format json` as a subprocess, or call this from a process with "
                f"no Django settings and no {ENVIRONMENT_VARIABLE}."
            )
        if not apps.ready:
            django.setup(set_prefix=False)
