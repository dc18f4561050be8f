"""The plant without code: its `description`, and what evaluates that. See docs/plant.md."""
