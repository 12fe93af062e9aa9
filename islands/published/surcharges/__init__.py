"""The heuristic for purchases that are dearer above a norm."""
