"""Calling a user's code: its forms, its random numbers and its digest."""
