"""From a table of text to typed rows: what each column and cell means."""
