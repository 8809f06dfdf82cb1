"""What a crew follows while it fishes: the board, the daily sheet and the forecast."""
