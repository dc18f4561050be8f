"""What a run's figures show. Nothing here draws: a figure is a function that yields `Plot`s."""
