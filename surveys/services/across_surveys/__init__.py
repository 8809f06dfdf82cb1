"""Figures that come from several surveys: the table of estimates and a stream's total."""
