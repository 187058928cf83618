"""The exact method for blocks in series: one formulation, and two solvers."""
