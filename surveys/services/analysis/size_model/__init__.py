"""The size model fitted to a survey's species. docs/size-model.md explains it."""
