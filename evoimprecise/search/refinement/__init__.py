"""Takes the best designs to the optimum, by sweeps of single moves. See docs/methods.md."""
