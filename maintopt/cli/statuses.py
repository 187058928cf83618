"""The statuses that the program exits with."""

NO_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130
