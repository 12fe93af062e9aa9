"""What follows from a project's rules without a search: bounds, or why there is no schedule."""
