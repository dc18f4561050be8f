"""A module whose rates are constant, as a Markov chain that also jumps by the calendar."""
