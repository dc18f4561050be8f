"""The plant without code. docs/plant.md gives its keys and rules.

`model.py` is loaded as any study's model file is. Imports in this package are relative, so that
the snapshot of that file holds all that it runs: an edit here changes the model's digest, and
neither compiled code nor cached fitnesses go stale.
"""
