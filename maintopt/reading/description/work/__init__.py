"""What the work in the break needs and waits for."""
