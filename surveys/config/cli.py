"""The `fishtally` command."""

import io
import os
import sys

from surveys import __version__
from surveys.config.home import make_data_folder

# These leave no trace on the machine, not even an empty data folder.
STORES_NOTHING = {"estimate", "help"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "surveys.config.settings"
    subcommand = sys.argv[1] if len(sys.argv) > 1 else "help"
    if subcommand in {"version", "--version"}:
        print(f"fishtally {__version__}")
        return
    for stream in (sys.stdout, sys.stderr):
        # Windows gives a redirected stream a legacy code page, which lacks many names' letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    if subcommand not in STORES_NOTHING and not {"--help", "-h"}.intersection(sys.argv):
        try:
            make_data_folder()
        except OSError as error:
            sys.exit(f"Cannot use the data folder: {error}. Set FISHTALLY_HOME to another one.")

    from django.core.exceptions import ImproperlyConfigured
    from django.db import OperationalError

    from surveys.config.command_help import CommandLine

    try:
        CommandLine(sys.argv).execute()
    except (OperationalError, ImproperlyConfigured) as error:
        if "--traceback" in sys.argv:
            raise
        part = "database" if isinstance(error, OperationalError) else "settings"
        sys.exit(f"Cannot use the {part}: {error}")
