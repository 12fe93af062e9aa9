"""What all compiled code shares: the decorators, their cache and random numbers."""
