"""Integer models of all four objectives, solved by OR-Tools CP-SAT (the `exact` extra)."""
