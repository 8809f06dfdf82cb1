"""What a crew follows while it fishes: the verdict, the board and the daily sheet."""
