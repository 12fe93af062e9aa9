"""What a problem, a schedule and a result are."""
