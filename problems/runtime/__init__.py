"""What the search and its listeners share while they run."""
