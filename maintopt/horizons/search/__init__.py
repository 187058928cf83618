"""The search for the best jobs at every stop: column generation, and then a MILP."""
