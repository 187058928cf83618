"""Dynamic programming over a budget grid, with the couplings priced into the costs."""
