"""What the services need from the database beyond the ORM."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.db import (
    DEFAULT_DB_ALIAS,
    InterfaceError,
    OperationalError,
    connection,
    connections,
    transaction,
)
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

OUTAGE = (
    "The database is not answering just now. Nothing is ever half stored, so try again in a moment."
)


def is_outage(error: BaseException | None) -> bool:
    """The database is down, full or too busy. SQLite raises the same class for a faulty query."""
    faulty_query = error and getattr(error.__cause__, "sqlite_errorname", "") == "SQLITE_ERROR"
    return isinstance(error, OperationalError | InterfaceError) and not faulty_query


def take_turn(subject: str) -> None:
    """Lock what has no row yet, until the transaction ends. SQLite has one writer anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"fishtally {subject}"])


def in_transaction() -> bool:
    return connection.in_atomic_block or getattr(connection.connection, "in_transaction", False)


@contextmanager
def consistent_reads() -> Iterator[None]:
    """Let several queries see one moment, without holding up the writers."""
    if in_transaction():
        yield
    elif connection.vendor == "sqlite":
        # `atomic` would begin an IMMEDIATE transaction, which takes the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
    else:
        from psycopg import IsolationLevel

        connection.close_if_health_check_failed()
        connection.ensure_connection()
        # The driver's own BEGIN then says so, which saves a round trip.
        driver, usual = connection.connection, connection.connection.isolation_level
        driver.isolation_level, driver.read_only = IsolationLevel.REPEATABLE_READ, True
        try:
            with transaction.atomic():
                yield
        finally:
            if not driver.closed:
                driver.isolation_level, driver.read_only = usual, None


def prepare_database(announce: Callable[[str], None] = lambda _: None) -> Path | None:
    """Bring the tables up to date; quick when they are. Returns the backup made beforehand."""
    from django.core.management import call_command

    from surveys.services.db.backup import keep_safety_copy

    if not connection.features.can_return_columns_from_insert:
        raise OperationalError("its SQLite is older than 3.35. Use a newer Python, or PostgreSQL.")
    if is_from_later_release():
        raise OperationalError("a later release of fishtally has used it. Upgrade to that one.")
    if not has_pending_migrations():
        return None
    announce("Preparing the database. This is needed once for each release.")
    with _one_migrator():
        upgrading = connection.vendor == "sqlite" and applied_migrations()
        backup = keep_safety_copy("upgrade") if upgrading else None
        call_command("migrate", interactive=False, verbosity=0)
    return backup


@contextmanager
def _one_migrator() -> Iterator[None]:
    """Several servers of one PostgreSQL database may start together.

    A pooler keeps no session's lock, and each migration is a transaction of its own. So the lock
    belongs to a transaction that stays open on a second connection.
    """
    if connection.vendor != "postgresql":
        yield
        return
    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as holder:
        holder.set_autocommit(False)
        with holder.cursor() as cursor:
            while True:
                cursor.execute("SELECT pg_try_advisory_xact_lock(hashtext('fishtally migrator'))")
                if cursor.fetchone()[0]:
                    break
                # Waiting inside a transaction could take the pool's last connection.
                holder.rollback()
                time.sleep(0.2)
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        try:
            yield
        finally:
            holder.rollback()


def applied_migrations(database: Any = connection) -> list[str]:
    """fishtally's own, oldest first."""
    applied = MigrationRecorder(database).applied_migrations()
    return sorted(name for app, name in applied if app == "surveys")


def is_from_later_release(database: Any = connection) -> bool:
    known = MigrationLoader(None).disk_migrations
    return any(("surveys", name) not in known for name in applied_migrations(database))


def has_pending_migrations(database: Any = connection) -> bool:
    executor = MigrationExecutor(database)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
