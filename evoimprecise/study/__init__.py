"""What a user declares: variables, parameters, objectives, constraints and settings."""
