"""The demo surveys."""
