"""The `fishtally` command, with a gate at which a test can hold one transaction open.

The server's workers import this script again, and so get the gate too. Test and servers talk
through files in the folder that GATE names.
"""

import os
import re
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.db.backends.signals import connection_created

from surveys.config.cli import main

GATE = Path(os.environ["GATE"])
SECONDS_THAT_MEAN_BLOCKED = 0.2


def hold(connection):
    with connection.cursor() as cursor:
        cursor.execute("SELECT COALESCE(SUM(count), 0) FROM surveys_catch")
        (GATE / "draft").write_text(str(cursor.fetchone()[0]))
    (GATE / "holder").write_text(str(os.getpid()))
    (GATE / "draft").rename(GATE / "held")
    while (GATE / "held").exists():
        time.sleep(0.01)


def at_gate(execute, sql, params, many, context):
    connection = context["connection"]
    blocked = threading.Timer(SECONDS_THAT_MEAN_BLOCKED, note_blocked, [threading.get_ident()])
    if (GATE / "held").exists():
        blocked.start()
    try:
        result = execute(sql, params, many, context)
    finally:
        blocked.cancel()
    # Whoever removes the order is the only one to be held.
    with suppress(FileNotFoundError):
        moment, statement = (GATE / "order").read_text().split(" ", 1)
        if re.match(statement, sql):
            (GATE / "order").unlink()
            if moment == "committed":
                connection.on_commit(lambda: hold(connection))
            else:
                hold(connection)
    return result


def note_blocked(thread):
    (GATE / f"blocked-{os.getpid()}-{thread}").touch()


def fit_gate(connection, **_):
    if at_gate not in connection.execute_wrappers:
        connection.execute_wrappers.append(at_gate)
    if connection.vendor == "sqlite" and (patience := os.environ.get("LOCK_PATIENCE_MS")):
        connection.connection.execute(f"PRAGMA busy_timeout={int(patience)}")


connection_created.connect(fit_gate)
if __name__ == "__main__":
    main()
