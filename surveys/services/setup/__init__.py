"""Storing a survey's settings, places, species and the biologist's choices."""
