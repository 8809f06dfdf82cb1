"""The arithmetic of size structure, condition, catch rates, ages, mortality and growth.

It serves the survey report, and is no part of the package's public names.
"""
