"""Models of capture probability: Program CAPTURE's, Huggins' and the shared removal."""
