"""Everything stored, to and from one file.

A backup is a SQLite database, whichever database it came from. So any tool can read it, and a
later release brings it up to date with the same migrations as a live one.
"""

from surveys.services.db.backup.create import keep_safety_copy, write_backup
from surveys.services.db.backup.files import BackupError
from surveys.services.db.backup.restore import restore_backup

__all__ = ["BackupError", "keep_safety_copy", "restore_backup", "write_backup"]
