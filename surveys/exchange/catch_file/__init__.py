"""Reading a catch file, with no database. `read` is the way in."""
