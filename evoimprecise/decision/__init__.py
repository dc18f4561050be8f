"""From a run to a choice, and to what an engineer should know about it."""
