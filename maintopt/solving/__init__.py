"""Linear programs, the solvers that take them, and the clock that stops a search."""
