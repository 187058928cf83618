"""The exact method for votes and nests: a recursion over the budget, with couplings priced."""
