"""Putting surveys into the database, whole or not at all.

`plan` finds each survey and judges it, `match_stored` sets a file's lifts against the stored
ones, `write` stores what is new, and `run` keeps the record and undoes it.
"""

from surveys.exchange.importing.plan import find_stored, listed_name, plan_import
from surveys.exchange.importing.run import import_surveys, store_plans, undo_import
from surveys.exchange.importing.write import store_survey

__all__ = [
    "find_stored",
    "import_surveys",
    "listed_name",
    "plan_import",
    "store_plans",
    "store_survey",
    "undo_import",
]
