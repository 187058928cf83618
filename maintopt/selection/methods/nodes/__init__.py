"""Nodes of a branch and bound, and their Lagrangian bounds, hundreds at a time."""
