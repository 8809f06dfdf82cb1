"""Stored surveys as files for other programs. `formats.write_export` is the way in."""
