"""Ranking on several criteria at once, by DEA cross-efficiency and by AHP."""
