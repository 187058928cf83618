"""The cost and the duration of a set of jobs, defined once."""
