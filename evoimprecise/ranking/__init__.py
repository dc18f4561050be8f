"""Comparing fitnesses, ranking them, and choosing among them."""
