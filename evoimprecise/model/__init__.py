"""What a problem supplies: variables, parameters, objectives and the code to simulate."""
