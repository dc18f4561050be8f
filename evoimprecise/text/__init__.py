"""A run in sentences, each fact worded once for the terminal, the page and JSON."""
