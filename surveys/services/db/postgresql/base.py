from typing import Any

from django.db.backends.postgresql import base


class DatabaseWrapper(base.DatabaseWrapper):
    def chunked_cursor(self) -> Any:
        """`iterator()` streams inside a transaction, and elsewhere fetches its rows at once.

        Between transactions a pooler changes the server's connection, and the cursor stays behind.
        So whatever must keep its memory flat reads within `consistent_reads`.
        """
        return super().chunked_cursor() if self.in_atomic_block else self.cursor()
