"""The searches, on pymoo."""
