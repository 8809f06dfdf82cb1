"""The report's sections. Each module turns estimates into blocks."""
