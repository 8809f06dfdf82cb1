"""From a survey's plain values to its estimates. Nothing here writes."""
