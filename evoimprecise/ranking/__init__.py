"""Comparing designs, ranking them, and scoring them for a choice."""
