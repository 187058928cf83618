"""What the optimiser is asked, and the exact evaluation of any answer."""
