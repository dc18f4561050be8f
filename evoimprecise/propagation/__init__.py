"""From evidence and histories to bounds on the objectives."""
