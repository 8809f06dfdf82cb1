"""Approving a survey, and comparing its approved revisions."""
