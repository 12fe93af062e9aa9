"""What runs beside one island: its loop, its state and its messages."""
