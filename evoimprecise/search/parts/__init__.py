"""The search for a model that names its independent parts: each part is optimised by itself."""
