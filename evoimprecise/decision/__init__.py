"""From a run to a choice: the rules, the rivals of a design, and what it saves."""
