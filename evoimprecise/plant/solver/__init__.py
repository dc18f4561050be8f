"""Solves a plant instead of simulating it. docs/solver.md gives the methods and their limits."""
