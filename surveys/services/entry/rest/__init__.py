"""Writes from a program that chooses its rows' ids, and may send them again."""
