"""Undoing a change, which is itself a change. It works on any `Record`, in bulk."""

from surveys.services.undo.undo import (
    survey_changes,
    survey_removals,
    undo,
    undone_changes,
    why_not_undoable,
)

__all__ = ["survey_changes", "survey_removals", "undo", "undone_changes", "why_not_undoable"]
