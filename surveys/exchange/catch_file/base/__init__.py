"""What every step of the reader shares: its options, limits, problems and preview."""
