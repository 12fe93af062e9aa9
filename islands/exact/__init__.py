"""Integer models of every objective, solved by OR-Tools CP-SAT (the `exact` extra)."""
