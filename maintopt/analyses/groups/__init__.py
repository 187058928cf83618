"""Scores every group of replacements up to a given size."""
