"""The heuristic for purchases that are cheaper above a norm."""
