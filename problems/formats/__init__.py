"""Instance and schedule files."""
