"""What follows from not knowing enough: what to inspect, and how far to trust a plan."""
