"""For a costly model: search on Gaussian processes, and spend few calls where they decide most."""
