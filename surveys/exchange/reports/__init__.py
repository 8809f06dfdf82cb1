"""A report as a file: text, JSON, CSV, Excel or PDF."""
