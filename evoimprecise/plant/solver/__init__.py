"""Solves a plant instead of simulating it. docs/solver.md says when, and how accurately.

The plant is split into independent `modules`. Each one's costs, and its chance of being out at
each time, are found from its own inputs by one of the `methods`, and kept. The `structure` then
gives the plant's chance of being down at each time, and `stops` integrates that.
"""
