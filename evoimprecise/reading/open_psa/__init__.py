"""Turns a fault tree in the Open-PSA Model Exchange Format into a plant study."""
