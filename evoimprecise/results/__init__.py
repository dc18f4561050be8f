"""Policies and runs: plain values, no I/O."""
