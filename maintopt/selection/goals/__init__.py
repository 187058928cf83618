"""The user's objectives and frontiers, each put to the optimiser as a few queries."""
