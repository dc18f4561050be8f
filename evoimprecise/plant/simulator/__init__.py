"""`batch.py` is loaded as a study's model file is. Imports within this package are relative, so
that its snapshot holds all that is compiled, and machine code never outlives an edit."""
