"""Taking in what devices entered while offline: docs/developers/sync-protocol.md."""
