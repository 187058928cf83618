"""Wide sheets of readings, which have a column per survey or per unit."""
