"""Undoing a change, which is itself a change. It works on any `Record`, in bulk."""

from surveys.services.undo.undo import changes_of, removals, undo, undone_changes, why_not_undoable

__all__ = ["changes_of", "removals", "undo", "undone_changes", "why_not_undoable"]
