"""Reads an asset register: a table with a row for each component."""
