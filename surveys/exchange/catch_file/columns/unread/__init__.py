"""The columns that no heading explains, and what each may be."""
