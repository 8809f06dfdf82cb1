"""People's accounts and their scripts' tokens."""
