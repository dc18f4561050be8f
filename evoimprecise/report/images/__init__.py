"""Figures as matplotlib draws them, for `evoimprecise.plots` and the `plot` command."""
