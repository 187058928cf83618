"""How a system stands, and what matters in it. Choosing the work is in `selection`."""
