"""Block diagrams, networks and fault trees."""
