"""The options for each part of the system, pruned to those that a best plan could use."""
