"""Importance measures: why each component matters, given its condition."""
