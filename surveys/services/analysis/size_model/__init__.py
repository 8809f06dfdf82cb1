"""The size model fitted to a survey's species: docs/biologists/statistics/size-model.md."""
