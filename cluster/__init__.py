"""Where it runs: Ray, the coordinator, stopping and checkpoints."""
