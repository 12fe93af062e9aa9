"""All that knows of Ray."""
