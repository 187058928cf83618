"""The exact method for stages in series that draw on shared supplies."""
