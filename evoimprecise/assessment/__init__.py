"""Fitnesses of designs, from the cache or else simulated."""
